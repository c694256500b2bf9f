#include "server/graphs/curation_upkeep.h"

#include <algorithm>
#include <ranges>
#include <set>
#include <utility>
#include <vector>

#include "server/base/reservation.h"
#include "server/graphs/footprint.h"
#include "storage/result_store.h"
#include "util/status.h"

namespace himag {
namespace {

// The mark that the cluster of `change` gets from those that it names.
Curation::Mark InheritedMark(const Curation& curation,
                             const SnapshotView& before,
                             const SnapshotView& after, const Change& change) {
  const uint64_t clustering = after.clustering_number();
  const Cluster& heir =
      after.hierarchy().clusters[after.FindCluster(change.id)];
  const size_t old_members = change.size - change.new_nodes;
  Curation::Mark mark = curation.MarkOf({clustering, change.id});
  size_t hidden_members = 0;
  for (const uint64_t id : change.related_ids) {
    const Curation::Mark& old_mark = curation.MarkOf({clustering, id});
    if (old_mark == Curation::Mark()) continue;
    const std::vector<uint32_t> members =
        before.MembersOf(before.FindCluster(id));
    const size_t shared = std::ranges::count_if(members, [&](uint32_t node) {
      return heir.Contains(after.RowOf(node));
    });
    if (old_mark.hidden) hidden_members += shared;
    if (mark.title.empty() &&
        2 * shared >= std::max(old_members, members.size()))
      mark.title = old_mark.title;
  }
  if (2 * hidden_members > old_members) mark.hidden = true;
  return mark;
}

// Takes the clusters of `snapshot` out of `unseen`, and adds to `alive` those
// of them that have a member in `nodes`. The sets hold ids.
absl::Status FindLivingClusters(const storage::ResultStore& results,
                                const storage::SnapshotRecord& snapshot,
                                const NodeLog& nodes,
                                std::set<uint64_t>& unseen,
                                std::set<uint64_t>& alive) {
  Reservation memory;
  RETURN_IF_ERROR(memory.GrowTaskTo("the purge", HierarchyBytes(snapshot)));
  ASSIGN_OR_RETURN(const Lineage lineage, results.GetLineage(snapshot));
  const auto is_unseen = [&](uint64_t id) { return unseen.contains(id); };
  if (std::ranges::none_of(lineage.ids, is_unseen)) return absl::OkStatus();
  ASSIGN_OR_RETURN(const Hierarchy hierarchy, results.GetHierarchy(snapshot));
  for (size_t index = 0; index < lineage.ids.size(); ++index) {
    const uint64_t id = lineage.ids[index];
    if (unseen.erase(id) == 0) continue;
    hierarchy.clusters[index].ForEachRow([&](uint32_t row) {
      if (nodes.Has(hierarchy.nodes[row])) alive.insert(id);
    });
  }
  return absl::OkStatus();
}

absl::Status PurgeMarks(const storage::GraphStore& store,
                        const ClusteringState& clustering, const NodeLog& nodes,
                        Curation& curation) {
  const uint64_t number = clustering.record.number();
  const storage::ResultStore results(store, number);
  std::set<uint64_t> unseen;
  for (const auto& [key, mark] : curation.clusters) {
    if (key.clustering == number) unseen.insert(key.id);
  }
  std::set<uint64_t> alive;
  for (const auto& snapshot : std::views::reverse(clustering.snapshots)) {
    if (unseen.empty()) break;
    const absl::Status status =
        FindLivingClusters(results, snapshot, nodes, unseen, alive);
    // A damaged snapshot must not keep a purge from erasing.
    if (!absl::IsDataLoss(status)) RETURN_IF_ERROR(status);
  }
  std::erase_if(curation.clusters, [&](const auto& entry) {
    return entry.first.clustering == number && !alive.contains(entry.first.id);
  });
  return absl::OkStatus();
}

}  // namespace

void InheritCuration(const SnapshotView& before, const SnapshotView& after,
                     GraphTransaction& transaction) {
  const Curation& old = *transaction.state.curation;
  if (old.clusters.empty()) return;
  Curation curation = old;
  for (const Change& change : after.lineage().changes) {
    if (change.related_ids.empty()) continue;
    curation.SetMark({after.clustering_number(), change.id},
                     InheritedMark(old, before, after, change));
  }
  transaction.SetCuration(std::move(curation));
}

absl::Status PurgeCuration(const NodeLog& nodes,
                           GraphTransaction& transaction) {
  Curation curation = *transaction.state.curation;
  std::vector<bool> has_posts(nodes.authors().size());
  nodes.ForEach([&](uint32_t node) {
    if (nodes.Of(node).author != kNone) has_posts[nodes.Of(node).author] = true;
  });
  std::erase_if(curation.hidden_authors, [&](const std::string& name) {
    const uint32_t author = nodes.authors().Find(name);
    return author == kNone || !has_posts[author];
  });
  for (const auto& [id, clustering] : transaction.state.clusterings)
    RETURN_IF_ERROR(
        PurgeMarks(transaction.store(), clustering, nodes, curation));
  transaction.SetCuration(std::move(curation));
  return absl::OkStatus();
}

}  // namespace himag
