// The result of every method: a tree of clusters over an ordering of the nodes.

#ifndef HIMAG_ENGINE_HIERARCHY_H_
#define HIMAG_ENGINE_HIERARCHY_H_

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "engine/graph.h"

namespace himag {

// The rows from `begin` up to, but not including, `end`.
struct RowRange {
  uint32_t begin = 0;
  uint32_t end = 0;

  uint32_t size() const { return end - begin; }
  bool Contains(uint32_t row) const { return begin <= row && row < end; }
  bool operator==(const RowRange&) const = default;
};

struct Level {
  double threshold = 0;
  uint32_t nodes = 0;       // How many are clustered.
  uint32_t components = 0;  // How many groups they form.

  bool operator==(const Level&) const = default;
};

struct Cluster {
  uint32_t parent = kNone;  // An index into Hierarchy::clusters.
  RowRange rows;            // Within the parent's, and apart from siblings'.
  uint32_t first_level = 0;
  uint32_t last_level = 0;
  // Set for all clusters or for none: never below 0, nor where they overlap.
  std::optional<double> stability;
  double cohesion = 0;  // Not set by methods: see LinkKind::SetCohesion().
  bool selected = false;

  // Only where clusters overlap: the parents besides `parent`, and the members
  // outside `rows`, ascending. `rows` may then be empty.
  std::vector<uint32_t> other_parents;
  std::vector<uint32_t> extra_rows;

  uint32_t size() const {
    return rows.size() + static_cast<uint32_t>(extra_rows.size());
  }

  bool Contains(uint32_t row) const {
    return rows.Contains(row) || std::ranges::binary_search(extra_rows, row);
  }

  template <typename Visit>
  void ForEachRow(Visit visit) const {
    for (uint32_t row = rows.begin; row < rows.end; ++row) visit(row);
    for (const uint32_t row : extra_rows) visit(row);
  }

  bool operator==(const Cluster&) const = default;
};

// The HMA matrix has a row for each node and a column for each level. Clusters
// nest, so the rows can be ordered to make each component at each threshold a
// range. One number a row, its bond, then holds all columns.
struct Hierarchy {
  // The node in each row. A node has one row at most.
  std::vector<uint32_t> nodes;
  // The highest threshold at which each row is in one component with the next;
  // 0 if it never is, and in the last row.
  std::vector<double> bonds;
  // How firmly each row belongs: in HIMAG, the node's birth.
  std::vector<double> strengths;

  // Coarsest first, so thresholds ascend.
  std::vector<Level> levels;
  // Whether thresholds are edge weights. If not, they only number the levels.
  bool has_thresholds = false;

  // In preorder along `parent`, with siblings in the order of their rows.
  std::vector<Cluster> clusters;

  // The components of two rows or more at `threshold`, in order.
  std::vector<RowRange> Cut(double threshold) const;

  // For each node below `node_limit`, its row or kNone.
  std::vector<uint32_t> RowsOfNodes(uint32_t node_limit) const;

  // For each row, the deepest cluster whose `rows` hold it, or kNone.
  std::vector<uint32_t> DeepestClusters() const;

  // For each cluster, the nearest selected one at or above it, or kNone.
  std::vector<uint32_t> SelectedAncestors() const;

  bool operator==(const Hierarchy&) const = default;
};

// Selects clusters by descending stability, the finer first on a tie, and
// passes over those that overlap one already selected.
void SelectByStability(std::span<Cluster> clusters);

}  // namespace himag

#endif  // HIMAG_ENGINE_HIERARCHY_H_
