#include "engine/selection.h"

#include <fmt/format.h>

#include <algorithm>
#include <span>

#include "engine/himag/tree.h"
#include "util/status.h"

namespace himag {
namespace {

bool Fits(const Selection& selection, const Cluster& cluster) {
  return selection.max_size == 0 || cluster.size() <= selection.max_size;
}

void SelectLeaves(std::span<Cluster> clusters) {
  for (Cluster& cluster : clusters) cluster.selected = true;
  for (const Cluster& cluster : clusters) {
    if (cluster.parent != kNone) clusters[cluster.parent].selected = false;
    for (const uint32_t parent : cluster.other_parents) {
      clusters[parent].selected = false;
    }
  }
}

void SelectByCohesion(const Selection& selection, std::span<Cluster> clusters) {
  std::vector<double> below(clusters.size());  // The best within each.
  for (size_t index = clusters.size(); index-- > 0;) {
    Cluster& cluster = clusters[index];
    const double own =
        (cluster.size() - 1.0) * (cluster.cohesion - selection.min_cohesion);
    cluster.selected = Fits(selection, cluster) && own > below[index];
    if (cluster.parent == kNone) continue;
    below[cluster.parent] += cluster.selected ? own : below[index];
  }
  std::vector<bool> taken(clusters.size());  // It or an ancestor is selected.
  for (size_t index = 0; index < clusters.size(); ++index) {
    Cluster& cluster = clusters[index];
    const bool covered = cluster.parent != kNone && taken[cluster.parent];
    taken[index] = covered || cluster.selected;
    if (covered) cluster.selected = false;
  }
}

// Makes the method's choice again, without the clusters that are too large.
void SelectFitting(const Selection& selection, std::span<Cluster> clusters) {
  if (!clusters.front().stability) {
    for (Cluster& cluster : clusters) {
      if (cluster.parent == kNone) continue;
      const Cluster& parent = clusters[cluster.parent];
      cluster.selected |= parent.selected && !Fits(selection, parent);
    }
    return;
  }
  // Last in line, they can displace no other.
  std::vector<Cluster> ranked(clusters.begin(), clusters.end());
  for (Cluster& cluster : ranked) {
    if (!Fits(selection, cluster)) cluster.stability = -1;
  }
  SelectByStability(ranked);
  for (size_t index = 0; index < clusters.size(); ++index) {
    clusters[index].selected = ranked[index].selected;
  }
}

void CutToCoverage(double coverage, uint32_t nodes, Hierarchy& hierarchy) {
  std::vector<Cluster*> order;
  for (Cluster& cluster : hierarchy.clusters) {
    if (cluster.selected) order.push_back(&cluster);
  }
  std::ranges::stable_sort(order, std::greater(), [](const Cluster* cluster) {
    return std::pair(cluster->cohesion, cluster->size());
  });
  std::vector<bool> covered(hierarchy.nodes.size());
  double count = 0;
  for (Cluster* cluster : order) {
    cluster->selected = count / nodes < coverage;
    if (!cluster->selected) continue;
    cluster->ForEachRow([&](uint32_t row) {
      count += covered[row] ? 0 : 1;
      covered[row] = true;
    });
  }
}

std::string GiantAdvice(const ResultShape& shape) {
  std::vector<std::string_view> steps;
  if (shape.posts) {
    steps = {"leave out the tags that most posts have (--ignore-tags)",
             "weigh tags by rarity (--tag-weights rarity)"};
  }
  if (shape.method == "himag") steps.emplace_back("change --min-flow");
  if (shape.method == "lambdacc") steps.emplace_back("raise --lambda");
  steps.emplace_back("select finer clusters (--select leaves, --max-size)");
  return fmt::format("{}", fmt::join(steps, ", or "));
}

std::string BackgroundAdvice(const ResultShape& shape) {
  std::vector<std::string_view> steps;
  const Selection& selection = shape.selection;
  if (shape.clusters > 0 && selection.min_cohesion > 0) {
    steps.emplace_back("lower --min-cohesion");
  }
  if (shape.clusters > 0 && selection.max_size > 0) {
    steps.emplace_back("raise --max-size");
  }
  if (shape.edges > 0 && shape.method == "himag") {
    steps.emplace_back("lower --min-flow or --min-size");
  }
  if (shape.edges > 0 && shape.method == "lambdacc") {
    steps.emplace_back("lower --lambda or --min-size");
  }
  if (shape.posts) {
    steps.emplace_back("lower --threshold");
    steps.emplace_back("check with `himag inspect` that the posts have tags");
  }
  if (steps.empty()) steps.emplace_back("check that the graph has its edges");
  return fmt::format("{}", fmt::join(steps, ", or "));
}

}  // namespace

absl::Status Selection::Check() const {
  if (!(min_cohesion >= 0 && min_cohesion <= 1)) {
    return InvalidArgument("min_cohesion is {}, but must be from 0 to 1",
                           min_cohesion);
  }
  if (!(coverage > 0 && coverage <= 1)) {
    return InvalidArgument("coverage is {}, but must be above 0 and at most 1",
                           coverage);
  }
  if (max_size == 1) {
    return InvalidArgument("max_size is 1, but no cluster is smaller than 2");
  }
  return absl::OkStatus();
}

void Select(const Selection& selection, uint32_t nodes, Hierarchy& hierarchy) {
  if (hierarchy.clusters.empty()) return;
  if (selection.rule == Selection::kLeaves) {
    SelectLeaves(hierarchy.clusters);
  } else if (selection.rule == Selection::kCohesion) {
    SelectByCohesion(selection, hierarchy.clusters);
  } else if (selection.max_size > 0) {
    SelectFitting(selection, hierarchy.clusters);
  }
  for (Cluster& cluster : hierarchy.clusters) {
    cluster.selected &=
        Fits(selection, cluster) && cluster.cohesion >= selection.min_cohesion;
  }
  if (selection.coverage < 1) {
    CutToCoverage(selection.coverage, nodes, hierarchy);
  }
}

std::vector<std::string> Warnings(const ResultShape& shape) {
  // In a smaller graph, one cluster or none is no surprise.
  constexpr uint64_t kFewestNodes = 20;
  if (shape.nodes < kFewestNodes) return {};
  const double covered = 1.0 * shape.selected_nodes / shape.nodes;
  const double largest = 1.0 * shape.largest_selected / shape.nodes;
  const double wanted = shape.selection.coverage;
  const std::string_view noun = shape.posts ? "posts" : "nodes";
  std::vector<std::string> warnings;
  if (largest >= 0.3 && largest >= 0.8 * covered) {
    warnings.push_back(fmt::format(
        "one giant cluster holds {:.0f}% of the {}; to divide it, {}",
        100 * largest, noun, GiantAdvice(shape)));
  }
  if (covered < std::min(wanted, 0.05)) {
    warnings.push_back(fmt::format(
        "nearly all is background: {} of {} {} are in a selected cluster; {}",
        shape.selected_nodes, shape.nodes, noun, BackgroundAdvice(shape)));
  } else if (covered < wanted && wanted < 1) {
    warnings.push_back(fmt::format(
        "the clusters cover {:.1f}% of the {}, short of the {:g}% asked for; "
        "{}",
        100 * covered, noun, 100 * wanted, BackgroundAdvice(shape)));
  }
  return warnings;
}

}  // namespace himag
