// The HMA picture as SVG.

#ifndef HIMAG_CLIENT_COMMAND_PRINTING_PICTURE_H_
#define HIMAG_CLIENT_COMMAND_PRINTING_PICTURE_H_

#include <string>
#include <string_view>

#include "client/command/printing/results.h"

namespace himag::command {

// A snapshot, as far as one picture shows it.
struct Overview {
  v1::Graph graph;
  v1::Snapshot snapshot;
  v1::Picture picture;
  Repeated<v1::ListLevelsResponse::Level> levels;
  Repeated<v1::Cluster> largest;  // Of the selected clusters, in order.
};

absl::StatusOr<Overview> FetchOverview(const Client& client,
                                       const Target& target);

// One <svg> element, fit for a file and for an HTML page. With `links`, each of
// the largest clusters links to the fragment "#cluster-ID".
std::string DrawSvg(const Overview& overview, bool links = false);

// A CSS colour, the same as in the viewer.
std::string ColorOf(int64_t cluster_id, bool selected = true);

// Returns one line of text that is safe in XML and in HTML, attributes
// included.
std::string Escaped(std::string_view text);

}  // namespace himag::command

#endif  // HIMAG_CLIENT_COMMAND_PRINTING_PICTURE_H_
