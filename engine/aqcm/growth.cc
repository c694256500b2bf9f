#include "engine/aqcm/growth.h"

#include <hwy/contrib/sort/vqsort.h>

#include <algorithm>
#include <limits>
#include <utility>

#include "engine/graph.h"
#include "util/status.h"

namespace himag::aqcm {
namespace {

constexpr double kLeastDrop = 1e-10;

// The least similarity of the vertices that are locally close to `vertex`:
// those before the first drop that is at least the median one.
float CloseSimilarity(const Similarity& similarity, uint32_t vertex,
                      const hwy::Sorter& sort) {
  const std::span<const float> row = similarity[vertex];
  std::vector<float> values(row.begin(), row.end());
  values.erase(values.begin() + vertex);
  if (values.size() < 2) return 0;
  sort(values.data(), values.size(), hwy::SortDescending());
  std::vector<float> drops(values.size() - 1);
  for (size_t i = 0; i < drops.size(); ++i) {
    drops[i] = values[i] - values[i + 1];
  }
  sort(drops.data(), drops.size(), hwy::SortAscending());
  const double median =
      (double{drops[(drops.size() - 1) / 2]} + drops[drops.size() / 2]) / 2;
  size_t last = 0;
  while (last < drops.size() &&
         values[last] - values[last + 1] < std::max(median, kLeastDrop)) {
    ++last;
  }
  return values[last];
}

// The clusters so far, and the seeds that they leave. Among twins every pair is
// a seed, so seeds are not listed: each vertex knows only its heaviest.
class Growth {
 public:
  Growth(const Similarity& similarity, double tolerance)
      : similarity_(similarity),
        tolerance_(tolerance),
        close_(similarity.size()),
        seeds_(similarity.size()),
        memberships_(similarity.size()) {}

  absl::StatusOr<std::vector<Members>> Run(const Context& context) && {
    RETURN_IF_ERROR(SelectSeeds(context));
    const auto has_seed = [](const Seed& seed) { return seed.weight > 0; };
    const auto seeded = std::ranges::count_if(seeds_, has_seed);
    while (const auto left = std::ranges::count_if(seeds_, has_seed)) {
      RETURN_IF_ERROR(context.Progress(
          "growth",
          1 - static_cast<double>(left) / static_cast<double>(seeded)));
      const auto best = std::ranges::max_element(seeds_, {}, &Seed::weight);
      clusters_.push_back(
          Grow({static_cast<uint32_t>(best - seeds_.begin()), best->partner}));
      const Members& cluster = clusters_.back();
      for (const uint32_t vertex : cluster) {
        memberships_[vertex].push_back(clusters_.size() - 1);
      }
      for (const uint32_t vertex : cluster) {
        if (std::ranges::binary_search(cluster, seeds_[vertex].partner)) {
          seeds_[vertex] = HeaviestSeed(vertex);
        }
      }
    }
    return std::move(clusters_);
  }

 private:
  struct Seed {
    float weight = 0;
    uint32_t partner = kNone;
  };

  absl::Status SelectSeeds(const Context& context) {
    const std::vector<hwy::Sorter> sorters(context.threads);
    RETURN_IF_ERROR(ParallelFor(
        context, "seeds", close_.size(), [&](size_t vertex, int worker) {
          close_[vertex] =
              CloseSimilarity(similarity_, vertex, sorters[worker]);
          return absl::OkStatus();
        }));
    return ParallelFor(context, "seeds", seeds_.size(),
                       [&](size_t vertex, int /*worker*/) {
                         seeds_[vertex] = HeaviestSeed(vertex);
                         return absl::OkStatus();
                       });
  }

  bool Covered(uint32_t u, uint32_t v) const {
    return std::ranges::any_of(memberships_[u], [&](uint32_t cluster) {
      return std::ranges::binary_search(memberships_[v], cluster);
    });
  }

  Seed HeaviestSeed(uint32_t u) const {
    const std::span<const float> row = similarity_[u];
    const float close = close_[u];
    Seed best;
    for (uint32_t v = 0; v < row.size(); ++v) {
      if (row[v] >= close && row[v] > best.weight && row[v] >= close_[v] &&
          !Covered(u, v)) {
        best = {row[v], v};
      }
    }
    return best;
  }

  Members Grow(Members joining) const {
    Members members;
    double pair_sum = 0;
    // Each vertex's similarities to the members; -infinity once it is one.
    std::vector<double> sums(similarity_.size());
    while (!joining.empty()) {
      for (const uint32_t vertex : joining) {
        members.push_back(vertex);
        pair_sum += sums[vertex];
        sums[vertex] = -std::numeric_limits<double>::infinity();
        similarity_.AddRow(vertex, sums);
      }
      joining.clear();
      const auto size = static_cast<double>(members.size());
      const double alpha = 1 - 1 / (2 * (size + 1));
      const double best = std::ranges::max(sums);
      if (best / size < alpha * pair_sum / Pairs(members.size())) break;
      for (uint32_t vertex = 0; vertex < sums.size(); ++vertex) {
        if (sums[vertex] >= best - tolerance_ * size) joining.push_back(vertex);
      }
    }
    std::ranges::sort(members);
    return members;
  }

  const Similarity& similarity_;
  const double tolerance_;
  std::vector<float> close_;
  std::vector<Seed> seeds_;
  std::vector<Members> clusters_;
  std::vector<Members> memberships_;  // Indices into `clusters_`.
};

}  // namespace

absl::StatusOr<std::vector<Members>> GrowClusters(const Similarity& similarity,
                                                  double tolerance,
                                                  const Context& context) {
  return Growth(similarity, tolerance).Run(context);
}

}  // namespace himag::aqcm
