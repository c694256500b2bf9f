// Cluster ids that last from one hierarchy to the next.
//
// An old cluster gives its id to its successor (see successors.h), selected or
// not. Changes speak of the selected clusters. The heir of an old one is the
// selected cluster that is or holds its successor; if it has no successor, the
// one that holds more than half of its members that are still in the graph.

#ifndef HIMAG_ENGINE_CLUSTERS_LINEAGE_H_
#define HIMAG_ENGINE_CLUSTERS_LINEAGE_H_

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "engine/hierarchy.h"

namespace himag {

// A difference among the selected clusters.
struct Change {
  // Stored, so the numbers are fixed.
  enum class Kind : uint8_t {
    kBorn = 1,
    kGrew = 2,
    kShrank = 3,
    kMerged = 4,  // The heir of `related_ids`, which may live on inside it.
    kSplit = 5,   // From `related_ids`.
    kEnded = 6,
  };

  Kind kind;
  uint64_t id;
  std::vector<uint64_t> related_ids;
  uint32_t size = 0;
  uint32_t previous_size = 0;

  // MeasureChanges() sets these two.
  uint32_t new_nodes = 0;  // Members of `id` that were not in the graph before.
  bool selection_only = false;  // The groups are much as they were.

  bool operator==(const Change&) const = default;
};

struct Lineage {
  // For each cluster, its id and the size that this id had before, or 0.
  std::vector<uint64_t> ids;
  std::vector<uint32_t> previous_sizes;
  // As in the hierarchy, so that the history of an id needs only lineages.
  std::vector<uint32_t> sizes;
  std::vector<bool> selected;
  // By kind, then by the difference in size, largest first.
  std::vector<Change> changes;
  uint64_t next_id = 1;  // Above every id that has been used.
  // The revisions that the graph had when the old hierarchy was made. Unset
  // until MeasureChanges() has run.
  std::optional<uint32_t> old_revisions;

  bool operator==(const Lineage&) const = default;
};

// Gives ids to the clusters of `after`. `before` may be empty. `ranks` has each
// node's place in the order of ids, or kNone if it is no longer in the graph.
Lineage TraceLineage(const Hierarchy& before, const Lineage& old_lineage,
                     const Hierarchy& after, std::span<const uint32_t> ranks);

}  // namespace himag

#endif  // HIMAG_ENGINE_CLUSTERS_LINEAGE_H_
