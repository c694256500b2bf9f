#include "files/writing/hma.h"

#include <algorithm>
#include <functional>
#include <iterator>
#include <numeric>
#include <queue>
#include <tuple>

#include "util/status.h"

namespace himag::files {
namespace {

// Calls `visit` with each node's id and its labels.
template <typename Visit>
void ForEachRow(const Hma& hma, Visit visit) {
  std::vector<size_t> next(hma.levels.size());
  std::vector<int64_t> labels(hma.levels.size());
  for (size_t row = 0; row < hma.ids.size(); ++row) {
    for (size_t level = 0; level < labels.size(); ++level) {
      const auto& components = hma.levels[level].components;
      size_t& at = next[level];
      while (at < components.size() && components[at].end_row <= row) ++at;
      const bool inside =
          at < components.size() && components[at].begin_row <= row;
      labels[level] = inside ? components[at].cluster_id : 0;
    }
    if (!hma.ids[row].empty()) visit(hma.ids[row], labels);
  }
}

// The height at which each node merges with the next.
std::vector<double> GapsOf(const Hma& hma) {
  const size_t count = hma.levels.size();
  const bool thresholds =
      std::ranges::all_of(hma.levels, [](const auto& level) {
        return level.threshold > 0 && level.threshold <= 1;
      });
  std::vector<double> after_row(hma.ids.size(), 1);
  for (size_t index = 0; index < count; ++index) {
    const Hma::Level& level = hma.levels[index];
    const double height =
        1 - (thresholds ? *level.threshold : (index + 1.0) / (count + 1.0));
    for (const Hma::Component& component : level.components) {
      for (size_t row = component.begin_row; row + 1 < component.end_row;
           ++row) {
        after_row[row] = height;
      }
    }
  }
  std::vector<double> gaps;
  for (size_t row = 0; row < after_row.size(); ++row) {
    if (!hma.ids[row].empty()) gaps.push_back(0);
    if (!gaps.empty()) gaps.back() = std::max(gaps.back(), after_row[row]);
  }
  if (!gaps.empty()) gaps.pop_back();
  return gaps;
}

}  // namespace

absl::Status WriteHma(const Hma& hma, Format format, std::FILE* out) {
  std::vector<std::string> columns = {"id"};
  if (format == Format::kJsonl) columns.emplace_back("levels");
  for (size_t level = 0; format != Format::kJsonl && level < hma.levels.size();
       ++level) {
    columns.push_back(fmt::format("level_{}", level));
  }
  RowPrinter printer(format, std::move(columns), out);
  ForEachRow(hma, [&](std::string_view id, std::span<const int64_t> labels) {
    printer.Text(id);
    if (format == Format::kJsonl) {
      printer.Integers(labels);
    } else {
      for (const int64_t label : labels) printer.Integer(label);
    }
  });
  return printer.Finish();
}

void WriteGeneDiver(const Hma& hma, std::FILE* labels, std::FILE* ids,
                    std::FILE* order) {
  int64_t count = 0;
  std::string line;
  ForEachRow(hma, [&](std::string_view id, std::span<const int64_t> row) {
    line.clear();
    for (const int64_t label : row) {
      line.append(line.empty() ? "" : " ").append(std::to_string(label));
    }
    Write(line + "\n", labels);
    Write(Printable(id) + "\n", ids);
    Write(fmt::format("{}\n", ++count), order);
  });
}

absl::Status WriteLinkage(const Hma& hma, Format format, std::FILE* out) {
  const std::vector<double> gaps = GapsOf(hma);
  // Of the merges at one height, the one that makes the smallest group is next.
  // That keeps the tree shallow. A queued size may have grown since.
  using Merge = std::tuple<double, int64_t, int64_t>;  // Height, size and gap.
  std::priority_queue<Merge, std::vector<Merge>, std::greater<>> merges;
  for (int64_t gap = 0; gap < std::ssize(gaps); ++gap)
    merges.emplace(gaps[gap], 2, gap);

  // Each group is a run of leaves, known at both of its ends.
  std::vector<int64_t> other_end(gaps.size() + 1);
  std::iota(other_end.begin(), other_end.end(), 0);
  std::vector<int64_t> group = other_end;
  int64_t next_group = std::ssize(group);
  std::optional<RowPrinter> printer;
  if (format != Format::kTable) {
    printer.emplace(
        format, std::vector<std::string>{"left", "right", "distance", "size"},
        out);
  }
  while (!merges.empty()) {
    const auto [height, queued_size, gap] = merges.top();
    merges.pop();
    const int64_t first = other_end[gap];
    const int64_t last = other_end[gap + 1];
    const int64_t size = last - first + 1;
    if (size > queued_size) {
      merges.emplace(height, size, gap);
      continue;
    }
    if (printer) {
      printer->Integer(group[first])
          .Integer(group[last])
          .Number(height)
          .Integer(size);
    } else {
      Write(
          fmt::format("{} {} {} {}\n", group[first], group[last], height, size),
          out);
    }
    other_end[first] = last;
    other_end[last] = first;
    group[first] = group[last] = next_group++;
  }
  return printer ? printer->Finish() : Flush(out);
}

}  // namespace himag::files
