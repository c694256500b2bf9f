#include "engine/clusters/lineage.h"

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "engine/clusters/successors.h"

namespace himag {
namespace {

// Lists how the selected clusters of `after` differ from those of `before`.
class ChangeLister {
 public:
  ChangeLister(const Hierarchy& before, const Lineage& old_lineage,
               const Hierarchy& after, const Lineage& lineage,
               uint32_t node_limit)
      : before_(before),
        old_ids_(old_lineage.ids),
        after_(after),
        lineage_(lineage),
        old_rows_(before.RowsOfNodes(node_limit)),
        old_deepest_(before.DeepestClusters()),
        old_selected_(before.SelectedAncestors()),
        new_selected_(after.SelectedAncestors()) {}

  std::vector<Change> List(std::span<const Fate> fates) const {
    std::vector<Change> changes;
    // For each new cluster, the old ones that it is the heir of.
    std::vector<std::vector<uint32_t>> sources(after_.clusters.size());
    for (uint32_t old = 0; old < fates.size(); ++old) {
      const Cluster& cluster = before_.clusters[old];
      if (!cluster.selected) continue;
      if (const uint32_t heir = HeirOf(fates[old]); heir != kNone) {
        sources[heir].push_back(old);
      } else {
        changes.push_back(
            {Change::Kind::kEnded, old_ids_[old], {}, 0, cluster.size()});
      }
    }
    for (uint32_t index = 0; index < after_.clusters.size(); ++index) {
      if (after_.clusters[index].selected)
        AddChange(index, std::move(sources[index]), changes);
    }
    std::ranges::stable_sort(changes, {}, [](const Change& change) {
      return std::pair(change.kind,
                       -std::abs(int64_t{change.size} - change.previous_size));
    });
    return changes;
  }

 private:
  // The selected cluster that is or holds the successor or, where there is no
  // successor, that qualifies. kNone if there is none.
  uint32_t HeirOf(const Fate& fate) const {
    const uint32_t cluster =
        fate.successor != kNone ? fate.successor : fate.smallest_qualifying;
    return cluster == kNone ? kNone : new_selected_[cluster];
  }

  // Adds the change, if any, of the selected cluster `index`, which is the heir
  // of the old clusters `sources`.
  void AddChange(uint32_t index, std::vector<uint32_t> sources,
                 std::vector<Change>& changes) const {
    using enum Change::Kind;
    const uint64_t id = lineage_.ids[index];
    const uint32_t size = lineage_.sizes[index];
    const uint32_t previous = lineage_.previous_sizes[index];
    if (sources.empty()) {
      const uint32_t origin = Origin(after_.clusters[index]);
      changes.push_back(origin == kNone
                            ? Change{kBorn, id, {}, size}
                            : Change{kSplit, id, {old_ids_[origin]}, size});
      return;
    }
    std::ranges::stable_sort(sources, std::greater(), [&](uint32_t old) {
      return before_.clusters[old].size();
    });
    std::vector<uint64_t> others;
    for (const uint32_t old : sources) {
      if (old_ids_[old] != id) others.push_back(old_ids_[old]);
    }
    if (!others.empty()) {
      changes.push_back({kMerged, id, std::move(others), size, previous});
    } else if (size != previous) {
      changes.push_back(
          {size > previous ? kGrew : kShrank, id, {}, size, previous});
    }
  }

  // The old selected cluster that held most of `cluster`, or kNone.
  uint32_t Origin(const Cluster& cluster) const {
    std::vector<uint32_t> origins;
    cluster.ForEachRow([&](uint32_t row) {
      const uint32_t old_row = old_rows_[after_.nodes[row]];
      const uint32_t old = old_row == kNone ? kNone : old_deepest_[old_row];
      origins.push_back(old == kNone ? kNone : old_selected_[old]);
    });
    const auto median = origins.begin() + origins.size() / 2;
    std::ranges::nth_element(origins, median);
    const size_t held = std::ranges::count(origins, *median);
    return 2 * held > origins.size() ? *median : kNone;
  }

  const Hierarchy& before_;
  const std::vector<uint64_t>& old_ids_;
  const Hierarchy& after_;
  const Lineage& lineage_;
  const std::vector<uint32_t> old_rows_;      // By node.
  const std::vector<uint32_t> old_deepest_;   // By old row.
  const std::vector<uint32_t> old_selected_;  // By old cluster.
  const std::vector<uint32_t> new_selected_;  // By new cluster.
};

}  // namespace

Lineage TraceLineage(const Hierarchy& before, const Lineage& old_lineage,
                     const Hierarchy& after, std::span<const uint32_t> ranks) {
  Lineage lineage;
  lineage.ids.resize(after.clusters.size());
  lineage.previous_sizes.resize(after.clusters.size());
  lineage.next_id = old_lineage.next_id;
  const std::vector<Fate> fates = FindSuccessors(before, after, ranks);
  for (size_t old = 0; old < fates.size(); ++old) {
    const uint32_t successor = fates[old].successor;
    if (successor == kNone) continue;
    lineage.ids[successor] = old_lineage.ids[old];
    lineage.previous_sizes[successor] = before.clusters[old].size();
  }
  for (size_t index = 0; index < after.clusters.size(); ++index) {
    if (lineage.ids[index] == 0) lineage.ids[index] = lineage.next_id++;
    lineage.sizes.push_back(after.clusters[index].size());
    lineage.selected.push_back(after.clusters[index].selected);
  }
  lineage.changes =
      ChangeLister(before, old_lineage, after, lineage, ranks.size())
          .List(fates);
  return lineage;
}

}  // namespace himag
