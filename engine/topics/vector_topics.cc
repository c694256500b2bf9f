#include "engine/topics/vector_topics.h"

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "engine/lambdacc/leiden.h"
#include "engine/lambdacc/weight_sums.h"
#include "engine/ranks.h"
#include "engine/topics/arrivals.h"
#include "engine/topics/ladder.h"
#include "engine/topics/merging.h"
#include "util/status.h"

namespace himag {
namespace {

// Subtopics are found at four times the resolution of the topics, and keep this
// share of their weight inside.
constexpr size_t kRungsToSubtopics = 2 * kRungsPerDoubling;
constexpr double kLeastInside = 0.5;
// Between reviews, the resolution is that at which two groups of the typical
// size would merge if this share of their weight joined them.
constexpr double kMergingTie = 1.0 / 32;
// A post without a topic may be on a new subject if this share of its weight
// goes to other such posts.
constexpr double kNovelShare = 1.0 / 3;
// A subject is an old topic if their tie is this share of the weight of either.
constexpr double kSameSubjectTie = 0.25;
// Between reviews, the topics that are asked for may grow in number by 1 in
// this many.
constexpr uint32_t kTopicsPerSpare = 10;

// The λ that suits `groups`: see kMergingTie.
double LambdaOfGroups(const VoicedGraph& graph, const Partition& groups) {
  double volume = 0;
  double squares = 0;
  for (const double mass : SumByGroup(groups, graph.degrees)) {
    volume += mass;
    squares += mass * mass;
  }
  return squares == 0 ? graph.neutral_lambda : kMergingTie * volume / squares;
}

// The posts without a topic that are mostly near to other such posts.
std::vector<uint32_t> FindNovel(const VoicedGraph& graph,
                                const Partition& topics) {
  std::vector<uint32_t> novel;
  for (uint32_t vertex = 0; vertex < topics.size(); ++vertex) {
    if (topics[vertex] != kNone) continue;
    double unplaced = 0;
    graph.network.ForEachNeighbor(vertex, [&](uint32_t other, double weight) {
      if (topics[other] == kNone) unplaced += weight;
    });
    if (unplaced > kNovelShare * graph.degrees[vertex]) novel.push_back(vertex);
  }
  return novel;
}

// Clusters some `vertices`, ascending, by the edges among them. The result is
// over the whole graph, with all others as background.
absl::StatusOr<Partition> ClusterAmong(const VoicedGraph& graph,
                                       const std::vector<uint32_t>& vertices,
                                       double lambda, const Context& context) {
  const std::vector<uint32_t> places = RanksOf(vertices, graph.network.size());
  std::vector<Edge> edges;
  std::vector<double> masses;
  for (const uint32_t vertex : vertices) {
    masses.push_back(graph.degrees[vertex]);
    graph.network.ForEachNeighbor(vertex, [&](uint32_t other, double weight) {
      if (other < vertex || places[other] == kNone) return;
      edges.push_back({places[vertex], places[other], weight});
    });
  }
  const Network network(std::exchange(edges, {}), masses.size());
  ASSIGN_OR_RETURN(const Partition found,
                   LeidenRound(network, masses, lambda,
                               Partition(masses.size(), kNone), context));
  Partition clusters = places;
  for (uint32_t& place : clusters) {
    if (place != kNone) place = found[place];
  }
  return clusters;
}

// Returns `old_topics` with each of the `subjects` as a topic of its own, or as
// part of the old topic that it is closely tied to.
Partition AddSubjects(const VoicedGraph& graph, const Partition& old_topics,
                      const Partition& subjects) {
  const std::vector<double> volumes = SumByGroup(old_topics, graph.degrees);
  Partition topics = old_topics;
  auto unused = static_cast<uint32_t>(volumes.size());
  WeightSums ties(volumes.size());
  for (const std::vector<uint32_t>& members : MembersOfGroups(subjects)) {
    double volume = 0;
    for (const uint32_t vertex : members) {
      volume += graph.degrees[vertex];
      graph.network.ForEachNeighbor(vertex, [&](uint32_t other, double weight) {
        if (old_topics[other] != kNone) ties.Add(old_topics[other], weight);
      });
    }
    uint32_t home = unused++;
    double strongest = 0;
    ties.Drain([&](uint32_t topic, double tie) {
      if (tie < kSameSubjectTie * std::min(volume, volumes[topic])) return;
      if (tie <= strongest) return;
      home = topic;
      strongest = tie;
    });
    for (const uint32_t vertex : members) topics[vertex] = home;
  }
  return topics;
}

// The index of the broadest rung with `wanted` groups that are large enough, or
// else of the one with the most.
size_t RungWithCount(const Ladder& ladder, uint32_t wanted) {
  const double least_size = std::max<double>(
      kLeastVoices, LeastTopicSize(ladder[0].groups.size(), wanted));
  size_t best = 0;
  int64_t most = 0;
  for (size_t i = 0; i < ladder.size(); ++i) {
    const int64_t count = std::ranges::count_if(
        GroupSizes(ladder[i].groups),
        [&](uint32_t size) { return size >= least_size; });
    if (count < most) continue;
    best = i;
    most = std::min<int64_t>(count, wanted);
  }
  return best;
}

// Merges `topics` until `count` are large enough, and drops the others. Does
// nothing if `count` is 0, or if there are no more topics than that.
absl::Status MergeDownTo(const VoicedGraph& graph, uint32_t count,
                         const Context& context, Partition& topics) {
  if (count == 0) return absl::OkStatus();
  graph.voices.DropQuiet(topics);
  if (CountGroups(topics) <= count) return absl::OkStatus();
  const uint32_t least_size = LeastTopicSize(topics.size(), count);
  ASSIGN_OR_RETURN(
      const Partition leaders,
      MergeGroups(GroupGraph(graph.network, topics, context.threads),
                  {.count = count, .least_size = least_size}, context));
  for (uint32_t& topic : topics) {
    if (topic != kNone) topic = leaders[topic];
  }
  const std::vector<uint32_t> sizes = GroupSizes(topics);
  for (uint32_t& topic : topics) {
    if (topic != kNone && sizes[topic] < least_size) topic = kNone;
  }
  return absl::OkStatus();
}

// Sets the groups and the topics, from nothing.
absl::Status ReviewAll(const VoicedGraph& graph, uint32_t wanted,
                       const Context& context, FoundTopics& found) {
  ASSIGN_OR_RETURN(const Ladder ladder, BuildLadder(graph, wanted, context));
  size_t chosen = ChooseRung(graph, ladder);
  if (wanted > 0 && CountGroups(ladder[chosen].groups) != wanted) {
    chosen = RungWithCount(ladder, wanted);
  }
  const std::vector<bool> all(graph.network.size(), true);
  const auto smooth = [&](const Rung& rung) {
    return ExtendGroups(graph, rung.resolution * graph.neutral_lambda,
                        rung.groups, all);
  };
  const size_t finer = chosen - std::min(chosen, kRungsToSubtopics);
  InParallel(
      context.threads, [&] { found.topics = smooth(ladder[chosen]); },
      [&] { found.groups = smooth(ladder[finer]); });
  return MergeDownTo(graph, wanted, context, found.topics);
}

// Sets the groups and the topics, by adding to those of `before`.
absl::Status PlaceArrivals(const VoicedGraph& graph,
                           const TopicPlacement& before, uint32_t wanted,
                           const Context& context, FoundTopics& found) {
  const double lambda = LambdaOfGroups(graph, before.topics);
  ASSIGN_OR_RETURN(
      const Partition subjects,
      ClusterAmong(graph, FindNovel(graph, before.topics), lambda, context));
  std::vector<bool> unsettled = FindUnsettled(graph, before.known);
  found.groups = ExtendGroups(graph, LambdaOfGroups(graph, before.groups),
                              before.groups, unsettled);
  for (size_t vertex = 0; vertex < unsettled.size(); ++vertex) {
    if (before.topics[vertex] == kNone) unsettled[vertex] = true;
  }
  found.topics = ExtendGroups(
      graph, lambda, AddSubjects(graph, before.topics, subjects), unsettled);
  return MergeDownTo(graph, wanted + wanted / kTopicsPerSpare, context,
                     found.topics);
}

// Makes background of the groups that keep too little of their weight inside.
void DropLoose(const VoicedGraph& graph, Partition& groups) {
  const std::vector<double> volumes = SumByGroup(groups, graph.degrees);
  const std::vector<double> inside =
      SumByGroup(groups, graph.WeightsWithin(groups));
  for (uint32_t& group : groups) {
    if (inside[group] <= kLeastInside * volumes[group]) group = kNone;
  }
}

// Puts all copies where the one with the most weight is. The others may have
// only each other as neighbours.
void GatherCopies(const VoicedGraph& graph, FoundTopics& found) {
  const Partition& blocks = graph.voices.blocks();
  Partition heaviest(blocks.size(), kNone);
  for (uint32_t vertex = 0; vertex < blocks.size(); ++vertex) {
    uint32_t& leader = heaviest[blocks[vertex]];
    if (leader == kNone || graph.degrees[vertex] > graph.degrees[leader]) {
      leader = vertex;
    }
  }
  for (uint32_t vertex = 0; vertex < blocks.size(); ++vertex) {
    const uint32_t leader = heaviest[blocks[vertex]];
    found.groups[vertex] = found.groups[leader];
    found.topics[vertex] = found.topics[leader];
  }
}

}  // namespace

absl::StatusOr<FoundTopics> FindVectorTopics(const VoicedGraph& graph,
                                             const TopicPlacement& before,
                                             uint32_t wanted,
                                             const Context& context) {
  FoundTopics found;
  if (const std::optional<uint64_t> unreviewed = CountUnreviewed(before)) {
    found.unreviewed = *unreviewed;
    RETURN_IF_ERROR(PlaceArrivals(graph, before, wanted, context, found));
  } else {
    RETURN_IF_ERROR(ReviewAll(graph, wanted, context, found));
  }
  DropLoose(graph, found.groups);
  GatherCopies(graph, found);
  for (Partition* level : {&found.groups, &found.topics}) {
    graph.voices.DropQuiet(*level);
    CloseGaps(*level);
  }
  found.shown = found.topics;
  graph.voices.DropDominant(found.shown);
  graph.voices.DropQuiet(found.shown);
  return found;
}

}  // namespace himag
