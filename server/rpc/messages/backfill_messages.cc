#include "server/rpc/messages/backfill_messages.h"

#include <algorithm>

#include "util/status.h"

namespace himag {
namespace {

constexpr int kNumbersPerPart = 3 << 16;

}  // namespace

absl::Status SendTask(
    const JoinTask& task,
    absl::FunctionRef<absl::Status(v1::BackfillTask& part)> send) {
  const Similarity& similarity = task.similarity;
  uint32_t tag = 0;
  uint32_t set = 0;
  for (bool last = false; !last;) {
    v1::BackfillTask part;
    part.set_threshold(similarity.threshold());
    part.set_regularizer(similarity.settings().regularizer);
    part.set_min_flow(task.min_flow);
    // The weights come first, so that a reader can check each set's tags.
    int room = kNumbersPerPart;
    for (; room > 0 && tag < similarity.tag_count(); --room, ++tag)
      part.add_tag_weights(similarity.WeightOf(tag));
    for (; room > 0 && set < task.sets.size(); ++set) {
      // The tags of posts that have been removed stay here.
      const auto tags =
          task.twins[set] > 0 ? task.sets[set] : std::span<const uint32_t>();
      part.add_post_counts(task.twins[set]);
      part.add_tag_counts(tags.size());
      part.mutable_tags()->Add(tags.begin(), tags.end());
      room -= 2 + static_cast<int>(tags.size());
    }
    last = tag == similarity.tag_count() && set == task.sets.size();
    part.set_last(last);
    RETURN_IF_ERROR(send(part));
  }
  return absl::OkStatus();
}

absl::Status TaskReader::Add(const v1::BackfillTask& part) {
  tag_weights_.insert(tag_weights_.end(), part.tag_weights().begin(),
                      part.tag_weights().end());
  twins_.insert(twins_.end(), part.post_counts().begin(),
                part.post_counts().end());
  std::span<const uint32_t> tags(part.tags().data(), part.tags_size());
  bool sound = std::ranges::all_of(
      tags, [&](uint32_t tag) { return tag < tag_weights_.size(); });
  for (const uint32_t count : part.tag_counts()) {
    sound = sound && count <= tags.size();
    if (!sound) break;
    sets_.Append(tags.first(count));
    tags = tags.subspan(count);
  }
  if (!sound || !tags.empty() || sets_.size() != twins_.size())
    return DataLoss("the server's task is malformed");
  if (!part.last()) return absl::OkStatus();
  task_.emplace(JoinTask{
      Similarity(part.threshold(), part.regularizer(), std::move(tag_weights_)),
      sets_, std::move(twins_), part.min_flow()});
  return absl::OkStatus();
}

absl::Status SendResult(
    const ReducedGraph& result,
    absl::FunctionRef<absl::Status(v1::BackfillResult& part, bool last)> send) {
  const std::vector<Histogram::Bar>& bars = result.histogram.bars();
  auto edge = result.edges.begin();
  auto bar = bars.begin();
  for (bool last = false; !last;) {
    v1::BackfillResult part;
    int room = kNumbersPerPart;
    for (; room > 0 && edge != result.edges.end(); room -= 3, ++edge) {
      part.add_sources(edge->a);
      part.add_targets(edge->b);
      part.add_weights(edge->weight);
    }
    for (; room > 0 && bar != bars.end(); room -= 3, ++bar) {
      part.add_histogram_weights(bar->weight);
      part.add_histogram_pair_counts(bar->pairs);
    }
    last = edge == result.edges.end() && bar == bars.end();
    RETURN_IF_ERROR(send(part, last));
  }
  return absl::OkStatus();
}

absl::Status ReadResult(const v1::BackfillResult& part, ResultParts& result) {
  if (part.sources_size() != part.weights_size() ||
      part.targets_size() != part.weights_size()) {
    return InvalidArgument("sources, targets and weights differ in length");
  }
  if (part.histogram_weights_size() != part.histogram_pair_counts_size()) {
    return InvalidArgument(
        "histogram_weights and histogram_pair_counts differ in length");
  }
  for (int i = 0; i < part.weights_size(); ++i)
    result.edges.push_back({part.sources(i), part.targets(i), part.weights(i)});
  for (int i = 0; i < part.histogram_weights_size(); ++i) {
    result.bars.push_back(
        {part.histogram_weights(i), part.histogram_pair_counts(i)});
  }
  return absl::OkStatus();
}

}  // namespace himag
