// HIMAG as its paper states it: each new edge updates the flow of all
// neighbours, and each level is a column of labels. It is the reference for the
// engine, and shares no code with it.

#ifndef HIMAG_TESTS_ENGINE_HIMAG_LITERAL_H_
#define HIMAG_TESTS_ENGINE_HIMAG_LITERAL_H_

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <map>
#include <set>
#include <vector>

#include "engine/himag/himag.h"

namespace himag::literal {

using Members = std::vector<uint32_t>;  // Ascending.

struct Cluster {
  Members members;
  int parent = -1;
  size_t first_level = 0;
  size_t last_level = 0;
  double stability = 0;
  bool selected = false;
};

struct Column {
  double threshold;
  size_t count;
  std::vector<Members> components;
};

struct Result {
  std::vector<Column> columns;  // Coarsest first.
  std::vector<Cluster> clusters;
};

struct Neighbor {
  uint32_t node;
  double weight;
};
using Adjacency = std::vector<std::vector<Neighbor>>;

inline void AddEdge(const Edge& edge, Adjacency& adjacency,
                    std::vector<double>& flows) {
  for (const auto& [via, far] : {std::pair(edge.a, edge.b), {edge.b, edge.a}}) {
    for (const Neighbor& neighbor : adjacency[via]) {
      flows[neighbor.node] += neighbor.weight * edge.weight;
      flows[far] += neighbor.weight * edge.weight;
    }
  }
  adjacency[edge.a].push_back({edge.b, edge.weight});
  adjacency[edge.b].push_back({edge.a, edge.weight});
}

inline bool IsDense(double flow, double min_flow) {
  return flow >= min_flow * (1 - 1e-9);
}

inline Column FloodFill(const Adjacency& adjacency,
                        const std::vector<double>& flows, double min_flow) {
  Column column{};
  std::vector<bool> seen(adjacency.size());
  for (uint32_t start = 0; start < adjacency.size(); ++start) {
    if (seen[start] || !IsDense(flows[start], min_flow)) continue;
    Members members = {start};
    seen[start] = true;
    for (size_t i = 0; i < members.size(); ++i) {
      for (const auto [node, weight] : adjacency[members[i]]) {
        if (seen[node] || !IsDense(flows[node], min_flow)) continue;
        seen[node] = true;
        members.push_back(node);
      }
    }
    if (members.size() < 2) continue;
    std::ranges::sort(members);
    column.count += members.size();
    column.components.push_back(members);
  }
  return column;
}

inline std::vector<double> Births(uint32_t size, std::vector<Edge> edges,
                                  double min_flow) {
  std::ranges::sort(edges, std::greater(), &Edge::weight);
  Adjacency adjacency(size);
  std::vector<double> flows(size);
  std::vector<double> births(size);
  for (const Edge& edge : edges) {
    AddEdge(edge, adjacency, flows);
    for (uint32_t node = 0; node < size; ++node) {
      if (births[node] == 0 && IsDense(flows[node], min_flow)) {
        births[node] = edge.weight;
      }
    }
  }
  return births;
}

inline std::vector<Column> Columns(uint32_t size, std::vector<Edge> edges,
                                   const HimagOptions& options) {
  std::ranges::sort(edges, std::greater(), &Edge::weight);
  std::set<double, std::greater<>> thresholds;
  double kept = 1;
  while (kept * edges.size() >= 1) {
    thresholds.insert(edges[std::lrint(kept * edges.size()) - 1].weight);
    kept *= 1 - options.shave_rate;
  }
  std::vector<bool> has_edge(size);
  for (const Edge& edge : edges) has_edge[edge.a] = has_edge[edge.b] = true;
  const double enough = options.stop_fraction *
                        std::count(has_edge.begin(), has_edge.end(), true);

  std::vector<Column> columns;
  Adjacency adjacency(size);
  std::vector<double> flows(size);
  auto next = edges.begin();
  for (const double threshold : thresholds) {
    while (next != edges.end() && next->weight >= threshold) {
      AddEdge(*next++, adjacency, flows);
    }
    Column column = FloodFill(adjacency, flows, options.min_flow);
    column.threshold = threshold;
    if (column.count <= (columns.empty() ? 0 : columns.back().count)) continue;
    columns.push_back(column);
    if (column.count >= enough) break;
  }
  std::ranges::reverse(columns);
  return columns;
}

inline void Select(std::vector<Cluster>& clusters) {
  std::vector<Cluster*> ranked;
  ranked.reserve(clusters.size());
  for (Cluster& cluster : clusters) ranked.push_back(&cluster);
  std::ranges::sort(ranked, std::greater(), [](const Cluster* cluster) {
    return std::pair(cluster->stability, cluster->first_level);
  });
  std::set<uint32_t> taken;
  for (Cluster* cluster : ranked) {
    cluster->selected = std::ranges::none_of(
        cluster->members, [&](uint32_t node) { return taken.contains(node); });
    if (cluster->selected)
      taken.insert(cluster->members.begin(), cluster->members.end());
  }
}

inline Result Run(uint32_t size, const std::vector<Edge>& edges,
                  const HimagOptions& options) {
  Result result{Columns(size, edges, options)};
  std::vector<Cluster>& clusters = result.clusters;
  std::vector<int> labels(size, -1);
  for (size_t level = 0; level < result.columns.size(); ++level) {
    std::map<int, std::vector<Members>> parts;
    for (const Members& members : result.columns[level].components) {
      if (members.size() >= options.min_size)
        parts[labels[members[0]]].push_back(members);
    }
    for (const auto& [label, components] : parts) {
      if (level > 0 && components.size() == 1) {
        clusters[label].last_level = level;
        continue;
      }
      for (const Members& members : components) {
        for (const uint32_t node : members) labels[node] = clusters.size();
        clusters.push_back({members, label, level, level});
      }
    }
  }
  for (Cluster& cluster : clusters) {
    const double before =
        cluster.first_level == 0
            ? result.columns[0].count / (1 - options.shave_rate)
            : result.columns[cluster.first_level - 1].count;
    cluster.stability =
        std::log(result.columns[cluster.last_level].count / before) /
        std::log(0.99);
  }
  Select(clusters);
  return result;
}

}  // namespace himag::literal

#endif  // HIMAG_TESTS_ENGINE_HIMAG_LITERAL_H_
