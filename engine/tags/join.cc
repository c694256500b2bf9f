#include "engine/tags/join.h"

#include <algorithm>
#include <memory>
#include <vector>

#include "util/status.h"

namespace himag {
namespace {

constexpr size_t kProbesPerTask = 256;
constexpr size_t kEdgesPerDelivery = 1 << 14;

// One thread's part of a join.
class Prober {
 public:
  // `is_probe` is 1 for the probes, and all sets from `probes_from` on are.
  Prober(const JoinInput& input, std::span<const uint8_t> is_probe,
         uint32_t probes_from)
      : input_(input),
        is_probe_(is_probe),
        probes_from_(probes_from),
        weights_(input.similarity.tag_count()),
        seen_by_(input.sets.size(), kNone) {}

  EdgeList& edges() { return edges_; }

  void Probe(uint32_t set) {
    if (input_.twins[set] == 0) return;
    const Similarity& similarity = input_.similarity;
    const std::span<const uint32_t> others = Distinct(set);
    const uint64_t size = input_.index.SizeOf(set);
    for (const uint32_t other : others)
      __builtin_prefetch(input_.sets[other].data());
    size_t count = edges_.size();
    edges_.resize(count + others.size() + 1);
    const auto offer = [&](uint32_t other, uint64_t shared, bool wanted) {
      const double weight = similarity.FromSizes(
          static_cast<int64_t>(shared),
          static_cast<int64_t>(size + input_.index.SizeOf(other)));
      edges_[count] = {set, other, weight};
      count += wanted & (weight >= similarity.threshold());
    };
    offer(set, size, input_.twins[set] > 1);

    for (const uint32_t tag : input_.sets[set])
      weights_[tag] = similarity.WeightOf(tag);
    for (const uint32_t other : others) {
      uint64_t shared = 0;
      for (const uint32_t tag : input_.sets[other]) shared += weights_[tag];
      offer(other, shared, input_.twins[other] > 0);
    }
    for (const uint32_t tag : input_.sets[set]) weights_[tag] = 0;
    edges_.resize(count);
  }

 private:
  // The candidates of `set`, once each, less those that will find it
  // themselves.
  std::span<const uint32_t> Distinct(uint32_t set) {
    std::span<uint32_t> found =
        input_.index.Candidates(set, std::max(set, probes_from_), candidates_);
    size_t count = 0;
    for (const uint32_t other : found) {
      found[count] = other;
      count += seen_by_[other] != set ? 1 : 0;
      seen_by_[other] = set;
    }
    found = found.first(count);
    if (set >= probes_from_) return found;
    return {found.begin(),
            std::remove_if(found.begin(), found.end(), [&](uint32_t other) {
              return other >= set && is_probe_[other] != 0;
            })};
  }

  const JoinInput input_;
  const std::span<const uint8_t> is_probe_;
  const uint32_t probes_from_;
  std::vector<uint32_t> weights_;  // Of the probe's tags; 0 for all others.
  std::vector<uint32_t> seen_by_;
  Buffer<uint32_t> candidates_;
  EdgeList edges_;
};

absl::Status ProbeAll(const JoinInput& input, std::span<const uint32_t> probes,
                      std::span<const uint8_t> is_probe, uint32_t probes_from,
                      const Context& context, const EdgeSink& sink) {
  // Apart, so that threads do not write to one cache line.
  std::vector<std::unique_ptr<Prober>> probers(context.threads);
  const size_t tasks = (probes.size() + kProbesPerTask - 1) / kProbesPerTask;
  return ParallelFor(
      context, "linking posts", tasks, [&](size_t task, int worker) {
        std::unique_ptr<Prober>& prober = probers[worker];
        if (!prober)
          prober = std::make_unique<Prober>(input, is_probe, probes_from);
        const size_t end = std::min(probes.size(), (task + 1) * kProbesPerTask);
        for (size_t i = task * kProbesPerTask; i < end; ++i) {
          prober->Probe(probes[i]);
          if (prober->edges().size() >= kEdgesPerDelivery || i + 1 == end) {
            RETURN_IF_ERROR(sink(prober->edges(), worker));
            prober->edges().clear();
          }
        }
        return absl::OkStatus();
      });
}

}  // namespace

absl::Status Join(const JoinInput& input, std::span<const uint32_t> probes,
                  const Context& context, const EdgeSink& sink) {
  std::vector<uint8_t> is_probe(input.sets.size());
  for (const uint32_t set : probes) is_probe[set] = 1;
  uint32_t probes_from = input.sets.size();
  while (probes_from > 0 && is_probe[probes_from - 1] != 0) --probes_from;
  return ProbeAll(input, probes, is_probe, probes_from, context, sink);
}

absl::Status JoinShard(const JoinInput& input, Shard shard,
                       const Context& context, const EdgeSink& sink) {
  // Multiples of the golden ratio spread every run of sets evenly, and unlike
  // a remainder they do so also where the posts have a period.
  std::vector<uint32_t> probes;
  for (uint32_t set = 0; set < input.sets.size(); ++set) {
    const uint32_t fraction = set * 0x9E3779B9U;
    if (uint64_t{fraction} * shard.count >> 32 == shard.index)
      probes.push_back(set);
  }
  // Every set is a probe in some shard.
  return ProbeAll(input, probes, {}, 0, context, sink);
}

}  // namespace himag
