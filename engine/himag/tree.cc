#include "engine/himag/tree.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "util/assert.h"

namespace himag {
namespace {

// Replaces `parts` by the components of `min_size` or more that `rows` falls
// into at `threshold`.
void Split(std::span<const double> bonds, RowRange rows, double threshold,
           uint32_t min_size, std::vector<RowRange>& parts) {
  parts.clear();
  uint32_t begin = rows.begin;
  for (uint32_t row = rows.begin; row < rows.end; ++row) {
    if (bonds[row] >= threshold) continue;
    if (row + 1 - begin >= min_size) parts.push_back({begin, row + 1});
    begin = row + 1;
  }
}

double Stability(const Cluster& cluster, std::span<const Level> levels,
                 double shave_rate) {
  const double before = cluster.first_level > 0
                            ? levels[cluster.first_level - 1].nodes
                            : levels[0].nodes / (1 - shave_rate);
  return std::log(levels[cluster.last_level].nodes / before) / std::log(0.99);
}

}  // namespace

std::vector<Level> KeepLevels(std::span<const double> bonds,
                              std::span<const double> thresholds,
                              double enough_nodes) {
  ASSERT(std::ranges::is_sorted(thresholds, std::greater()));
  // How many rows are first clustered, and how many bonds first hold, at each
  // threshold or at none.
  std::vector<uint32_t> new_rows(thresholds.size() + 1);
  std::vector<uint32_t> new_bonds(thresholds.size() + 1);
  double last_bond = 0;
  size_t last_index = thresholds.size();
  for (const double bond : bonds) {
    const size_t index =
        bond == last_bond
            ? last_index
            : std::ranges::lower_bound(thresholds, bond, std::greater()) -
                  thresholds.begin();
    ++new_bonds[index];
    ++new_rows[std::min(index, last_index)];
    last_bond = bond;
    last_index = index;
  }

  std::vector<Level> levels;
  uint32_t rows = 0;
  uint32_t holding = 0;
  for (size_t index = 0; index < thresholds.size(); ++index) {
    rows += new_rows[index];
    holding += new_bonds[index];
    if (new_rows[index] == 0) continue;
    levels.push_back({thresholds[index], rows, rows - holding});
    if (rows >= enough_nodes) break;
  }
  std::ranges::reverse(levels);
  return levels;
}

std::vector<Cluster> GrowTree(std::span<const double> bonds,
                              std::span<const Level> levels, uint32_t min_size,
                              double shave_rate) {
  std::vector<Cluster> clusters;
  if (levels.empty()) return clusters;
  std::vector<Cluster> stack;
  std::vector<RowRange> parts;
  const auto start_parts = [&](uint32_t parent, uint32_t level) {
    for (size_t i = parts.size(); i-- > 0;) {
      stack.push_back({parent, parts[i], level, level});
    }
  };
  Split(bonds, {0, static_cast<uint32_t>(bonds.size())}, levels[0].threshold,
        min_size, parts);
  start_parts(kNone, 0);
  while (!stack.empty()) {
    Cluster& cluster = clusters.emplace_back(std::move(stack.back()));
    stack.pop_back();
    RowRange rows = cluster.rows;
    for (uint32_t level = cluster.first_level + 1; level < levels.size();
         ++level) {
      Split(bonds, rows, levels[level].threshold, min_size, parts);
      if (parts.size() != 1) {
        start_parts(static_cast<uint32_t>(clusters.size() - 1), level);
        break;
      }
      rows = parts[0];
      cluster.last_level = level;
    }
    cluster.stability = Stability(cluster, levels, shave_rate);
  }
  return clusters;
}

}  // namespace himag
