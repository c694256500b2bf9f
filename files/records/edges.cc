#include "files/records/edges.h"

#include <algorithm>
#include <cmath>

#include "files/records/fields.h"
#include "files/text.h"
#include "himag/v1/graphs.pb.h"

namespace himag::files {
namespace {

// Each depends on one number alone, so that batches agree with each other.
double WeightOf(double number, const ReadOptions& options) {
  const double scale = options.weight_scale;
  if (options.weights == Weights::kSimilarities) return number;
  if (number < 0) return 0;
  return (options.weights == Weights::kCounts ? number : scale) /
         (number + scale);
}

// Whether `id` is like 1,234 or 1.234.567, which 1234 would not match.
bool HasGroupedDigits(std::string_view id) {
  return id.size() > 4 && IsDigit(id[0]) && !IsDigits(id) &&
         ParseNumber(id, '.') >= 1000 && ParseNumber(id, '.') < 1e20 &&
         !IsDigit(id[id.size() - 4]) && !std::ranges::any_of(id, IsLetter);
}

}  // namespace

char DecimalMark(const ReadOptions& options, char shown) {
  return options.decimal_mark.empty() ? shown : options.decimal_mark[0];
}

std::string FaultOfNumber(std::string_view text) {
  if (text.empty()) return "is missing";
  const std::optional<double> number = ParseNumber(text, '.');
  if (number && std::isfinite(*number)) {
    return Quoted(text) +
           " may have a decimal comma or grouped digits; pass --decimal-mark";
  }
  return Quoted(text) + " is not a number";
}

EdgeWriter::EdgeWriter(Reading& reading, Zeros zeros)
    : reading_(reading),
      zeros_(zeros),
      weights_(reading.options().weights),
      block_(std::make_unique<v1::EdgeBlock>()) {
  set_decimal_mark(0);
}

EdgeWriter::~EdgeWriter() = default;

void EdgeWriter::set_decimal_mark(char mark) {
  decimal_mark_ = DecimalMark(reading_.options(), mark);
}

absl::Status EdgeWriter::NameWeights(int64_t line, std::string_view name) {
  if (weights_ == Weights::kIgnore) return absl::OkStatus();
  reading_.Detect("weight", name);
  weight_advice_ = fmt::format(
      "; it was read from {}, and --weight-column names another", Quoted(name));
  if (weights_ != Weights::kSimilarities || !IsDistance(name) ||
      !reading_.options().weight_column.empty()) {
    return absl::OkStatus();
  }
  return reading_.Error(line,
                        "{} seems to hold distances, and a weight is a "
                        "similarity; pass --weights distances to rescale them, "
                        "or --weight-column to take them as they are",
                        Quoted(name));
}

absl::Status EdgeWriter::AddNode(int64_t line, std::string_view id) {
  if (!IndexOf(id)) return reading_.Reject(line, "the node id {}", fault_);
  return FlushIfFull();
}

absl::Status EdgeWriter::Add(int64_t line, std::string_view source,
                             std::string_view target,
                             std::optional<std::string_view> weight) {
  if (!weight || weights_ == Weights::kIgnore) {
    return AddNumber(line, source, target, std::nullopt);
  }
  std::optional<double> number = ParseNumber(*weight, decimal_mark_);
  // As a similarity, 1,000 can only be 1.
  if (!number && weights_ == Weights::kSimilarities) {
    number = ParseNumber(*weight, ',');
  }
  if (!number || !std::isfinite(*number)) {
    return reading_.Reject(line, "the weight {}{}", FaultOfNumber(*weight),
                           weight_advice_);
  }
  return AddNumber(line, source, target, number);
}

absl::Status EdgeWriter::AddNumber(int64_t line, std::string_view source,
                                   std::string_view target,
                                   std::optional<double> number) {
  const bool weighted = number && weights_ != Weights::kIgnore;
  const double weight = weighted ? WeightOf(*number, reading_.options()) : 1;
  if (number == 0.0 && weights_ != Weights::kDistances &&
      (zeros_ == Zeros::kAreGaps || weights_ == Weights::kCounts)) {
    reading_.Skip("zeros");
    return absl::OkStatus();
  }
  if (source != target && !(weight > 0 && weight <= 1)) {
    return RejectWeight(line, *number);
  }
  const int known = block_->nodes_size();
  const std::optional<uint32_t> from = IndexOf(source);
  if (!from) return reading_.Reject(line, "the source id {}", fault_);
  const std::optional<uint32_t> to = IndexOf(target);
  if (!to) {
    if (block_->nodes_size() > known) {  // A skipped edge leaves no node.
      indexes_.erase(block_->nodes(known));
      indexes_.erase(std::string(source));
      block_->mutable_nodes()->RemoveLast();
    }
    return reading_.Reject(line, "the target id {}", fault_);
  }
  if (from == to) {
    reading_.SkipAndWarn("self-loops", line);
    return FlushIfFull();
  }
  RETURN_IF_ERROR(reading_.ExpectWeights(line, weighted));
  if (weighted) {
    const double earlier =
        numbers_.emplace(std::minmax(*from, *to), *number).first->second;
    if (earlier != *number) {
      return reading_.Reject(line,
                             "the edge {} to {} has two weights, {} and {}; "
                             "directions are not read",
                             Quoted(source), Quoted(target), earlier, *number);
    }
  }
  block_->add_sources(*from);
  block_->add_targets(*to);
  ++edge_count_;
  if (weighted) {
    block_->add_weights(weight);
    least_weight_ = std::min(least_weight_, weight);
    greatest_weight_ = std::max(greatest_weight_, weight);
  }
  return FlushIfFull();
}

absl::Status EdgeWriter::Finish() {
  if (edge_count_ > 0 && greatest_weight_ == 0) {
    reading_.Detect("weight", weights_ == Weights::kCounts
                                  ? "how often an edge is given"
                                  : "none");
    if (weights_ == Weights::kDistances) {
      reading_.Warn(
          "the edges have no numbers for --weights distances; --weight-column "
          "names them");
    }
  }
  if (edge_count_ > 10 && least_weight_ == greatest_weight_) {
    reading_.Warn(
        "all weights are equal, which gives one level; --weights ignore weighs "
        "edges by the neighbours that their ends share");
  }
  return Flush();
}

std::optional<uint32_t> EdgeWriter::IndexOf(std::string_view id) {
  const auto found = indexes_.find(absl::string_view(id.data(), id.size()));
  if (found != indexes_.end()) return found->second;
  if (std::optional<std::string> fault = FaultOfId(id)) {
    fault_ = *std::move(fault);
    return std::nullopt;
  }
  if (HasGroupedDigits(id)) {
    reading_.Warn(
        "some ids look like numbers with thousands separators; ids are text, "
        "so 1,234 and 1234 are two nodes");
  }
  std::string composed(id);
  NormalizeToNfc(composed);
  const auto [entry, added] = indexes_.emplace(composed, block_->nodes_size());
  const uint32_t index = entry->second;
  if (composed != id) indexes_.emplace(id, index);
  if (added) {
    id_bytes_ += composed.size() + 4;
    block_->add_nodes(std::move(composed));
  }
  return index;
}

absl::Status EdgeWriter::RejectWeight(int64_t line, double number) {
  if (weights_ != Weights::kSimilarities) {
    return reading_.Reject(line, "the weight {} is no count or distance{}",
                           number, weight_advice_);
  }
  if (number <= 0) {
    return reading_.Reject(line, "the weight {} is outside (0, 1]{}", number,
                           weight_advice_);
  }
  return reading_.Reject(line,
                         "the weight {} is outside (0, 1]; pass --weights "
                         "counts or --weights distances to rescale such "
                         "numbers, or --weights ignore{}",
                         number, weight_advice_);
}

absl::Status EdgeWriter::FlushIfFull() {
  if (block_->sources_size() < kBlockEdges && id_bytes_ < kBlockIdBytes) {
    return absl::OkStatus();
  }
  return Flush();
}

absl::Status EdgeWriter::Flush() {
  if (block_->nodes().empty()) return absl::OkStatus();
  RETURN_IF_ERROR(reading_.Emit(*block_));
  block_->Clear();
  // Unlike clear(), this keeps their capacity.
  indexes_.erase(indexes_.begin(), indexes_.end());
  numbers_.erase(numbers_.begin(), numbers_.end());
  id_bytes_ = 0;
  return absl::OkStatus();
}

}  // namespace himag::files
