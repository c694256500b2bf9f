// What the reports and the exports say about a snapshot's changes.

#ifndef HIMAG_CLIENT_COMMAND_PRINTING_CHANGES_H_
#define HIMAG_CLIENT_COMMAND_PRINTING_CHANGES_H_

#include <string>
#include <vector>

#include "client/command/printing/results.h"

namespace himag::command {

struct ChangeSection {
  v1::Change::Kind kind;
  const char* title;
  const char* related;  // What `related_ids` are, if there are any.
};

inline constexpr ChangeSection kChangeSections[] = {
    {v1::Change::KIND_BORN, "New groups", ""},
    {v1::Change::KIND_GREW, "Fastest growing", ""},
    {v1::Change::KIND_MERGED, "Merged", "took in"},
    {v1::Change::KIND_SPLIT, "Split off", "from"},
    {v1::Change::KIND_ENDED, "Ended, or broke up", ""},
};

// "born"
std::string KindOf(const v1::Change& change);

// The `limit` largest changes of each section, or all for 0, but for those of
// hidden clusters. `snapshot` is of the clustering of `target`.
absl::StatusOr<Repeated<v1::Report::Event>> LargestChanges(
    const Client& client, const Target& target, const v1::Snapshot& snapshot,
    int64_t limit);

// The cells `kind`, `id`, `size`, `previous_size` and `related`.
files::RowPrinter& PrintChange(const v1::Change& change,
                               files::RowPrinter& printer);

// The columns for programs, and their cells.
std::vector<std::string> ChangeColumns(bool topics);
void PrintChangeRow(bool topics, const v1::Change& change,
                    const v1::Cluster& cluster, files::RowPrinter& printer);

// Prints the changes of `target` with the tags, or names, of their clusters.
absl::Status PrintChanges(const Client& client, const Target& target,
                          const v1::ListChangesResponse& listed,
                          files::Format format, std::FILE* out);

}  // namespace himag::command

#endif  // HIMAG_CLIENT_COMMAND_PRINTING_CHANGES_H_
