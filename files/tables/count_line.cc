#include "files/tables/count_line.h"

#include <algorithm>
#include <set>
#include <string>
#include <utility>

#include "files/text.h"

namespace himag::files {
namespace {

// A whole number, also if it is written as 12.0. Otherwise 0.
int64_t CountInCell(std::string_view cell) {
  return ParseInteger(WholeNumber(cell).value_or(std::string(cell)))
      .value_or(0);
}

// Only the end of the list shows whether its first row has counted it.
class CountLineReader final : public RowReader {
 public:
  // With `hold`, the `first` row is read last, if at all.
  CountLineReader(std::unique_ptr<RowReader> edges, const Row& first,
                  int64_t edge_count, bool hold, Reading& reading)
      : edges_(std::move(edges)),
        first_(first),
        edge_count_(edge_count),
        hold_(hold),
        reading_(reading) {}

  absl::Status Add(const Row& row) override {
    if (row.line != first_.line) {
      ++rows_below_;
    } else if (hold_) {
      return absl::OkStatus();
    }
    return edges_->Add(row);
  }

  absl::Status Finish() override {
    // A list may give each edge in both directions.
    const bool counts =
        rows_below_ == edge_count_ || rows_below_ == 2 * edge_count_;
    if (counts && hold_) {
      reading_.SkipAndWarn("counts of nodes and edges", first_.line,
                           "--header no reads them as an edge");
    } else if (counts) {
      reading_.Warn(fmt::format(
          "line {} was read as an edge, but looks like the counts of nodes and "
          "edges; --header yes skips it",
          first_.line));
    } else if (hold_) {
      RETURN_IF_ERROR(edges_->Add(first_));
    }
    return edges_->Finish();
  }

 private:
  const std::unique_ptr<RowReader> edges_;
  const Row& first_;
  const int64_t edge_count_;
  const bool hold_;
  Reading& reading_;
  int64_t rows_below_ = 0;
};

}  // namespace

std::unique_ptr<RowReader> WatchForCountLine(std::unique_ptr<RowReader> edges,
                                             std::span<const Row> body,
                                             Reading& reading) {
  constexpr int64_t kFewestEdges = 3;  // Fewer are counted by chance.
  if (body.size() < 2 || body[0].width() != 2 ||
      !reading.options().header.empty()) {
    return edges;
  }
  const Row& first = body[0];
  const int64_t node_count = CountInCell(first.cell(0));
  const int64_t edge_count = CountInCell(first.cell(1));
  std::set<std::string_view> ids;
  for (const Row& row : body.subspan(1)) {
    if (!IsComment(row)) ids.insert({row.cell(0), row.cell(1)});
  }
  if (node_count < std::ssize(ids) || edge_count < kFewestEdges ||
      edge_count > UINT32_MAX) {
    return edges;
  }
  const bool above_ids = std::ranges::all_of(
      ids, [&](std::string_view id) { return CountInCell(id) < edge_count; });
  const bool counts_ids =
      node_count == std::ssize(ids) && !ids.contains(first.cell(1));
  const bool lacks_weight = body[1].width() > first.width();
  return std::make_unique<CountLineReader>(
      std::move(edges), first, edge_count,
      /*hold=*/above_ids || counts_ids || lacks_weight, reading);
}

}  // namespace himag::files
