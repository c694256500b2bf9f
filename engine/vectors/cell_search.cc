#include "engine/vectors/cell_search.h"

#include <algorithm>
#include <cmath>

#include "engine/vectors/comparisons.h"
#include "engine/vectors/node_parts.h"
#include "util/status.h"

namespace himag {
namespace {

// About how many visits of a node to a cell are planned at a time.
constexpr size_t kVisitsPerRound = 1 << 22;

using NodesByCell = std::vector<std::vector<uint32_t>>;

NodesByCell GroupByCell(const CellSearch& search,
                        std::span<const uint32_t> nodes) {
  NodesByCell groups(search.cells.size());
  for (const uint32_t node : nodes)
    groups[search.cell_of[node]].push_back(node);
  return groups;
}

absl::Status Visit(const CellSearch& search, const NodesByCell& visitors,
                   const Context& context) {
  std::vector<Meeting> meetings(visitors.size());
  for (uint32_t cell = 0; cell < visitors.size(); ++cell)
    meetings[cell] = {visitors[cell], search.cells.MembersOf(cell)};
  return CompareAt(meetings, search.table, search.lists, context);
}

// For each cell, those of `choosers` that reach it.
absl::StatusOr<NodesByCell> PlanVisits(const CellSearch& search,
                                       std::span<const uint32_t> choosers,
                                       uint32_t reach, const Context& context) {
  std::vector<std::vector<uint32_t>> near_cells(choosers.size());
  const auto find = [&](std::span<const uint32_t> part, size_t first) {
    search.cells.FindNearCells(
        search.table.RowsOf(part), reach,
        [&](size_t query, std::span<const uint32_t> cells) {
          near_cells[first + query].assign(cells.begin(), cells.end());
        });
  };
  RETURN_IF_ERROR(ForEachPart(context, "", choosers, find));
  NodesByCell visitors(search.cells.size());
  for (size_t place = 0; place < choosers.size(); ++place) {
    for (const uint32_t cell : near_cells[place])
      visitors[cell].push_back(choosers[place]);
  }
  return visitors;
}

}  // namespace

absl::Status CellSearch::SearchOwnCells() const {
  return Visit(*this, GroupByCell(*this, sorted), context);
}

absl::StatusOr<uint32_t> CellSearch::MeasureReach() const {
  constexpr size_t kSampleSize = 512;
  constexpr double kShareFound = 0.95;
  const std::vector<uint32_t> sample = SpreadSample(sorted, kSampleSize);
  RETURN_IF_ERROR(CompareWithAll(sample, sorted, table, lists, context));
  std::vector<uint32_t>
      reaches;  // For each neighbour, the least that finds it.
  std::vector<uint32_t> reach_of_cell(cells.size());
  const auto measure = [&](size_t query, std::span<const uint32_t> order) {
    uint32_t nearer = 0;
    for (const uint32_t cell : order) {
      reach_of_cell[cell] = nearer + 1;
      nearer += cells.MembersOf(cell).size();
    }
    for (const uint32_t neighbor : lists.NodesOf(sample[query]))
      reaches.push_back(reach_of_cell[cell_of[neighbor]]);
  };
  cells.FindNearCells(table.RowsOf(sample), sorted.size(), measure);
  const auto enough =
      reaches.begin() + static_cast<ptrdiff_t>(kShareFound * reaches.size());
  std::ranges::nth_element(reaches, enough);
  return *enough;
}

absl::Status CellSearch::SearchNearCells(std::span<const uint32_t> choosers,
                                         uint32_t reach) const {
  // Nodes of one cell visit much the same cells, so they share a round.
  std::vector<uint32_t> order;
  for (const std::vector<uint32_t>& group : GroupByCell(*this, choosers))
    order.insert(order.end(), group.begin(), group.end());
  const size_t visits_each = uint64_t{reach} * cells.size() / sorted.size() + 1;
  const size_t round_size = kVisitsPerRound / visits_each + 1;
  for (size_t first = 0; first < order.size(); first += round_size) {
    const size_t count = std::min(round_size, order.size() - first);
    // Reports the progress within the round as that of the whole search.
    const auto within_round = [&](double weight) {
      return Context{.threads = context.threads,
                     .observer = [&, weight](std::string_view, double done) {
                       return context.Progress(
                           "linking vectors",
                           (first + weight * done * count) / order.size());
                     }};
    };
    ASSIGN_OR_RETURN(const NodesByCell visitors,
                     PlanVisits(*this, std::span(order).subspan(first, count),
                                reach, within_round(0)));
    RETURN_IF_ERROR(Visit(*this, visitors, within_round(1)));
  }
  return absl::OkStatus();
}

uint64_t CellSearch::BytesFor(const VectorTable& table, int threads) {
  constexpr uint64_t kBytesPerVisit = 12;
  constexpr uint64_t kBytesPerNode = 32;  // In lists of nodes.
  const uint64_t row_bytes = table.space().row_bytes();
  const auto cells = static_cast<uint64_t>(2 * std::sqrt(table.size()));
  const uint64_t rows =
      2 * cells + threads * VectorPanel::BestSize(table.space());
  return kBytesPerVisit * kVisitsPerRound + kBytesPerNode * table.size() +
         rows * row_bytes;
}

}  // namespace himag
