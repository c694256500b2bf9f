#include "engine/topics/search.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <utility>

#include "engine/lambdacc/leiden.h"
#include "engine/topics/arrivals.h"
#include "engine/topics/evidence.h"
#include "engine/topics/glue.h"
#include "engine/topics/merging.h"
#include "engine/topics/wording.h"
#include "util/status.h"

namespace himag {
namespace {

// Groups are found at the resolution that modularity has in a graph of this
// many posts, so that their size does not grow with the graph.
constexpr double kPostsPerResolution = 1000;
// Merging cannot part what one group holds, and a few thousand posts may have a
// hundred subjects. So up to kFineResolution, fewer posts raise the resolution.
constexpr double kPostsPerFineResolution = 400;
constexpr double kFineResolution = 6;
constexpr double kLeastResolution = 2;
// Where more groups are needed: how often the resolution may be doubled, and
// about how many fine groups a unit of it gives.
constexpr int kMostDoublings = 12;
constexpr double kGroupsPerResolution = 4;
// How often posts are moved by their words: between groups, and between topics
// when all groups are reviewed, and when they are only extended.
constexpr int kGroupSweeps = 2;
constexpr int kSweeps = 3;
constexpr int kWeekSweeps = 1;
// A topic has no subject if the focus of its Glue is below kLeastFocus, and
// below kLeastShareOfFocus times the mean. Nor has it one if its own terms are
// less than kLeastOwn of them and the small words together, or if less than
// kLeastSubstance of its Glue is left without small and two everyday words.
constexpr double kLeastFocus = 0.37;
constexpr double kLeastShareOfFocus = 0.68;
constexpr double kLeastOwn = 0.35;
constexpr double kLeastSubstance = 0.15;
// A topic that was shown or hidden stays so until it is beyond those limits by
// this factor.
constexpr double kGlueMargin = 1.3;
// A group with a larger share of small words does not merge with subjects.
constexpr double kMostSmallShare = 0.4;
constexpr double kMostNoise = 2;  // See MergeOptions::noise.
// Where a number of topics is asked for: how often it is aimed at, and by what
// share it may be missed.
constexpr int kMostAims = 4;
constexpr double kTolerance = 0.1;

// Whether small words make up `glue`, or they and two everyday words. The
// higher `leeway` is, the more of them that takes.
bool LacksSubstance(const Glue& glue, double leeway) {
  const double not_small = 1 - glue.small_share;
  const double small_or_own = glue.small_share + glue.own_share;
  return glue.own_share * leeway < kLeastOwn * small_or_own ||
         (not_small - glue.everyday_share) * leeway < kLeastSubstance;
}

class TopicSearch {
 public:
  TopicSearch(const VoicedGraph& graph, const Corpus& corpus,
              const TopicPlacement& before, const Context& context)
      : graph_(graph),
        corpus_(corpus),
        before_(before),
        context_(context),
        unsettled_(before.known.size(), true) {
    // Without words all groups are always reviewed, since other edges can
    // change between old vertices.
    const std::optional<uint64_t> unreviewed = CountUnreviewed(before);
    if (unreviewed && has_words()) {
      unreviewed_ = *unreviewed;
      reviews_all_ = false;
      unsettled_ = FindUnsettled(graph, before.known);
    }
  }

  // Sets the groups: at least `least`, if the graph has so many.
  absl::Status FindGroups(uint32_t least) {
    const auto linked = std::ranges::count_if(
        graph_.degrees, [](double mass) { return mass > 0; });
    const auto posts = static_cast<double>(linked);
    const double fine = std::clamp(posts / kPostsPerFineResolution,
                                   kLeastResolution, kFineResolution);
    const double usual = std::max(fine, posts / kPostsPerResolution);
    if (reviews_all_) {
      RETURN_IF_ERROR(ReviewGroups(usual * graph_.neutral_lambda, least));
    } else {
      // About what it took to reach `least`, or as many as there were.
      const size_t reached =
          std::min<size_t>(least, CountGroups(before_.groups));
      const double resolution = std::max(usual, reached / kGroupsPerResolution);
      const double lambda = resolution * graph_.neutral_lambda;
      groups_ = ExtendGroups(graph_, lambda, before_.groups, unsettled_);
      corpus_.voices.DropQuiet(groups_);
      CloseGaps(groups_);
    }
    if (has_words()) group_glues_ = FindGlue(corpus_, groups_);
    return absl::OkStatus();
  }

  // Merges the groups into `count` topics or, if that is 0, as far as their
  // affinities go.
  absl::StatusOr<FoundTopics> Find(uint32_t count) const {
    const uint32_t least_size = LeastTopicSize(groups_.size(), count);
    Partition topics(groups_.size(), kNone);
    RETURN_IF_ERROR(Merge(/*small=*/false,
                          {.count = count, .least_size = least_size}, topics));
    RETURN_IF_ERROR(Merge(/*small=*/true, {}, topics));
    const std::vector<uint32_t> sizes = GroupSizes(topics);
    for (uint32_t& topic : topics) {
      if (topic != kNone && sizes[topic] < least_size) topic = kNone;
    }
    Partition shown = topics;
    if (has_words()) {
      ASSIGN_OR_RETURN(WordedTopics worded, ReadWords(std::move(topics)));
      topics = std::move(worded.topics);
      CloseGaps(topics);
      shown = topics;
      HideWithoutSubject(shown);
      HideSilent(worded.evidence, shown);
    }
    corpus_.voices.DropDominant(shown);
    corpus_.voices.DropQuiet(shown);
    return FoundTopics{groups_, std::move(topics), unreviewed_,
                       std::move(shown)};
  }

 private:
  bool has_words() const { return corpus_.terms.term_count() > 0; }

  // Doubles `lambda` until there are `least` groups. Groups that get too small
  // dissolve, so their number has a peak, and the search ends there at the
  // latest.
  absl::Status ReviewGroups(double lambda, uint32_t least) {
    for (int step = 0; step < kMostDoublings; ++step, lambda *= 2) {
      ASSIGN_OR_RETURN(Partition groups,
                       LeidenRound(graph_.network, graph_.degrees, lambda,
                                   before_.groups, context_));
      corpus_.voices.DropQuiet(groups);
      CloseGaps(groups);
      if (has_words()) RETURN_IF_ERROR(CleanGroups(groups));
      const size_t count = CountGroups(groups);
      const size_t most = CountGroups(groups_);
      if (step == 0 || count > most) groups_ = std::move(groups);
      if (count >= least || count < (1 - kTolerance) * most) break;
    }
    return absl::OkStatus();
  }

  // Moves the posts between groups by their words. That undoes the ties which
  // stray posts make between groups, and dissolves groups that chance has made.
  absl::Status CleanGroups(Partition& groups) const {
    const Partition no_homes(groups.size(), kNone);
    std::vector<uint32_t> all(groups.size());
    std::iota(all.begin(), all.end(), 0);
    ASSIGN_OR_RETURN(WordedTopics worded,
                     MoveByWords(corpus_, std::move(groups), no_homes,
                                 std::move(all), kGroupSweeps, context_));
    groups = std::move(worded.topics);
    corpus_.voices.DropQuiet(groups);
    CloseGaps(groups);
    return absl::OkStatus();
  }

  // Merges the groups that are mostly `small` words, or else the others, and
  // sets the `topics` of their posts. Each kind is merged in a graph of its
  // own, so that ties to a language say nothing of what chance is among
  // subjects.
  absl::Status Merge(bool small, MergeOptions options,
                     Partition& topics) const {
    Partition groups = groups_;
    for (uint32_t& group : groups) {
      if (group == kNone) continue;
      const bool is_small =
          has_words() && group_glues_[group].small_share > kMostSmallShare;
      if (is_small != small) group = kNone;
    }
    if (!small) {
      // The more posts are only chatter, the more of the ties between the
      // others are accidents of wording too.
      const auto grouped = [](const Partition& partition) {
        return 1.0 + std::ssize(partition) -
               std::ranges::count(partition, kNone);
      };
      options.noise = std::min(grouped(groups_) / grouped(groups), kMostNoise);
    }
    options.old_topics = Majorities(groups, before_.topics);
    for (const Glue& glue : group_glues_) {
      options.key_terms.push_back(glue.key_terms);
    }
    ASSIGN_OR_RETURN(
        const Partition leaders,
        MergeGroups(GroupGraph(corpus_.network, groups, corpus_.threads),
                    std::move(options), context_));
    for (size_t vertex = 0; vertex < groups.size(); ++vertex) {
      if (groups[vertex] != kNone) topics[vertex] = leaders[groups[vertex]];
    }
    return absl::OkStatus();
  }

  // Moves the unsettled posts by their words, those that are not at home, and
  // those that were background.
  absl::StatusOr<WordedTopics> ReadWords(Partition topics) const {
    const Partition homes = ReturnHome(topics);
    std::vector<uint32_t> movers;
    for (uint32_t vertex = 0; vertex < topics.size(); ++vertex) {
      if (unsettled_[vertex] || before_.themes[vertex] == kNone ||
          topics[vertex] != homes[vertex]) {
        movers.push_back(vertex);
      }
    }
    return MoveByWords(corpus_, std::move(topics), homes, std::move(movers),
                       reviews_all_ ? kSweeps : kWeekSweeps, context_);
  }

  // Makes background of the posts whose words say next to nothing.
  void HideSilent(std::span<const float> evidence, Partition& topics) const {
    for (size_t vertex = 0; vertex < topics.size(); ++vertex) {
      const bool was_shown = before_.themes[vertex] != kNone;
      const double least = was_shown ? kLeastEvidence / 2 : kLeastEvidence;
      if (evidence[vertex] < least) topics[vertex] = kNone;
    }
  }

  // Returns for each old post the topic that carries on its previous one. Words
  // had moved many posts out of their group's topic, so this puts them back in
  // `topics`, unless their group has become part of a new topic.
  Partition ReturnHome(Partition& topics) const {
    Partition heirs = Majorities(before_.topics, topics);
    auto unused = static_cast<uint32_t>(GroupSizes(topics).size());
    std::vector<bool> is_heir(unused);
    for (uint32_t& heir : heirs) {
      if (heir == kNone) {
        heir = unused++;
      } else {
        is_heir[heir] = true;
      }
    }
    Partition homes(topics.size(), kNone);
    for (size_t vertex = 0; vertex < topics.size(); ++vertex) {
      if (before_.topics[vertex] == kNone) continue;
      homes[vertex] = heirs[before_.topics[vertex]];
      uint32_t& topic = topics[vertex];
      if (topic == kNone || is_heir[topic]) topic = homes[vertex];
    }
    return homes;
  }

  // Makes background of the topics that have no subject.
  void HideWithoutSubject(Partition& topics) const {
    const std::vector<Glue> glues = FindGlue(corpus_, topics);
    double total_focus = 0;
    double posts = 0;
    for (const uint32_t topic : topics) {
      if (topic == kNone) continue;
      total_focus += glues[topic].focus;
      ++posts;
    }
    if (posts == 0) return;
    const double least_focus =
        std::min(kLeastFocus, kLeastShareOfFocus * total_focus / posts);
    // Above 0 for a topic if more of its posts were shown than hidden.
    std::vector<int64_t> balance(glues.size());
    for (size_t vertex = 0; vertex < topics.size(); ++vertex) {
      if (topics[vertex] == kNone || before_.topics[vertex] == kNone) continue;
      balance[topics[vertex]] += before_.themes[vertex] == kNone ? -1 : 1;
    }
    for (uint32_t& topic : topics) {
      if (topic == kNone) continue;
      double leeway = 1;
      if (balance[topic] > 0) leeway = kGlueMargin;
      if (balance[topic] < 0) leeway = 1 / kGlueMargin;
      const Glue& glue = glues[topic];
      if (glue.focus * leeway < least_focus || LacksSubstance(glue, leeway)) {
        topic = kNone;
      }
    }
  }

  const VoicedGraph& graph_;
  const Corpus& corpus_;
  const TopicPlacement& before_;
  const Context& context_;
  bool reviews_all_ = true;
  uint64_t unreviewed_ = 0;
  std::vector<bool> unsettled_;  // By vertex: it may change its place.
  Partition groups_;
  std::vector<Glue> group_glues_;  // Empty without words.
};

}  // namespace

absl::StatusOr<FoundTopics> FindTopics(const VoicedGraph& graph,
                                       const Corpus& corpus,
                                       const TopicPlacement& before,
                                       uint32_t wanted,
                                       const Context& context) {
  TopicSearch search(graph, corpus, before, context);
  RETURN_IF_ERROR(search.FindGroups(wanted + wanted / 2));
  ASSIGN_OR_RETURN(FoundTopics best, search.Find(wanted));
  if (wanted == 0) return best;

  // Some topics turn out to have no subject, or lose their posts to others.
  const auto shortfall = [&](const FoundTopics& found) {
    return wanted - static_cast<double>(CountGroups(found.shown));
  };
  double missing = shortfall(best);
  double count = wanted;
  for (int aim = 1; aim < kMostAims; ++aim) {
    if (std::abs(missing) <= kTolerance * wanted) break;
    count = std::max(1.0, count + missing);
    ASSIGN_OR_RETURN(FoundTopics found,
                     search.Find(static_cast<uint32_t>(count)));
    missing = shortfall(found);
    const bool closer = std::abs(missing) < std::abs(shortfall(best));
    if (closer || CountGroups(best.shown) == 0) best = std::move(found);
  }
  return best;
}

}  // namespace himag
