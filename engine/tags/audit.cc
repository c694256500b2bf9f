#include "engine/tags/audit.h"

#include <algorithm>
#include <numeric>

#include "engine/pair_counter.h"
#include "engine/ranks.h"
#include "util/status.h"

namespace himag {
namespace {

constexpr uint32_t kSampledSets = 256;
constexpr size_t kEdgesPerTask = 1 << 16;
constexpr size_t kLookAhead = 8;

uint64_t PairsAt(const Histogram& histogram, double weight) {
  const auto bar = std::ranges::lower_bound(
      histogram.bars(), weight, std::greater(), &Histogram::Bar::weight);
  return bar != histogram.bars().end() && bar->weight == weight ? bar->pairs
                                                                : 0;
}

// `whole` must count at least the pairs of `part`.
absl::Status CheckCovers(const Histogram& whole, const Histogram& part) {
  for (const auto [weight, pairs] : part.bars()) {
    if (PairsAt(whole, weight) >= pairs) continue;
    return InvalidArgument(
        "the histogram has {} pairs of weight {}, but there are at least {}",
        PairsAt(whole, weight), weight, pairs);
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<Audit> Audit::Prepare(const JoinInput& input, double min_flow,
                                     const Context& context) {
  Audit audit(input, min_flow);
  std::vector<uint32_t> probes;
  const uint32_t stride = input.sets.size() / kSampledSets + 1;
  for (uint32_t set = 0; set < input.sets.size(); set += stride) {
    probes.push_back(set);
    audit.sample_.try_emplace(set);
  }
  std::mutex mutex;
  const auto tally = [&](std::span<const Edge> edges, int /*worker*/) {
    const std::lock_guard lock(mutex);
    audit.Tally(edges, audit.sample_);
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(Join(input, probes, context, tally));
  return audit;
}

void Audit::Tally(std::span<const Edge> edges, Sample& sample) const {
  const Graph graph{input_.twins};
  const auto count = [&](uint32_t from, uint32_t to, double weight) {
    if (sample_.contains(from))
      sample[from].Add(weight, graph.Neighbors(from, to));
  };
  for (const auto [a, b, weight] : edges) {
    count(a, b, weight);
    if (a != b) count(b, a, weight);
  }
}

absl::Status Audit::Check(ReducedGraph& graph, const Context& context) const {
  RETURN_IF_ERROR(CheckEdges(graph.edges, context));
  RETURN_IF_ERROR(CheckHistogram(graph));
  return CheckSample(graph);
}

absl::Status Audit::CheckEdges(EdgeList& edges, const Context& context) const {
  const Graph graph{input_.twins};
  for (const Edge& edge : edges) {
    if (std::max(edge.a, edge.b) < graph.size() && graph.Pairs(edge) > 0)
      continue;
    return InvalidArgument("the edge from set {} to set {} joins no posts",
                           edge.a, edge.b);
  }
  std::vector<uint32_t> same(graph.size());
  std::iota(same.begin(), same.end(), 0);
  edges = SortByRank(edges, same);

  const auto check = [&](size_t task, int /*worker*/) {
    const size_t end = std::min(edges.size(), (task + 1) * kEdgesPerTask);
    for (size_t i = task * kEdgesPerTask; i < end; ++i) {
      const auto [a, b, weight] = edges[i];
      if (i + kLookAhead < end)
        __builtin_prefetch(input_.sets[edges[i + kLookAhead].b].data());
      const double truth =
          input_.similarity.Between(input_.sets[a], input_.sets[b]);
      if (weight != truth || truth < input_.similarity.threshold()) {
        return InvalidArgument(
            "sets {} and {} have no edge of weight {}: their similarity is {}",
            a, b, weight, truth);
      }
      if (i > 0 && edges[i - 1] == edges[i]) {
        return InvalidArgument("the edge from set {} to set {} is repeated", a,
                               b);
      }
    }
    return absl::OkStatus();
  };
  return ParallelFor(context, "checking the workers' edges",
                     edges.size() / kEdgesPerTask + 1, check);
}

absl::Status Audit::CheckHistogram(const ReducedGraph& graph) const {
  const uint64_t posts =
      std::reduce(input_.twins.begin(), input_.twins.end(), uint64_t{0});
  uint64_t pairs_left = posts * (posts - 1) / 2;
  for (const auto [weight, pairs] : graph.histogram.bars()) {
    if (!(weight >= input_.similarity.threshold() && weight <= 1) ||
        pairs == 0 || pairs > pairs_left) {
      return InvalidArgument("{} posts cannot have {} pairs of weight {}",
                             posts, pairs, weight);
    }
    pairs_left -= pairs;
  }
  PairCounter counter(input_.twins, {}, 1);
  counter.Add(graph.edges, 0);
  return CheckCovers(graph.histogram, counter.Build());
}

absl::Status Audit::CheckSample(const ReducedGraph& graph) const {
  Sample kept;
  Tally(graph.edges, kept);
  // With a lower degree, none of a set's edges may be dropped.
  const double enough = min_flow_ / input_.similarity.threshold();
  for (const auto& [set, neighbors] : sample_) {
    const Histogram all = neighbors.Build();
    RETURN_IF_ERROR(CheckCovers(graph.histogram, all));
    const Histogram some = kept[set].Build();
    double degree = 0;
    for (const auto [weight, count] : all.bars()) {
      degree += weight * PairsAt(some, weight);
      if (degree >= enough) break;
      if (PairsAt(some, weight) == count) continue;
      return InvalidArgument("an edge of set {} with weight {} is missing", set,
                             weight);
    }
  }
  return absl::OkStatus();
}

}  // namespace himag
