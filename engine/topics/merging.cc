#include "engine/topics/merging.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <queue>
#include <utility>

#include "engine/lambdacc/weight_sums.h"
#include "engine/topics/padded.h"
#include "util/status.h"

namespace himag {
namespace {

// The affinity that merges two groups, in a graph whose groups keep all their
// weight inside. The less they keep, the more widely a subject's weight is
// spread over pairs of its groups, so this falls with the cube of that share.
// Below kLeastKept, what leaves is mostly noise, and it falls no further.
constexpr double kLeastAffinity = 0.155;
constexpr double kLeastKept = 0.38;
// Among more groups, the best partner is more often an accident. So that floor
// rises in step with the posts beyond kCrowd, up to a limit.
constexpr double kCrowd = 18000;
constexpr double kMostCrowding = 4;
// The weight between two groups grows by this times the cosine of their key
// terms.
constexpr double kKeyTermBonus = 4;
// Chance spreads the weight that leaves groups in proportion to their volumes.
// Two groups need this many times their part of it, and more by kGiantPenalty
// times their share of the graph, so that no giant snowballs.
constexpr double kChanceFactor = 1.5;
constexpr double kGiantPenalty = 2.5;
// Chance takes no more off an affinity than this times the share of weight that
// leaves groups. So the parts of a subject that fills most of the graph still
// merge.
constexpr double kMostChance = 1;
// One post on two subjects proves no tie between them. So two groups also need
// this share of what leaves a mean post, times the squared odds, up to a limit,
// that an edge leaves its group.
constexpr double kStrayShare = 0.15;
constexpr double kMostOdds = 2;
// How much the previous topics raise or lower an affinity.
constexpr double kInertia = 4;

class GroupMerger {
 public:
  GroupMerger(GroupGraph graph, MergeOptions options)
      : groups_(std::move(graph.groups)),
        options_(std::move(options)),
        leaders_(groups_.size()),
        sums_(groups_.size()) {
    std::iota(leaders_.begin(), leaders_.end(), 0);
    options_.old_topics.resize(groups_.size(), kNone);
    options_.key_terms.resize(groups_.size());
    double inner = 0;
    double posts = 0;
    for (uint32_t group = 0; group < groups_.size(); ++group) {
      inner += groups_[group].inner;
      volume_ += groups_[group].volume;
      posts += groups_[group].size;
      counted_ += Counts(group);
    }
    if (inner == 0) return;
    const double kept = inner / volume_;
    chance_ = options_.noise * kChanceFactor * (1 - kept) / volume_;
    const double odds = std::min((1 - kept) / kept, kMostOdds);
    stray_ = options_.noise * options_.noise * kStrayShare * odds * odds *
             (volume_ - inner) / posts;
    if (options_.count == 0) {
      most_chance_ = kMostChance * (1 - kept);
      const double crowding = std::clamp(posts / kCrowd, 1.0, kMostCrowding);
      const double floor = crowding * std::pow(kLeastKept, 3);
      least_affinity_ =
          options_.noise * kLeastAffinity * std::max(std::pow(kept, 3), floor);
    }
  }

  absl::StatusOr<Partition> Run(const Context& context) {
    for (uint32_t group = 0; group < groups_.size(); ++group) Offer(group);
    while (!queue_.empty() && counted_ > options_.count) {
      RETURN_IF_ERROR(context.Progress("merging groups", 0));
      const auto [promised, group] = queue_.top();
      queue_.pop();
      if (leaders_[group] != group) continue;
      const Partner partner = BestPartner(group);
      if (partner.group == kNone) continue;
      if (partner.affinity < promised) {  // Another pair may now be ahead.
        queue_.emplace(partner.affinity, group);
      } else {
        Offer(Merge(group, partner));
      }
    }
    for (uint32_t group = 0; group < groups_.size(); ++group) {
      leaders_[group] = LeaderOf(group);
    }
    return leaders_;
  }

 private:
  struct Partner {
    uint32_t group;
    double weight;
    double affinity;
  };

  uint32_t Counts(uint32_t group) const {
    return groups_[group].size >= std::max(options_.least_size, 1U) ? 1 : 0;
  }

  uint32_t LeaderOf(uint32_t group) {
    while (leaders_[group] != group) {
      leaders_[group] = leaders_[leaders_[group]];
      group = leaders_[group];
    }
    return group;
  }

  double Affinity(uint32_t a, uint32_t b, double weight) const {
    const GroupGraph::Group& x = groups_[a];
    const GroupGraph::Group& y = groups_[b];
    const double penalty = 1 + kGiantPenalty * (x.volume + y.volume) / volume_;
    const double chance = chance_ * penalty * (x.volume * y.volume);
    const double inner = std::sqrt(x.inner * y.inner);
    const double affinity =
        (weight - stray_) / inner - std::min(chance / inner, most_chance_);
    const Partition& old = options_.old_topics;
    if (old[a] == kNone || old[b] == kNone || affinity < 0) return affinity;
    return old[a] == old[b] ? affinity * kInertia : affinity / kInertia;
  }

  // Its group is kNone if none has the least affinity. Also brings the links of
  // `group` up to date with the merges so far.
  Partner BestPartner(uint32_t group) {
    std::vector<GroupGraph::Link>& links = groups_[group].links;
    for (const auto& [other, weight] : links) {
      sums_.Add(LeaderOf(other), weight);
    }
    links.clear();
    Partner best = {kNone, 0, least_affinity_};
    sums_.Drain([&](uint32_t other, double weight) {
      if (other == group) return;
      links.push_back({other, weight});
      if (groups_[group].inner == 0 || groups_[other].inner == 0) return;
      const double most = Affinity(group, other, weight * (1 + kKeyTermBonus));
      if (most <= best.affinity) return;
      const double cosine =
          options_.key_terms[group].Cosine(options_.key_terms[other]);
      const double affinity =
          Affinity(group, other, weight * (1 + kKeyTermBonus * cosine));
      if (affinity > best.affinity) best = {other, weight, affinity};
    });
    return best;
  }

  void Offer(uint32_t group) {
    const Partner partner = BestPartner(group);
    if (partner.group != kNone) queue_.emplace(partner.affinity, group);
  }

  // Returns the group that stands for both.
  uint32_t Merge(uint32_t group, const Partner& partner) {
    uint32_t large = group;
    uint32_t small = partner.group;
    if (groups_[large].size < groups_[small].size) std::swap(large, small);
    counted_ -= Counts(large) + Counts(small);
    const GroupGraph::Group absorbed = std::exchange(groups_[small], {});
    GroupGraph::Group& merged = groups_[large];
    merged.links.insert(merged.links.end(), absorbed.links.begin(),
                        absorbed.links.end());
    merged.inner += absorbed.inner + 2 * partner.weight;
    merged.volume += absorbed.volume;
    merged.size += absorbed.size;
    counted_ += Counts(large);
    leaders_[small] = large;
    options_.key_terms[large].Add(options_.key_terms[small]);
    Partition& old = options_.old_topics;
    if (old[large] == kNone) old[large] = old[small];
    return large;
  }

  std::vector<GroupGraph::Group> groups_;
  MergeOptions options_;
  Partition leaders_;
  WeightSums sums_;
  // Groups, by the affinity that they had to their best partner when queued.
  std::priority_queue<std::pair<double, uint32_t>> queue_;
  double volume_ = 0;
  double chance_ = 0;  // For each unit of the product of two volumes.
  double most_chance_ = std::numeric_limits<double>::infinity();
  double stray_ = 0;
  double least_affinity_ = -std::numeric_limits<double>::infinity();
  uint32_t counted_ = 0;  // How many groups have the least size.
};

}  // namespace

GroupGraph::GroupGraph(const Network& network, const Partition& partition,
                       int threads) {
  const auto members = MembersOfGroups(partition);
  groups.resize(members.size());
  std::vector<Padded<WeightSums>> scratch(threads,
                                          {WeightSums(members.size())});
  ParallelFor(threads, members.size(), [&](size_t index, int worker) {
    WeightSums& sums = scratch[worker].value;
    for (const uint32_t vertex : members[index]) {
      network.ForEachNeighbor(vertex, [&](uint32_t other, double weight) {
        if (partition[other] != kNone) sums.Add(partition[other], weight);
      });
    }
    Group group;
    group.size = members[index].size();
    group.inner = sums[index];
    sums.Drain([&](uint32_t other, double weight) {
      group.volume += weight;
      if (other != index) group.links.push_back({other, weight});
    });
    groups[index] = std::move(group);
  });
}

uint32_t LeastTopicSize(size_t posts, uint32_t count) {
  constexpr double kLeastShareOfMean = 0.05;
  if (count == 0) return 0;
  return static_cast<uint32_t>(kLeastShareOfMean * static_cast<double>(posts) /
                               count);
}

absl::StatusOr<Partition> MergeGroups(GroupGraph graph, MergeOptions options,
                                      const Context& context) {
  return GroupMerger(std::move(graph), std::move(options)).Run(context);
}

}  // namespace himag
