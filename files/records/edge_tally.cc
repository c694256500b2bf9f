#include "files/records/edge_tally.h"

#include <algorithm>

#include "files/records/edges.h"
#include "himag/v1/graphs.pb.h"
#include "util/assert.h"

namespace himag::files {

absl::Status EdgeTally::AddEdges(v1::EdgeBlock& block) {
  if (!block.weights().empty() || block.sources().empty()) {
    return next_.AddEdges(block);
  }
  std::vector<uint32_t> numbers;
  for (const std::string& id : block.nodes()) {
    const auto [entry, added] = numbers_.try_emplace(id, ids_.size());
    if (added) ids_.push_back(id);
    numbers.push_back(entry->second);
  }
  for (int i = 0; i < block.sources_size(); ++i) {
    const uint32_t source = numbers[block.sources(i)];
    const uint32_t target = numbers[block.targets(i)];
    const int64_t count = ++counts_[Ends(std::minmax(source, target))];
    if (count == 1) edges_.emplace_back(source, target);
    repeats_.push_back(count > 1);
  }
  return absl::OkStatus();
}

absl::Status EdgeTally::Finish(const ReadOptions& options,
                               std::vector<FileReport>& reports) {
  if (edges_.empty()) return absl::OkStatus();
  auto first = repeats_.begin();
  for (FileReport& report : reports) {
    ASSERT(report.edge_count <= repeats_.end() - first);
    const auto last = first + report.edge_count;
    report.edge_count -= std::count(first, last, true);
    first = last;
  }
  Reading reading(options, next_);
  reading.BeginFile(reports[0].path);
  EdgeWriter writer(reading);
  for (const std::string& id : ids_) RETURN_IF_ERROR(writer.AddNode(0, id));
  for (const auto& [source, target] : edges_) {
    const auto count =
        static_cast<double>(counts_[Ends(std::minmax(source, target))]);
    RETURN_IF_ERROR(writer.AddNumber(0, ids_[source], ids_[target], count));
  }
  RETURN_IF_ERROR(writer.Finish());
  reading.EndFile();
  return absl::OkStatus();
}

}  // namespace himag::files
