// What is really new in the changes from one hierarchy to the next.

#ifndef HIMAG_ENGINE_CLUSTERS_NOVELTY_H_
#define HIMAG_ENGINE_CLUSTERS_NOVELTY_H_

#include <cstdint>
#include <vector>

#include "engine/clusters/lineage.h"
#include "engine/data/node_log.h"
#include "engine/hierarchy.h"

namespace himag {

// By node, whether it was present after so many revisions. Erasing a revision
// does not change the answer.
std::vector<bool> PresentAfter(const NodeLog& nodes, uint32_t revisions);

inline bool IsMostlyNew(const Change& change) {
  return change.new_nodes > change.size / 2;
}

// Sets `new_nodes` and `selection_only` in the changes of `lineage`, which
// belongs to `after`. It was traced from `old_lineage`, which was made after
// `old_revisions` of `nodes`.
void MeasureChanges(const Lineage& old_lineage, uint32_t old_revisions,
                    const NodeLog& nodes, const Hierarchy& after,
                    Lineage& lineage);

// As MeasureChanges(), where nothing is left of what `lineage` was traced from.
// What a cluster has grown by then stands for its new nodes.
void EstimateChanges(Lineage& lineage);

}  // namespace himag

#endif  // HIMAG_ENGINE_CLUSTERS_NOVELTY_H_
