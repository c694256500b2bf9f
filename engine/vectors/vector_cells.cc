#include "engine/vectors/vector_cells.h"

#include <hwy/contrib/sort/vqsort.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <string_view>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "engine/graph.h"
#include "engine/vectors/kernels.h"
#include "engine/vectors/node_parts.h"
#include "util/status.h"

namespace himag {
namespace {

constexpr std::string_view kDividingStage = "dividing vectors";

// Writes the mean of a sample of `members`.
void EncodeCenter(const VectorTable& table, std::span<const uint32_t> members,
                  std::byte* center) {
  constexpr size_t kMostMembers = 64;
  const VectorSpace& space = table.space();
  const std::vector<VectorRow> rows =
      table.RowsOf(SpreadSample(members, kMostMembers));
  std::vector<double> sums(space.dimension);
  for (const VectorRow row : rows) AddRow(space.metric, row, sums);
  std::vector<float> mean(space.dimension);
  for (size_t i = 0; i < mean.size(); ++i) mean[i] = sums[i] / rows.size();
  space.Encode(mean, center);
}

}  // namespace

std::vector<uint32_t> SpreadSample(std::span<const uint32_t> nodes,
                                   size_t count) {
  if (nodes.size() <= count) return {nodes.begin(), nodes.end()};
  std::vector<uint32_t> sample(count);
  for (size_t part = 0; part < count; ++part) {
    const size_t begin = part * nodes.size() / count;
    const size_t end = (part + 1) * nodes.size() / count;
    // Equal steps could keep time with a period in the nodes.
    const double turns = part * std::numbers::phi;
    const double offset = (turns - std::floor(turns)) * (end - begin);
    sample[part] = nodes[begin + static_cast<size_t>(offset)];
  }
  return sample;
}

absl::StatusOr<VectorCells> VectorCells::Make(const VectorTable& table,
                                              std::span<const uint32_t> sorted,
                                              std::span<uint32_t> cell_of,
                                              const Context& context) {
  std::vector<uint32_t> placed;
  std::vector<uint32_t> unplaced;
  for (const uint32_t node : sorted)
    (cell_of[node] == kNone ? unplaced : placed).push_back(node);
  VectorCells cells(table);
  if (placed.empty()) {
    RETURN_IF_ERROR(cells.Train(sorted, cell_of, context));
  } else {
    cells.SetMembers(placed, cell_of);
    RETURN_IF_ERROR(cells.SetCenters(context));
  }
  RETURN_IF_ERROR(cells.Assign(unplaced, cell_of, context));
  cells.SetMembers(sorted, cell_of);
  return cells;
}

void VectorCells::DropCopies(size_t kept) {
  const size_t large = 4 * table_->size() / size();
  const size_t row_bytes = table_->space().row_bytes();
  for (std::vector<uint32_t>& members : members_) {
    if (members.size() < large) continue;
    absl::flat_hash_map<std::string_view, size_t> copies;
    std::erase_if(members, [&](uint32_t node) {
      const auto* row = reinterpret_cast<const char*>(table_->RowOf(node));
      return ++copies[std::string_view(row, row_bytes)] > kept;
    });
  }
}

void VectorCells::FindNearCells(std::span<const VectorRow> queries,
                                size_t reach, Visitor visit) const {
  const hwy::Sorter sort;
  std::vector<uint64_t> keys(centers_->size());
  std::vector<uint32_t> cells;
  centers_->Measure(queries, [&](size_t query, std::span<Distance> distances) {
    for (size_t center = 0; center < keys.size(); ++center) {
      keys[center] = static_cast<uint64_t>(distances[center]) << 32 |
                     cell_of_center_[center];
    }
    sort(keys.data(), keys.size(), hwy::SortAscending());
    cells.clear();
    for (size_t members = 0; members < reach && cells.size() < keys.size();) {
      cells.push_back(static_cast<uint32_t>(keys[cells.size()]));
      members += members_[cells.back()].size();
    }
    visit(query, cells);
  });
}

// Lloyd's algorithm on a sample.
absl::Status VectorCells::Train(std::span<const uint32_t> sorted,
                                std::span<uint32_t> cell_of,
                                const Context& context) {
  constexpr size_t kSamplePerCell = 32;
  constexpr int kRounds = 5;
  const auto count = static_cast<size_t>(2 * std::sqrt(sorted.size()));
  const std::vector<uint32_t> sample =
      SpreadSample(sorted, kSamplePerCell * count);
  for (const uint32_t seed : SpreadSample(sample, count))
    members_.push_back({seed});
  RETURN_IF_ERROR(SetCenters(context));
  for (int round = 0; round < kRounds; ++round) {
    RETURN_IF_ERROR(Assign(sample, cell_of, context));
    SetMembers(sample, cell_of);
    RETURN_IF_ERROR(SetCenters(context));
  }
  return absl::OkStatus();
}

void VectorCells::SetMembers(std::span<const uint32_t> nodes,
                             std::span<const uint32_t> cell_of) {
  for (std::vector<uint32_t>& members : members_) members.clear();
  for (const uint32_t node : nodes) {
    if (cell_of[node] >= size()) members_.resize(cell_of[node] + 1);
    members_[cell_of[node]].push_back(node);
  }
}

absl::Status VectorCells::SetCenters(const Context& context) {
  const VectorSpace& space = table_->space();
  cell_of_center_.clear();
  for (uint32_t cell = 0; cell < size(); ++cell) {
    if (!members_[cell].empty()) cell_of_center_.push_back(cell);
  }
  std::vector<VectorRow> rows(cell_of_center_.size());
  center_rows_.resize(rows.size() * space.row_bytes());
  const auto average = [&](size_t center, int /*worker*/) {
    std::byte* const row = &center_rows_[center * space.row_bytes()];
    EncodeCenter(*table_, members_[cell_of_center_[center]], row);
    rows[center] = row;
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(ParallelFor(context, kDividingStage, rows.size(), average));
  centers_ = std::make_unique<VectorPanel>(space, std::move(rows));
  return absl::OkStatus();
}

absl::Status VectorCells::Assign(std::span<const uint32_t> nodes,
                                 std::span<uint32_t> cell_of,
                                 const Context& context) const {
  const auto assign = [&](std::span<const uint32_t> part, size_t /*first*/) {
    centers_->Measure(
        table_->RowsOf(part), [&](size_t query, std::span<Distance> distances) {
          const auto nearest =
              std::ranges::find(distances, std::ranges::min(distances));
          cell_of[part[query]] = cell_of_center_[nearest - distances.begin()];
        });
  };
  return ForEachPart(context, kDividingStage, nodes, assign);
}

}  // namespace himag
