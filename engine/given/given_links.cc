#include "engine/given/given_links.h"

#include "engine/cohesion.h"
#include "engine/tags/similarity.h"
#include "engine/tags/tag_links.h"
#include "util/assert.h"

namespace himag {
namespace {

// Each node is a vertex of its own, under the same number.
class GivenLinks final : public Links {
 public:
  GivenLinks(const LinkInput& input, bool weigh_by_tags)
      : input_(input),
        weigh_by_tags_(weigh_by_tags),
        twins_(input.nodes.node_limit(), 1),
        edges_(input.given_edges.Current(buffer_)) {
    if (!weigh_by_tags) return;
    const NodeLog& nodes = input.nodes;
    const Similarity similarity(input.similarity, nodes.tags());
    EdgeList weighted(edges_.begin(), edges_.end());
    for (auto& [a, b, weight] : weighted) {
      weight = (1 + similarity.Between(nodes.TagsOf(a), nodes.TagsOf(b))) / 2;
    }
    edges_ = buffer_ = std::move(weighted);
  }

  Shape shape() const override {
    Shape shape{twins_, weigh_by_tags_ || input_.given_weights};
    // A weight that follows from tags, or from neighbourhoods, can fall.
    if (input_.given_weights) shape.weight_floor = 0;
    shape.all_edges = edges_;
    return shape;
  }
  uint32_t VertexOf(uint32_t node) const override { return node; }
  uint64_t pair_count() const override { return edges_.size(); }
  bool HaveOnlyGrown() const override {
    return input_.previous.retired_edges == input_.given_edges.retired.size();
  }

  absl::StatusOr<std::span<const Edge>> TakePairs(
      EdgeList& /*buffer*/) override {
    return edges_;
  }
  absl::StatusOr<std::span<const Edge>> TakeAllEdges(
      double /*min_flow*/, EdgeList& /*buffer*/) override {
    return edges_;
  }

  absl::StatusOr<Growth> TakeGrowth(double /*min_flow*/) override {
    ASSERT(HaveOnlyGrown());
    Growth growth{std::vector<uint8_t>(twins_.size())};
    std::vector<uint8_t>& touched = growth.touched;
    for (const Edge& edge :
         input_.given_edges.added.span().subspan(input_.previous.added_edges)) {
      touched[edge.a] = touched[edge.b] = 1;
    }
    for (const Edge& edge : edges_) {
      if ((touched[edge.a] | touched[edge.b]) != 0)
        growth.edges.push_back(edge);
    }
    return growth;
  }

 private:
  const LinkInput input_;
  const bool weigh_by_tags_;
  const std::vector<uint32_t> twins_;
  EdgeList buffer_;
  std::span<const Edge> edges_;  // In the graph's log, or in `buffer_`.
};

class Kind final : public LinkKind {
 public:
  explicit Kind(bool weigh_by_tags) : weigh_by_tags_(weigh_by_tags) {}

  std::string_view name() const override { return "given"; }
  bool finds_edges() const override { return false; }

  absl::StatusOr<std::unique_ptr<Links>> Update(
      const LinkInput& input, LinkStore& /*store*/,
      const Context& /*context*/) const override {
    return std::make_unique<GivenLinks>(input, weigh_by_tags_);
  }

  void SetCohesion(const LinkInput& input, const LinkCache* /*cache*/,
                   int /*threads*/, Hierarchy& hierarchy) const override {
    SetCohesionFromEdges(GivenLinks(input, weigh_by_tags_).shape().all_edges,
                         input.nodes.node_limit(), hierarchy);
  }

  absl::StatusOr<LinkEstimate> Estimate(
      const LinkInput& input, const Context& /*context*/) const override {
    const uint64_t edges = input.given_edges.size();
    return LinkEstimate{.edges = edges, .pairs = edges, .exact = true};
  }

  absl::Status ForEachPair(const LinkInput& input, const LinkStore& /*store*/,
                           const Context& /*context*/,
                           PairVisitor visit) const override {
    absl::Status status;
    input.given_edges.ForEach([&](const Edge& edge, uint64_t /*index*/) {
      if (status.ok()) status = visit(edge);
    });
    return status;
  }

  absl::StatusOr<uint32_t> Verify(const LinkInput& input,
                                  const LinkStore& /*store*/,
                                  const Context& /*context*/) const override {
    return input.nodes.node_limit();
  }

  // A new post comes without edges, so only its tags can tell.
  absl::StatusOr<std::vector<Neighbor>> Nearest(const LinkInput& input,
                                                const IndexCache& indexes,
                                                const NewPost& post,
                                                size_t limit) const override {
    return TagLinkKind().Nearest(input, indexes, post, limit);
  }

 private:
  const bool weigh_by_tags_;
};

}  // namespace

const LinkKind& GivenLinkKind() {
  static const Kind kind(/*weigh_by_tags=*/false);
  return kind;
}

const LinkKind& TaggedGivenLinkKind() {
  static const Kind kind(/*weigh_by_tags=*/true);
  return kind;
}

}  // namespace himag
