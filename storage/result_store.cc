#include "storage/result_store.h"

#include <algorithm>
#include <numeric>

#include "absl/container/flat_hash_set.h"
#include "engine/ranks.h"
#include "storage/snapshot_codec.h"
#include "storage/tables.h"
#include "util/assert.h"

namespace himag::storage {

using enum ResultTable;

absl::StatusOr<std::vector<SnapshotRecord>> ResultStore::ListSnapshots() const {
  return ScanRecords<SnapshotRecord>(*database_, root_ / kSnapshots);
}

absl::StatusOr<Hierarchy> ResultStore::GetHierarchy(
    const SnapshotRecord& snapshot) const {
  ASSIGN_OR_RETURN(const std::string bytes,
                   database_->Get(root_ / kHierarchies / snapshot.number()));
  return DecodeHierarchy(bytes, snapshot.logs().node_limit());
}

absl::StatusOr<Lineage> ResultStore::GetLineage(
    const SnapshotRecord& snapshot) const {
  ASSIGN_OR_RETURN(const std::string bytes,
                   database_->Get(root_ / kLineages / snapshot.number()));
  ASSIGN_OR_RETURN(Lineage lineage,
                   DecodeLineage(bytes, snapshot.cluster_count()));
  if (lineage.old_revisions <= snapshot.logs().revisions()) return lineage;
  return DataLoss("the store is damaged: a snapshot is older than the last");
}

absl::StatusOr<std::vector<Assignment>> ResultStore::GetAssignments(
    const SnapshotRecord& snapshot) const {
  if (snapshot.assigned_node_count() == 0) return std::vector<Assignment>();
  ASSIGN_OR_RETURN(const std::string bytes,
                   database_->Get(root_ / kAssignments / snapshot.number()));
  return DecodeAssignments(bytes, snapshot.logs().node_limit(),
                           snapshot.cluster_count());
}

void ResultStore::PutSnapshot(const SnapshotRecord& snapshot,
                              const Hierarchy& hierarchy,
                              const Lineage& lineage,
                              Transaction& transaction) const {
  ASSERT(lineage.ids.size() == hierarchy.clusters.size());
  transaction.Put(root_ / kSnapshots / snapshot.number(),
                  snapshot.SerializeAsString());
  Encoder out;
  EncodeHierarchy(hierarchy, out);
  transaction.Put(root_ / kHierarchies / snapshot.number(), out.bytes());
  PutLineage(snapshot.number(), lineage, transaction);
  const absl::flat_hash_set<uint64_t> standing(lineage.ids.begin(),
                                               lineage.ids.end());
  for (const Change& change : lineage.changes) {
    if (change.kind != Change::Kind::kMerged) continue;
    out.Clear();
    out.Number(snapshot.number());
    out.Number(change.id);
    for (const uint64_t id : change.related_ids) {
      if (!standing.contains(id))
        transaction.Put(root_ / kMergers / id, out.bytes());
    }
  }
}

void ResultStore::PutAssignments(uint64_t snapshot,
                                 std::span<const Assignment> assignments,
                                 Transaction& transaction) const {
  if (assignments.empty()) return;
  Encoder out;
  EncodeAssignments(assignments, out);
  transaction.Put(root_ / kAssignments / snapshot, out.bytes());
}

void ResultStore::PutLineage(uint64_t snapshot, const Lineage& lineage,
                             Transaction& transaction) const {
  Encoder out;
  EncodeLineage(lineage, out);
  transaction.Put(root_ / kLineages / snapshot, out.bytes());
}

void ResultStore::DeleteSnapshot(uint64_t number,
                                 Transaction& transaction) const {
  for (const ResultTable table :
       {kSnapshots, kHierarchies, kLineages, kAssignments, kModels}) {
    transaction.Delete(root_ / table / number);
  }
}

absl::StatusOr<uint64_t> ResultStore::FollowMergers(uint64_t id,
                                                    uint64_t snapshot) const {
  for (uint64_t last_merger = 0;;) {
    const absl::StatusOr<std::string> bytes =
        database_->Get(root_ / kMergers / id);
    if (absl::IsNotFound(bytes.status())) return id;
    RETURN_IF_ERROR(bytes.status());
    Decoder in(*bytes);
    const uint64_t merger = in.Number();
    const uint64_t heir = in.Number();
    in.Require(merger > last_merger);
    RETURN_IF_ERROR(in.Finish("a merger of clusters"));
    if (merger > snapshot) return id;
    last_merger = merger;
    id = heir;
  }
}

void ResultStore::DeleteMerger(uint64_t id, Transaction& transaction) const {
  transaction.Delete(root_ / kMergers / id);
}

absl::StatusOr<EdgeList> ResultStore::LoadEssentialEdges(
    uint64_t stored, uint32_t vertex_limit) const {
  EdgeList edges;
  RETURN_IF_ERROR(
      ReadEdges(*database_, root_ / kEssentials, stored, vertex_limit, edges));
  std::vector<uint32_t> same(vertex_limit);
  std::iota(same.begin(), same.end(), 0);
  edges = SortByRank(edges, same);
  edges.erase(std::unique(edges.begin(), edges.end()), edges.end());
  return edges;
}

uint64_t ResultStore::AppendEssentialEdges(uint64_t stored,
                                           std::span<const Edge> edges,
                                           int threads,
                                           Transaction& transaction) const {
  AppendEdges(root_ / kEssentials, stored, edges, threads, transaction);
  return stored + edges.size();
}

void ResultStore::DeleteEssentialEdges(Transaction& transaction) const {
  transaction.DeletePrefix(root_ / kEssentials);
}

absl::StatusOr<std::string> ResultStore::GetModel(uint64_t snapshot,
                                                  bool newest) const {
  absl::StatusOr<std::string> model =
      database_->Get(root_ / kModels / snapshot);
  if (!absl::IsNotFound(model.status())) return model;
  return newest ? database_->Get(root_ / kModels) : std::string();
}

void ResultStore::PutModel(uint64_t snapshot, std::string_view model,
                           Transaction& transaction) const {
  if (model.empty()) return;
  transaction.Delete(root_ / kModels);  // The key of format 1.
  transaction.Put(root_ / kModels / snapshot, model);
}

}  // namespace himag::storage
