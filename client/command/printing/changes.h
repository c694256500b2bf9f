// What the reports and the exports say about a snapshot's changes.

#ifndef HIMAG_CLIENT_COMMAND_PRINTING_CHANGES_H_
#define HIMAG_CLIENT_COMMAND_PRINTING_CHANGES_H_

#include <map>
#include <string>

#include "client/command/printing/results.h"

namespace himag::command {

using ClustersById = std::map<int64_t, v1::Cluster>;

struct ChangeSection {
  v1::Change::Kind kind;
  const char* title;
  const char* related;  // What `related_ids` are, if there are any.
};

inline constexpr ChangeSection kChangeSections[] = {
    {v1::Change::KIND_BORN, "New groups", nullptr},
    {v1::Change::KIND_GREW, "Fastest growing", nullptr},
    {v1::Change::KIND_MERGED, "Merged", "took_in"},
    {v1::Change::KIND_SPLIT, "Split off", "from"},
    {v1::Change::KIND_ENDED, "Ended, or broke up", nullptr},
};

// "born"
std::string KindOf(const v1::Change& change);
// "6 born, 60 grew"
std::string Tally(const Repeated<v1::Change>& changes);

// The `limit` largest changes of each section, or all for 0.
Repeated<v1::Change> Highlights(const Repeated<v1::Change>& changes,
                                int64_t limit);

// The clusters that changes name. Those that ended come from the snapshot
// before, and are missing if that has been pruned. `target` has a number.
absl::StatusOr<ClustersById> ClustersOf(const Client& client,
                                        const Target& target,
                                        const Repeated<v1::Change>& changes);

// The cells `kind`, `id`, `size`, `previous_size` and `related`.
files::RowPrinter& PrintChange(const v1::Change& change,
                               files::RowPrinter& printer);

// Prints the changes of `target` with the tags, or names, of their clusters.
absl::Status PrintChanges(const Client& client, const Target& target,
                          const v1::ListChangesResponse& listed,
                          files::Format format, std::FILE* out);

}  // namespace himag::command

#endif  // HIMAG_CLIENT_COMMAND_PRINTING_CHANGES_H_
