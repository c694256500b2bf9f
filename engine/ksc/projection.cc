#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/ksc/kernel.h"
#include "util/status.h"

namespace himag::ksc {
namespace {

constexpr size_t kTaskVertices = 1024;

// Returns false for a vector that has no direction.
bool Normalize(std::span<float> vector) {
  const double length = std::sqrt(Dot(vector, vector));
  if (!std::isnormal(length)) return false;
  for (float& value : vector) value = static_cast<float>(value / length);
  return true;
}

// Places vertices from their neighbours, one ring around the placed at a time.
void Spread(const Adjacency& graph, Projections& projections) {
  auto& [vectors, placed] = projections;
  std::vector<uint32_t> ring;
  for (uint32_t vertex = 0; vertex < graph.size(); ++vertex) {
    if (placed[vertex] != 0) ring.push_back(vertex);
  }
  std::vector<uint8_t> seen = placed;
  while (!ring.empty()) {
    for (const uint32_t inner : std::exchange(ring, {})) {
      for (const auto& [vertex, weight] : graph[inner]) {
        if (placed[vertex] != 0) continue;
        // Relative to the vertex's degree, so that faint weights do not vanish.
        AddScaled(vectors[vertex], weight / graph.degree(vertex),
                  vectors[inner]);
        if (std::exchange(seen[vertex], 1) == 0) ring.push_back(vertex);
      }
    }
    for (const uint32_t vertex : ring) {
      // Where the neighbours cancel out, it keeps the zero vector.
      Normalize(vectors[vertex]);
      placed[vertex] = 1;
    }
  }
}

}  // namespace

double Length(std::span<const AdjacentVertex> list) {
  double squares = 0;
  for (const AdjacentVertex& neighbor : list) {
    squares += neighbor.weight * neighbor.weight;
  }
  return std::sqrt(squares);
}

absl::StatusOr<Projections> Project(const Adjacency& graph,
                                    const Kernel& kernel,
                                    const Context& context) {
  // The kernel is linear, so the model has a primal form: a vector for each
  // neighbour of a training vertex.
  Vectors primal(graph.size(), kernel.dimensions());
  std::vector<bool> known(graph.size());
  for (size_t i = 0; i < kernel.lists.size(); ++i) {
    for (const auto& [vertex, weight] : kernel.lists[i]) {
      AddScaled(primal[vertex], weight, kernel.alphas[i]);
      known[vertex] = true;
    }
  }

  Projections projections = {Vectors(graph.size(), kernel.dimensions()),
                             std::vector<uint8_t>(graph.size())};
  const auto project = [&](uint32_t vertex) {
    const std::span<float> vector = projections.vectors[vertex];
    const double length = Length(graph[vertex]);
    bool reached = false;
    for (const auto& [neighbor, weight] : graph[vertex]) {
      if (!known[neighbor]) continue;
      AddScaled(vector, weight / length, primal[neighbor]);
      reached = true;
    }
    if (!reached) return;
    AddScaled(vector, 1, kernel.bias);
    projections.placed[vertex] = Normalize(vector) ? 1 : 0;
  };
  RETURN_IF_ERROR(ParallelFor(
      context, "projection", graph.size() / kTaskVertices + 1,
      [&](size_t task, int /*worker*/) {
        const size_t end =
            std::min<size_t>((task + 1) * kTaskVertices, graph.size());
        for (size_t v = task * kTaskVertices; v < end; ++v) project(v);
        return absl::OkStatus();
      }));
  Spread(graph, projections);
  return projections;
}

}  // namespace himag::ksc
