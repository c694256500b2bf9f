// Asking the questions of the briefing, and printing its answers for programs.

#ifndef HIMAG_CLIENT_COMMAND_PRINTING_BRIEFING_H_
#define HIMAG_CLIENT_COMMAND_PRINTING_BRIEFING_H_

#include <optional>
#include <string>

#include "client/command/flags/period.h"
#include "client/command/printing/results.h"

namespace himag::command {

// The `parent` of a call to the briefing. Without --clustering it leaves the
// choice of a clustering to the service, which prefers topics.
absl::StatusOr<std::string> BriefingParent(const Client& client,
                                           const Target& target);

// Passes on what an answer lacks.
void WarnOf(const v1::Basis& basis);

struct Briefing {
  v1::Graph graph;
  v1::Snapshot snapshot;                 // Without a name if there is none.
  std::optional<v1::Snapshot> previous;  // The snapshot before, if it is kept.
  v1::Report report;
  // The report has only events, since the graph has no posts or the server is
  // of release 1.0.0.
  bool only_events = false;
};

// Its lists have up to `limit` items, or all for 0. Passes on its warnings.
absl::StatusOr<Briefing> FetchBriefing(const Client& client,
                                       const Target& target,
                                       const Period& period, int64_t limit);

// These print to standard output, in a format for programs.
absl::Status PrintTrends(const Repeated<v1::Trend>& trends,
                         files::Format format);
absl::Status PrintInfluencers(const Repeated<v1::Influencer>& influencers,
                              files::Format format);
// One JSON object, whose lists have the rows of the single commands.
absl::Status PrintBriefingAsJson(const Briefing& briefing);

}  // namespace himag::command

#endif  // HIMAG_CLIENT_COMMAND_PRINTING_BRIEFING_H_
