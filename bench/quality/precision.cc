// The preset `precise` against igraph's Leiden, on posts.

#include <zlib.h>

#include <algorithm>
#include <numeric>

#include "bench/quality/parts.h"
#include "bench/support/data.h"
#include "bench/support/leiden.h"
#include "bench/support/measure.h"
#include "engine/clusters/preset.h"
#include "engine/data/hashtags.h"
#include "engine/himag/himag.h"
#include "engine/scores/evaluation.h"
#include "engine/scores/structure.h"
#include "engine/tags/tag_cohesion.h"
#include "engine/tags/tag_weights.h"

namespace himag::bench {
namespace {

struct Task {
  NodeLog posts;
  LabelSet labels;
};

uint32_t Crc(std::string_view text) {
  return crc32(0, reinterpret_cast<const Bytef*>(text.data()), text.size());
}

// Finds the authors: all of them, or one half of them by their CRC-32.
Task ByAuthor(std::vector<v1::Post> posts, std::optional<uint32_t> half = {}) {
  std::erase_if(posts, [&](const v1::Post& post) {
    return half && Crc(post.author()) % 2 != *half;
  });
  Task task = {LogOf(posts)};
  for (uint32_t node = 0; node < task.posts.size(); ++node) {
    task.labels.classes.emplace_back(node, task.posts.Of(node).author);
  }
  return task;
}

// Hides the tags whose CRC-32 is `third` modulo 3, and finds the edges that
// these alone give.
Task ByHiddenTags(const std::vector<v1::Post>& posts, uint32_t third) {
  std::vector<v1::Post> shown(posts.size());
  std::vector<v1::Post> hidden(posts.size());
  for (size_t i = 0; i < posts.size(); ++i) {
    shown[i].set_id(posts[i].id());
    hidden[i].set_id(posts[i].id());
    const std::vector items(posts[i].tags().begin(), posts[i].tags().end());
    for (const std::string& tag : TagsOf(items, posts[i].caption())) {
      (Crc(tag) % 3 == third ? hidden : shown)[i].add_tags(tag);
    }
  }
  Task task = {LogOf(shown)};
  const PlainGraph links = LinkPosts(LogOf(hidden));
  for (const Edge& edge : links.edges) {
    task.labels.links.emplace_back(edge.a, edge.b);
  }
  return task;
}

// The selected clusters, and in `cohesions` theirs.
Partition RunPreset(const NodeLog& posts, const Preset& preset,
                    const PlainGraph& plain, std::vector<double>& cohesions) {
  const Method& method = HimagMethod();
  Hierarchy tree =
      Must(method.Run({plain.graph()},
                      Must(CompleteParameters(method, preset.parameters)), {}))
          .hierarchy;
  SetCohesionFromTags(posts, Similarity(preset.similarity, posts.tags()), 1,
                      tree);
  Select(preset.selection, posts.size(), tree);
  cohesions.clear();
  for (const Cluster& cluster : tree.clusters) {
    cohesions.push_back(cluster.cohesion);
  }
  return SelectedPartition(tree, posts.size());
}

// A `coverage` of 0 stands for that of HIMAG's defaults.
void Compare(std::string_view name, const Task& task, double coverage = 0) {
  const uint32_t size = task.posts.size();
  std::vector<uint32_t> ranks(size);
  std::iota(ranks.begin(), ranks.end(), 0);
  const Example example(task.labels, ranks, size);
  const auto cut = [&](const Partition& clusters,
                       const std::vector<double>& merits) {
    return Evaluate({clusters, merits, {}, /*min_size=*/3, coverage}, example)
        .pairs;
  };
  const PlainGraph plain = LinkPosts(task.posts);
  std::vector<double> cohesions;
  const Partition usual = RunPreset(task.posts, {}, plain, cohesions);
  if (coverage == 0) coverage = example.links().Score(usual).Coverage();

  // The baseline has the best resolution for each score, and five seeds.
  double their_precision = 0;
  double their_ari = 0;
  for (const double resolution : {0.1, 0.2, 0.3}) {
    constexpr int kSeeds = 5;
    double precision = 0;
    double ari = 0;
    for (uint64_t seed = 1; seed <= kSeeds; ++seed) {
      const Partition found =
          RunLeiden(plain.graph(), {.resolution = resolution, .seed = seed})
              .communities;
      const PairScores scores = cut(found, MeanPairWeights(plain.edges, found));
      precision += scores.PointPrecision() / kSeeds;
      ari += scores.EdgeAri() / kSeeds;
    }
    their_precision = std::max(their_precision, precision);
    their_ari = std::max(their_ari, ari);
  }

  Preset preset = PrecisePreset();
  Check(ComputeTagWeights(task.posts, preset.similarity), "no post has a tag");
  const PlainGraph weighted = LinkPosts(task.posts, preset.similarity);
  const Partition precise = RunPreset(task.posts, preset, weighted, cohesions);
  const PairScores by_weight =
      cut(precise, MeanPairWeights(weighted.edges, precise));
  const PairScores by_cohesion = cut(precise, cohesions);
  const auto beats = [&](const PairScores& ours) {
    return ours.Coverage() >= coverage &&
           ours.PointPrecision() > their_precision &&
           ours.EdgeAri() > their_ari;
  };
  const auto both = [](const PairScores& scores) {
    return fmt::format("{:.4f}, {:.3f}", scores.PointPrecision(),
                       scores.EdgeAri());
  };
  fmt::print(
      "| {} | {:.1f}% | {} | {:.4f}, {:.3f} | {} | {} | {:.1f}% | {} |\n", name,
      100 * coverage, both(example.links().Score(usual)), their_precision,
      their_ari, both(by_weight), both(by_cohesion),
      100 * example.links().Score(precise).Coverage(),
      Verdict(beats(by_weight) && beats(by_cohesion)));
}

}  // namespace

void MeasurePrecision() {
  fmt::print("\nPoint precision and Edge ARI.\n");
  PrintHead(
      "Task | Cut to | Defaults, uncut | Leiden | Precise | Precise, by "
      "cohesion | Precise covers | Beats Leiden");
  const auto influencers = ReadPosts(PublicData("posts/influencers.csv"));
  auto late = ReadPosts(PublicData("posts/copenhagen.csv"));
  const absl::Time split =
      absl::FromCivil(absl::CivilDay(2017, 11, 27), absl::UTCTimeZone());
  const auto rest = std::ranges::stable_partition(late, [&](const auto& post) {
    return post.post_time().seconds() >= absl::ToUnixSeconds(split);
  });
  const std::vector early(rest.begin(), rest.end());
  late.erase(rest.begin(), rest.end());

  Compare("Authors", ByAuthor(influencers), 0.42);
  Compare("Hidden tags", ByHiddenTags(late, 0), 0.36);
  Compare("Half of the authors", ByAuthor(influencers, 0));
  Compare("The other half", ByAuthor(influencers, 1));
  Compare("Another third of the tags", ByHiddenTags(late, 2));
  Compare("Earlier posts", ByHiddenTags(early, 0));
}

}  // namespace himag::bench
