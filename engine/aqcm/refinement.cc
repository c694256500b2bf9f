#include "engine/aqcm/refinement.h"

#include <algorithm>
#include <set>
#include <utility>

#include "engine/graph.h"
#include "util/status.h"

namespace himag::aqcm {
namespace {

// The index of the candidate that `point` prefers, or kNone.
uint32_t Preferred(const Similarity& similarity, uint32_t point,
                   std::span<const Members> candidates,
                   std::span<const double> densities, double threshold) {
  uint32_t best = kNone;
  double best_score = 0;  // Mutual preference, times `closest`.
  double closest = 0;
  for (uint32_t i = 0; i < candidates.size(); ++i) {
    const double contribution = similarity.Contribution(point, candidates[i]);
    closest = std::max(closest, contribution);
    const double score = contribution * contribution / densities[i];
    if (score >= best_score) {
      best = score > best_score ? i : kNone;
      best_score = score;
    }
  }
  return best_score >= threshold * closest ? best : kNone;
}

}  // namespace

absl::Status Expand(const Similarity& similarity, double threshold,
                    std::vector<Members>& clusters, const Context& context) {
  const std::vector<Members> memberships =
      Memberships(clusters, similarity.size());
  std::vector<Members> candidates = clusters;
  Members loose;
  for (uint32_t point = 0; point < similarity.size(); ++point) {
    if (!memberships[point].empty()) continue;
    loose.push_back(point);
    candidates.push_back({point});
  }
  std::vector<double> densities;
  densities.reserve(candidates.size());
  for (const Members& members : candidates) {
    densities.push_back(similarity.Density(members));
  }

  std::vector<uint32_t> choices(loose.size());
  const auto choose = [&](size_t i, int /*worker*/) {
    choices[i] =
        Preferred(similarity, loose[i], candidates, densities, threshold);
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(ParallelFor(context, "expansion", loose.size(), choose));
  for (size_t i = 0; i < loose.size(); ++i) {
    if (choices[i] != kNone) candidates[choices[i]].push_back(loose[i]);
  }

  std::set<Members> fresh;  // Two points that choose each other make it twice.
  for (size_t i = 0; i < candidates.size(); ++i) {
    std::ranges::sort(candidates[i]);
    if (i < clusters.size()) {
      clusters[i] = std::move(candidates[i]);
    } else if (candidates[i].size() > 1) {
      fresh.insert(std::move(candidates[i]));
    }
  }
  clusters.insert(clusters.end(), fresh.begin(), fresh.end());
  return absl::OkStatus();
}

void RemoveMultipleMembership(const Similarity& similarity,
                              std::vector<Members>& clusters) {
  const std::vector<Members> memberships =
      Memberships(clusters, similarity.size());
  std::vector<Members> cores(clusters.size());
  for (uint32_t point = 0; point < similarity.size(); ++point) {
    const Members& holders = memberships[point];
    if (holders.size() == 1) cores[holders[0]].push_back(point);
  }
  std::vector<Members> disjoint(clusters.size());
  for (uint32_t point = 0; point < similarity.size(); ++point) {
    if (memberships[point].empty()) continue;
    const auto fit = [&](uint32_t cluster) {
      return std::pair(similarity.Contribution(point, cores[cluster]),
                       similarity.Contribution(point, clusters[cluster]));
    };
    disjoint[*std::ranges::max_element(memberships[point], {}, fit)].push_back(
        point);
  }
  clusters = std::move(disjoint);
}

std::vector<Members> SelectedClusters(const Tree& tree) {
  std::vector<Members> clusters;
  for (const Node& node : tree) {
    if (node.selected) clusters.push_back(node.members);
  }
  return clusters;
}

Tree ReplaceSelected(Tree tree, std::vector<Members> clusters) {
  auto cluster = clusters.begin();
  for (Node& node : tree) {
    if (node.selected) node.members = std::move(*cluster++);
  }
  std::vector<bool> closed(tree.size());  // Selected, or below a node that is.
  for (size_t i = tree.size(); i-- > 0;) {
    Node& node = tree[i];
    const bool under = !node.parents.empty() && closed[node.parents[0]];
    closed[i] = under || node.selected;
    if (under) {
      node.members = Intersection(node.members, tree[node.parents[0]].members);
    }
  }
  for (const Node& node : tree) {
    if (node.parents.empty() || closed[node.parents[0]]) continue;
    Members& above = tree[node.parents[0]].members;
    above = Union(above, node.members);
  }

  for (; cluster != clusters.end(); ++cluster) {
    Node node = {.members = std::move(*cluster), .selected = true};
    for (uint32_t i = 0; i < closed.size() && node.parents.empty(); ++i) {
      const auto holds = [&](uint32_t point) {
        return std::ranges::binary_search(tree[i].members, point);
      };
      if (!closed[i] && std::ranges::all_of(node.members, holds)) {
        node.parents = {i};
      }
    }
    tree.push_back(std::move(node));
  }
  return Normalize(std::move(tree));
}

}  // namespace himag::aqcm
