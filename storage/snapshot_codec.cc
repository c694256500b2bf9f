#include "storage/snapshot_codec.h"

#include <vector>

#include "storage/weight_dictionary.h"

namespace himag::storage {
namespace {

// The flags of a cluster.
constexpr uint32_t kSelected = 1;
constexpr uint32_t kHasStability = 2;

template <typename T>
void EncodeList(const std::vector<T>& numbers, Encoder& out) {
  out.Number(numbers.size());
  for (const T number : numbers) out.Number(number);
}

std::vector<uint32_t> DecodeIndexes(Decoder& in, size_t limit) {
  std::vector<uint32_t> indexes(in.Count());
  for (uint32_t& index : indexes) index = in.Below(limit);
  return indexes;
}

void EncodeCluster(const Cluster& cluster, Encoder& out) {
  out.Number(cluster.parent + 1);  // kNone becomes 0.
  out.Number(cluster.rows.begin);
  out.Number(cluster.rows.size());
  out.Number(cluster.first_level);
  out.Number(cluster.last_level);
  out.Number((cluster.selected ? kSelected : 0) |
             (cluster.stability ? kHasStability : 0));
  if (cluster.stability) out.Double(*cluster.stability);
  out.Double(cluster.cohesion);
  EncodeList(cluster.other_parents, out);
  EncodeList(cluster.extra_rows, out);
}

Cluster DecodeCluster(Decoder& in, const Hierarchy& hierarchy, size_t index) {
  const size_t rows = hierarchy.nodes.size();
  Cluster cluster;
  cluster.parent = in.Below(index + 1) - 1;
  cluster.rows.begin = in.Below(rows + 1);
  cluster.rows.end =
      cluster.rows.begin + in.Below(rows - cluster.rows.begin + 1);
  cluster.first_level = in.Below(hierarchy.levels.size());
  cluster.last_level = in.Below(hierarchy.levels.size());
  const uint32_t flags = in.Below(2 * kHasStability);
  cluster.selected = (flags & kSelected) != 0;
  if ((flags & kHasStability) != 0) cluster.stability = in.Double();
  cluster.cohesion = in.Double();
  cluster.other_parents = DecodeIndexes(in, hierarchy.clusters.size());
  cluster.extra_rows = DecodeIndexes(in, rows);
  return cluster;
}

// Whether each cluster's parent is the cluster before it or an ancestor of
// that.
bool InPreorder(const std::vector<Cluster>& clusters) {
  uint32_t open = kNone;
  for (uint32_t index = 0; index < clusters.size(); ++index) {
    for (; open != clusters[index].parent; open = clusters[open].parent) {
      if (open == kNone) return false;
    }
    open = index;
  }
  return true;
}

}  // namespace

void EncodeHierarchy(const Hierarchy& hierarchy, Encoder& out) {
  WeightEncoder dictionary;
  out.Number(hierarchy.nodes.size());
  for (size_t row = 0; row < hierarchy.nodes.size(); ++row) {
    out.Number(hierarchy.nodes[row]);
    dictionary.Put(hierarchy.bonds[row], out);
    dictionary.Put(hierarchy.strengths[row], out);
  }
  out.Number(hierarchy.has_thresholds ? 1 : 0);
  out.Number(hierarchy.levels.size());
  for (const Level& level : hierarchy.levels) {
    dictionary.Put(level.threshold, out);
    out.Number(level.nodes);
    out.Number(level.components);
  }
  out.Number(hierarchy.clusters.size());
  for (const Cluster& cluster : hierarchy.clusters) EncodeCluster(cluster, out);
}

absl::StatusOr<Hierarchy> DecodeHierarchy(std::string_view bytes,
                                          uint32_t node_limit) {
  Decoder in(bytes);
  WeightDecoder dictionary;
  Hierarchy hierarchy;
  const size_t rows = in.Count();
  hierarchy.nodes.resize(rows);
  hierarchy.bonds.resize(rows);
  hierarchy.strengths.resize(rows);
  for (size_t row = 0; row < rows; ++row) {
    hierarchy.nodes[row] = in.Below(node_limit);
    hierarchy.bonds[row] = dictionary.Get(in);
    hierarchy.strengths[row] = dictionary.Get(in);
  }
  hierarchy.has_thresholds = in.Below(2) == 1;
  hierarchy.levels.resize(in.Count());
  for (Level& level : hierarchy.levels) {
    level = {dictionary.Get(in), in.Below(rows + 1), in.Below(rows + 1)};
  }
  hierarchy.clusters.resize(in.Count());
  for (size_t index = 0; index < hierarchy.clusters.size(); ++index) {
    hierarchy.clusters[index] = DecodeCluster(in, hierarchy, index);
  }
  in.Require(InPreorder(hierarchy.clusters));
  RETURN_IF_ERROR(in.Finish("the hierarchy of a snapshot"));
  return hierarchy;
}

void EncodeLineage(const Lineage& lineage, Encoder& out) {
  out.Number(lineage.next_id);
  out.Number(lineage.ids.size());
  for (size_t index = 0; index < lineage.ids.size(); ++index) {
    out.Number(lineage.ids[index]);
    out.Number(lineage.previous_sizes[index]);
    out.Number(lineage.sizes[index]);
    out.Number(lineage.selected[index] ? 1 : 0);
  }
  out.Number(lineage.changes.size());
  for (const Change& change : lineage.changes) {
    out.Number(static_cast<uint64_t>(change.kind));
    out.Number(change.id);
    EncodeList(change.related_ids, out);
    out.Number(change.size);
    out.Number(change.previous_size);
  }
  if (!lineage.old_revisions.has_value()) return;
  out.Number(*lineage.old_revisions);
  for (const Change& change : lineage.changes) {
    out.Number(change.new_nodes);
    out.Number(change.selection_only ? 1 : 0);
  }
}

absl::StatusOr<Lineage> DecodeLineage(std::string_view bytes,
                                      size_t cluster_count) {
  Decoder in(bytes);
  Lineage lineage{.next_id = in.Number()};
  const size_t count = in.Count();
  in.Require(count == cluster_count);
  for (size_t index = 0; index < count; ++index) {
    lineage.ids.push_back(in.Number());
    lineage.previous_sizes.push_back(in.Below(kNone));
    lineage.sizes.push_back(in.Below(kNone));
    lineage.selected.push_back(in.Below(2) == 1);
  }
  lineage.changes.resize(in.Count());
  for (Change& change : lineage.changes) {
    change.kind = static_cast<Change::Kind>(
        in.Below(static_cast<uint64_t>(Change::Kind::kEnded) + 1));
    change.id = in.Number();
    change.related_ids.resize(in.Count());
    for (uint64_t& id : change.related_ids) id = in.Number();
    change.size = in.Below(kNone);
    change.previous_size = in.Below(kNone);
  }
  if (!in.done()) {  // Format 1 has no more.
    lineage.old_revisions = in.Below(kNone);
    for (Change& change : lineage.changes) {
      change.new_nodes = in.Below(kNone);
      change.selection_only = in.Below(2) == 1;
    }
  }
  RETURN_IF_ERROR(in.Finish("the ids of a snapshot"));
  return lineage;
}

void EncodeAssignments(std::span<const Assignment> assignments, Encoder& out) {
  out.Number(assignments.size());
  uint32_t least_node = 0;
  for (const auto& [node, cluster, score] : assignments) {
    out.Number(node - least_node);
    out.Number(cluster);
    out.Double(score);
    least_node = node + 1;
  }
}

absl::StatusOr<std::vector<Assignment>> DecodeAssignments(
    std::string_view bytes, uint32_t node_limit, size_t cluster_count) {
  Decoder in(bytes);
  std::vector<Assignment> assignments(in.Count());
  uint32_t least_node = 0;
  for (auto& [node, cluster, score] : assignments) {
    node = least_node + in.Below(node_limit - least_node);
    cluster = in.Below(cluster_count);
    score = in.Double();
    if (!in.Require(score > 0 && score <= 1)) break;
    least_node = node + 1;
  }
  RETURN_IF_ERROR(in.Finish("the assignments of a snapshot"));
  return assignments;
}

}  // namespace himag::storage
