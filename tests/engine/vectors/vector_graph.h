// A graph of vectors in memory, and a plain reference for its links.

#ifndef HIMAG_TESTS_ENGINE_VECTORS_VECTOR_GRAPH_H_
#define HIMAG_TESTS_ENGINE_VECTORS_VECTOR_GRAPH_H_

#include <algorithm>
#include <cmath>
#include <memory>
#include <random>
#include <string>
#include <utility>
#include <vector>

#include "engine/tags/similarity.h"
#include "engine/vectors/vector_links.h"
#include "tests/support/link_testing.h"

namespace himag {

using Floats = std::vector<float>;

// Its clones share the vectors.
struct VectorsInMemory final : Vectors {
  struct Shared {
    std::vector<Floats> by_revision;
    bool unreadable = false;
  };

  VectorsInMemory(Metric metric, uint32_t dimension)
      : kind(metric), length(dimension) {}

  uint32_t dimension() const override { return length; }
  Metric metric() const override { return kind; }
  absl::StatusOr<std::span<const float>> Read(uint32_t revision) override {
    if (shared->unreadable) return DataLoss("no vectors");
    return std::span<const float>(shared->by_revision[revision]);
  }
  std::unique_ptr<Vectors> Clone() const override {
    return std::make_unique<VectorsInMemory>(*this);
  }

  Metric kind;
  uint32_t length;
  std::shared_ptr<Shared> shared = std::make_shared<Shared>();
};

struct VectorGraph {
  VectorGraph(Metric metric, uint32_t dimension) : vectors(metric, dimension) {}

  // Adds or replaces a node.
  void Put(const std::string& id, Floats vector) {
    nodes.Append(
        Revision::Empty(nodes.ids().Intern(id), Revision::Kind::kPresent));
    vectors.shared->by_revision.push_back(std::move(vector));
  }

  void Remove(const std::string& id) {
    nodes.Append(Revision::Empty(nodes.Find(id), Revision::Kind::kRemoved));
    vectors.shared->by_revision.emplace_back();
  }

  // Around one of a few centres.
  Floats RandomVector() {
    std::mt19937 center(random() % 8);
    std::normal_distribution<float> of_center;
    std::normal_distribution<float> of_vector;
    Floats vector(vectors.dimension());
    for (float& x : vector) x = of_center(center) + of_vector(random);
    return vector;
  }

  void PutRandom(int count) {
    for (int i = 0; i < count; ++i)
      Put(std::to_string(nodes.node_limit()), RandomVector());
  }

  const Floats& VectorOf(uint32_t node) const {
    return vectors.shared->by_revision[nodes.Current(node)];
  }

  // The nodes as they are now, in one batch and in another order.
  std::unique_ptr<VectorGraph> Shuffled() {
    std::vector<uint32_t> order;
    nodes.ForEach([&](uint32_t node) { order.push_back(node); });
    std::ranges::shuffle(order, random);
    auto copy =
        std::make_unique<VectorGraph>(vectors.metric(), vectors.dimension());
    for (const uint32_t node : order)
      copy->Put(std::string(nodes.ids()[node]), VectorOf(node));
    return copy;
  }

  LinkInput Input() {
    return {.nodes = nodes,
            .given_edges = given_edges,
            .given_weights = false,
            .similarity = similarity,
            .graph_version = nodes.revision_count(),
            .vectors = &vectors};
  }

  IdPairs Link() {
    return PairsAfterUpdate(VectorLinkKind(), Input(), store, context);
  }

  // 1 - the cosine, or the Euclidean distance.
  double TrueDistance(const Floats& a, const Floats& b) const {
    double aa = 0, bb = 0, ab = 0, squared = 0;
    for (size_t i = 0; i < a.size(); ++i) {
      const double x = a[i];
      const double y = b[i];
      aa += x * x;
      bb += y * y;
      ab += x * y;
      squared += (x - y) * (x - y);
    }
    return vectors.metric() == Metric::kCosine ? 1 - ab / std::sqrt(aa * bb)
                                               : std::sqrt(squared);
  }

  // The distance and the id of all nodes but `skipped`, the nearest first.
  std::vector<std::pair<double, std::string>> TrueNearest(
      const Floats& vector, uint32_t skipped = kNone) const {
    std::vector<std::pair<double, std::string>> all;
    nodes.ForEach([&](uint32_t node) {
      if (node == skipped || VectorOf(node).empty()) return;
      all.emplace_back(TrueDistance(vector, VectorOf(node)), nodes.ids()[node]);
    });
    std::ranges::sort(all);
    return all;
  }

  NodeLog nodes;
  VectorsInMemory vectors;
  EdgeLog given_edges;
  SimilaritySettings similarity;
  Context context;
  StepsInMemory store;
  std::mt19937 random{1};
};

}  // namespace himag

#endif  // HIMAG_TESTS_ENGINE_VECTORS_VECTOR_GRAPH_H_
