#include "engine/clusters/outline.h"

#include <algorithm>

namespace himag {
namespace {

// Widens `rows` to their component at `threshold`, within `bounds`.
RowRange Widen(const Hierarchy& hierarchy, RowRange rows, RowRange bounds,
               double threshold) {
  const std::vector<double>& bonds = hierarchy.bonds;
  while (rows.begin > bounds.begin && bonds[rows.begin - 1] >= threshold)
    --rows.begin;
  while (rows.end < bounds.end && bonds[rows.end - 1] >= threshold) ++rows.end;
  return rows;
}

// The rows of `cluster` at its last level. That is its largest component there;
// any others are scraps below the least size.
RowRange Core(const Hierarchy& hierarchy, const Cluster& cluster) {
  if (cluster.first_level == cluster.last_level) return cluster.rows;
  const double threshold = hierarchy.levels[cluster.last_level].threshold;
  RowRange core;
  for (RowRange rest = cluster.rows; rest.size() > core.size();) {
    const RowRange next =
        Widen(hierarchy, {rest.begin, rest.begin + 1}, rest, threshold);
    if (next.size() > core.size()) core = next;
    rest.begin = next.end;
  }
  return core;
}

}  // namespace

RowSample::RowSample(RowRange window, uint32_t most) : window_(window) {
  while (window.size() > most * step_) step_ *= 2;
}

RowRange RowSample::Snap(RowRange rows) const {
  const auto snap = [&](uint32_t row) {
    const uint64_t next =
        (std::max(row, window_.begin) + step_ - 1) & ~(step_ - 1);
    return static_cast<uint32_t>(std::min<uint64_t>(next, window_.end));
  };
  return {snap(rows.begin), snap(rows.end)};
}

std::vector<OutlineStep> Outline(const Hierarchy& hierarchy, uint32_t cluster,
                                 const RowSample& sample) {
  const Cluster& whole = hierarchy.clusters[cluster];
  std::vector<OutlineStep> steps;
  if (sample.Snap(whole.rows).size() == 0) return steps;
  RowRange rows = Core(hierarchy, whole);
  for (uint32_t level = whole.last_level + 1; level-- > whole.first_level;) {
    rows =
        Widen(hierarchy, rows, whole.rows, hierarchy.levels[level].threshold);
    const RowRange shown = sample.Snap(rows);
    if (shown.size() > 0 && (steps.empty() || steps.back().rows != shown))
      steps.push_back({level, shown});
  }
  std::ranges::reverse(steps);
  return steps;
}

uint32_t SizeAtLevel(const Hierarchy& hierarchy, uint32_t cluster,
                     uint32_t level) {
  const Cluster& whole = hierarchy.clusters[cluster];
  if (level == whole.first_level || whole.rows.size() == 0) return whole.size();
  const RowRange rows = Widen(hierarchy, Core(hierarchy, whole), whole.rows,
                              hierarchy.levels[level].threshold);
  return rows.size() + whole.extra_rows.size();
}

}  // namespace himag
