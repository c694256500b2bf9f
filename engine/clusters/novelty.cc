#include "engine/clusters/novelty.h"

#include <algorithm>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "absl/functional/function_ref.h"
#include "util/assert.h"

namespace himag {
namespace {

// Tells the changes that the selection made from those of the groups.
class SelectionJudge {
 public:
  SelectionJudge(const Lineage& old_lineage, const Lineage& lineage)
      : lineage_(lineage) {
    for (uint32_t index = 0; index < lineage.ids.size(); ++index)
      clusters_.emplace(lineage.ids[index], index);
    for (size_t old = 0; old < old_lineage.ids.size(); ++old) {
      if (old_lineage.selected[old])
        were_selected_.insert(old_lineage.ids[old]);
    }
  }

  // The cluster that has `id` now, or kNone.
  uint32_t Find(uint64_t id) const {
    const auto found = clusters_.find(id);
    return found == clusters_.end() ? kNone : found->second;
  }

  // `change` has its count of new nodes.
  bool OnlySelectionMoved(const Change& change) const {
    if (change.kind == Change::Kind::kEnded) return Find(change.id) != kNone;
    if (change.kind == Change::Kind::kGrew ||
        change.kind == Change::Kind::kShrank ||
        were_selected_.contains(change.id) || IsMostlyNew(change)) {
      return false;
    }
    const auto lives_on_unselected = [&](uint64_t id) {
      return Find(id) != kNone && !lineage_.selected[Find(id)];
    };
    if (!std::ranges::all_of(change.related_ids, lives_on_unselected))
      return false;
    // The group stood before, under its own id or under the one that it
    // replaces in the selection.
    return WasAbout(change.id, change.size) ||
           (change.related_ids.size() == 1 &&
            WasAbout(change.related_ids.front(), change.size));
  }

 private:
  // Whether the size that `id` had before is within a factor of two of `size`.
  bool WasAbout(uint64_t id, uint32_t size) const {
    if (Find(id) == kNone) return false;
    const uint32_t previous = lineage_.previous_sizes[Find(id)];
    return previous > size / 2 && size > previous / 2;
  }

  const Lineage& lineage_;
  absl::flat_hash_map<uint64_t, uint32_t> clusters_;  // By id.
  absl::flat_hash_set<uint64_t> were_selected_;       // Ids.
};

void FillChanges(const Lineage& old_lineage,
                 absl::FunctionRef<uint32_t(uint32_t cluster)> count_new,
                 Lineage& lineage) {
  const SelectionJudge judge(old_lineage, lineage);
  for (Change& change : lineage.changes) {
    const uint32_t cluster = judge.Find(change.id);
    change.new_nodes = cluster == kNone ? 0 : count_new(cluster);
    change.selection_only = judge.OnlySelectionMoved(change);
  }
}

}  // namespace

std::vector<bool> PresentAfter(const NodeLog& nodes, uint32_t revisions) {
  ASSERT(revisions <= nodes.revision_count());
  std::vector<bool> present(nodes.node_limit());
  for (uint32_t index = 0; index < revisions; ++index) {
    const Revision& revision = nodes.revision(index);
    present[revision.node] = revision.kind != Revision::Kind::kRemoved;
  }
  return present;
}

void MeasureChanges(const Lineage& old_lineage, uint32_t old_revisions,
                    const NodeLog& nodes, const Hierarchy& after,
                    Lineage& lineage) {
  const std::vector<bool> is_old = PresentAfter(nodes, old_revisions);
  const auto count_new = [&](uint32_t cluster) {
    uint32_t count = 0;
    after.clusters[cluster].ForEachRow([&](uint32_t row) {
      if (!is_old[after.nodes[row]]) ++count;
    });
    return count;
  };
  FillChanges(old_lineage, count_new, lineage);
  lineage.old_revisions = old_revisions;
}

void EstimateChanges(Lineage& lineage) {
  const auto growth = [&](uint32_t cluster) {
    const uint32_t size = lineage.sizes[cluster];
    return size - std::min(size, lineage.previous_sizes[cluster]);
  };
  FillChanges(Lineage(), growth, lineage);
}

}  // namespace himag
