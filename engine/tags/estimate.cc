#include "engine/tags/estimate.h"

#include <algorithm>
#include <iterator>
#include <map>
#include <mutex>
#include <numeric>
#include <random>

#include "engine/tags/linker.h"
#include "util/status.h"

namespace himag {
namespace {

// Stored errors of jobs are searched for these words, so they must not change.
constexpr std::string_view kAdvice =
    ". Raise the threshold, or ignore the tags behind most edges";

// What joining some of the probes has found.
struct Sample {
  size_t probes = 0;
  std::map<uint32_t, uint64_t> degrees;  // Of the probes that have edges.
  uint64_t edges = 0;                    // Loops aside.
  uint64_t pairs = 0;                    // That those edges stand for.
  EdgeList examples;                     // Spread evenly over them.
};

// `count` of `probes`, one from each of as many stretches, ascending.
std::vector<uint32_t> Draw(std::span<const uint32_t> probes, size_t count) {
  std::mt19937_64 random(count);
  std::vector<uint32_t> drawn(count);
  for (size_t i = 0; i < count; ++i) {
    const size_t begin = i * probes.size() / count;
    const size_t end = (i + 1) * probes.size() / count;
    drawn[i] = probes[begin + random() % (end - begin)];
  }
  return drawn;
}

absl::StatusOr<Sample> JoinSample(const JoinInput& input,
                                  std::span<const uint32_t> probes,
                                  size_t count, const Context& context) {
  constexpr size_t kMostExamples = 4096;
  Sample sample{.probes = std::min(count, probes.size())};
  const Graph graph{input.twins};
  uint64_t stride = 1;  // A power of two.
  std::mutex mutex;
  const auto tally = [&](std::span<const Edge> edges, int /*worker*/) {
    const std::lock_guard lock(mutex);
    auto degree = sample.degrees.end();
    for (const Edge& edge : edges) {
      if (edge.a == edge.b) continue;
      if (degree == sample.degrees.end() || degree->first != edge.a)
        degree = sample.degrees.try_emplace(edge.a).first;
      ++degree->second;
      sample.pairs += graph.Pairs(edge);
      if ((sample.edges++ & (stride - 1)) != 0) continue;
      sample.examples.push_back(edge);
      if (sample.examples.size() < kMostExamples) continue;
      for (size_t i = 0; i < kMostExamples / 2; ++i)
        sample.examples[i] = sample.examples[2 * i];
      sample.examples.resize(kMostExamples / 2);
      stride *= 2;
    }
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(Join(input, Draw(probes, sample.probes), context, tally));
  return sample;
}

}  // namespace

absl::StatusOr<LinkEstimate> EstimateLinks(const NodeLog& nodes,
                                           const SimilaritySettings& settings,
                                           const Context& context) {
  using Clock = std::chrono::steady_clock;
  constexpr size_t kMostProbes = 1 << 14;
  constexpr uint64_t kEnoughEdges = 1'000'000;
  const Clock::time_point start = Clock::now();
  const Similarity similarity(settings, nodes.tags());
  TwinGroups groups;
  groups.Advance(nodes, 0, similarity);
  if (groups.size() == 0) return LinkEstimate{.exact = true};
  SetIndex index;
  index.Extend(groups.sets(), similarity, context.threads);
  const JoinInput input{groups.sets(), index, similarity, groups.twins()};
  std::vector<uint32_t> all(groups.size());
  std::iota(all.begin(), all.end(), 0);

  LinkEstimate estimate{.time = Clock::now() - start};
  Sample sample;
  Clock::duration sample_time{};
  for (size_t count = 1 << 8; count <= kMostProbes; count *= 8) {
    const Clock::time_point before = Clock::now();
    ASSIGN_OR_RETURN(sample, JoinSample(input, all, count, context));
    sample_time = Clock::now() - before;
    estimate.exact = sample.probes == all.size();
    if (estimate.exact || sample.edges >= kEnoughEdges) break;
  }
  // An edge was seen if either of its ends was drawn.
  const double drawn = static_cast<double>(sample.probes) / all.size();
  const double seen = drawn * (2 - drawn);
  estimate.edges = static_cast<uint64_t>(sample.edges / seen);
  estimate.pairs = static_cast<uint64_t>(sample.pairs / seen);
  estimate.time += sample_time / seen;
  // One group of twins can hold most pairs, so loops are not left to chance.
  const Graph graph{groups.twins()};
  for (const uint32_t group : all) {
    const auto tags = groups.sets()[group];
    if (groups.twins()[group] < 2 ||
        similarity.Between(tags, tags) < similarity.threshold()) {
      continue;
    }
    ++estimate.edges;
    estimate.pairs += graph.Pairs({group, group, 1});
  }
  estimate.common_tags =
      TagsBehind(sample.examples, groups.sets(), nodes.tags());
  return estimate;
}

absl::Status CheckJoinFits(const JoinInput& input,
                           std::span<const uint32_t> probes,
                           const Dictionary& tags, const Context& context) {
  constexpr size_t kProbes = 128;
  constexpr size_t kTrimmed = 8;
  if (probes.size() < 64 * kProbes) return absl::OkStatus();
  ASSIGN_OR_RETURN(const Sample sample,
                   JoinSample(input, probes, kProbes, context));
  // A hub that happens to be drawn would stand for many, so the highest degrees
  // are left out. Each edge has two ends, and a third is allowed for chance.
  std::vector<uint64_t> degrees(kProbes);
  std::ranges::transform(sample.degrees, degrees.begin(),
                         [](const auto& entry) { return entry.second; });
  std::ranges::sort(degrees);
  const uint64_t edges =
      std::reduce(degrees.begin(), degrees.end() - kTrimmed) * probes.size() /
      kProbes / 3;
  const absl::Status status =
      context.OnlyLimits().CheckEdges(edges, edges * kPeakBytesPerEdge);
  if (status.ok()) return absl::OkStatus();
  return WithAdvice(status, TagsBehind(sample.examples, input.sets, tags),
                    input.similarity.settings());
}

std::vector<std::string> TagsBehind(std::span<const Edge> edges,
                                    const TagSets& sets,
                                    const Dictionary& tags) {
  constexpr size_t kSamples = 1000;
  constexpr size_t kMostNamed = 40;
  std::map<std::string_view, size_t> counts;
  std::vector<uint32_t> shared;
  for (size_t i = 0; i < edges.size(); i += edges.size() / kSamples + 1) {
    shared.clear();
    std::ranges::set_intersection(sets[edges[i].a], sets[edges[i].b],
                                  std::back_inserter(shared));
    for (const uint32_t tag : shared) ++counts[tags[tag]];
  }
  std::vector<std::pair<std::string_view, size_t>> ranked(counts.begin(),
                                                          counts.end());
  std::ranges::stable_sort(ranked, std::greater(),
                           [](const auto& entry) { return entry.second; });
  std::vector<std::string> common;
  for (const auto& [tag, count] : ranked) {
    if (common.size() == kMostNamed || 2 * count < ranked[0].second) break;
    common.emplace_back(tag);
  }
  return common;
}

absl::Status WithAdvice(const absl::Status& refusal,
                        std::span<const std::string> common_tags,
                        const SimilaritySettings& settings) {
  constexpr size_t kLongestList = 1000;  // gRPC allows a status 8 KiB, escaped.
  if (!absl::IsResourceExhausted(refusal) || common_tags.empty())
    return refusal;
  // The flag replaces the list, so the advice has those ignored already too.
  std::string list = fmt::format("{}", fmt::join(settings.ignored_tags, ","));
  if (list.size() > kLongestList) list = "THOSE-IGNORED-NOW";
  for (const std::string& tag : common_tags) {
    if (list.size() + tag.size() > 2 * kLongestList) break;
    list += (list.empty() ? "" : ",") + tag;
  }
  return ResourceExhausted(
      "{}{} [field `similarity.ignored_tags`]: --ignore-tags {}",
      MessageOf(refusal), kAdvice, list);
}

std::string_view WithoutAdvice(std::string_view message) {
  return message.substr(0, message.find(kAdvice));
}

}  // namespace himag
