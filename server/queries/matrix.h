// The HMA matrix of a snapshot: its columns, its picture, and what it leaves
// out.

#ifndef HIMAG_SERVER_QUERIES_MATRIX_H_
#define HIMAG_SERVER_QUERIES_MATRIX_H_

#include <vector>

#include "engine/clusters/outline.h"
#include "server/graphs/snapshot_view.h"

namespace himag {

struct Component {
  RowRange rows;
  uint32_t cluster;  // Or kNone.
};

// The components at `threshold`, each with the cluster that it lies in. With
// `at_level`, the threshold is a level's, and a component has a cluster only if
// it stands for that cluster at the level.
std::vector<Component> ComponentsAt(const SnapshotView& view, double threshold,
                                    bool at_level);

struct Shape {
  uint32_t cluster;
  std::vector<OutlineStep> steps;
};

// The clusters that `sample` shows.
std::vector<Shape> ShapesOf(const Hierarchy& hierarchy,
                            const RowSample& sample);

// The nodes that have no row, by id.
std::vector<uint32_t> LoneNodes(const SnapshotView& view);

}  // namespace himag

#endif  // HIMAG_SERVER_QUERIES_MATRIX_H_
