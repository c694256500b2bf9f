// What the kinds of links share in which each node chooses its nearest.

#ifndef HIMAG_ENGINE_NEIGHBOR_LINKS_H_
#define HIMAG_ENGINE_NEIGHBOR_LINKS_H_

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "engine/coding.h"
#include "engine/links.h"

namespace himag {

// Reads a node that is at least `least`, and raises `least` above it.
inline uint32_t DecodeAscendingNode(Decoder& in, uint32_t node_limit,
                                    uint32_t& least) {
  const uint32_t node = least + in.Below(node_limit - least);
  if (in.ok()) least = node + 1;
  return node;
}

inline void EncodeAscendingNode(uint32_t node, uint32_t& least, Encoder& out) {
  out.Number(node - least);
  least = node + 1;
}

// Each node is a vertex of its own.
class NeighborLinks final : public Links {
 public:
  // `nodes`, and `words` if set, must outlive it.
  NeighborLinks(const NodeLog& nodes, EdgeList edges,
                const PostWords* words = nullptr)
      : nodes_(nodes),
        words_(words),
        twins_(nodes.node_limit()),
        pair_count_(edges.size()),
        edges_(std::move(edges)) {
    nodes.ForEach([&](uint32_t node) { twins_[node] = 1; });
  }

  Shape shape() const override {
    return {.twins = twins_, .words = words_, .of_neighbors = true};
  }
  uint32_t VertexOf(uint32_t node) const override {
    return nodes_.Has(node) ? node : kNone;
  }
  uint64_t pair_count() const override { return pair_count_; }
  // A node that chooses anew may drop edges, and no record says which did.
  bool HaveOnlyGrown() const override { return false; }

  absl::StatusOr<std::span<const Edge>> TakePairs(EdgeList& buffer) override {
    return buffer = std::move(edges_);
  }
  absl::StatusOr<std::span<const Edge>> TakeAllEdges(
      double /*min_flow*/, EdgeList& buffer) override {
    return TakePairs(buffer);
  }
  absl::StatusOr<Growth> TakeGrowth(double /*min_flow*/) override {
    return Growth{std::vector<uint8_t>(twins_.size(), 1), std::move(edges_)};
  }

 private:
  const NodeLog& nodes_;
  const PostWords* const words_;
  std::vector<uint32_t> twins_;  // By node: 1 if it is present.
  const uint64_t pair_count_;
  EdgeList edges_;
};

// Visits the edges between nodes that have not been purged. `edges` has
// AppendEdgesOf(node, list), and `linked` has RevisionOf(node).
template <typename Edges, typename Linked>
absl::Status VisitUnpurgedEdges(const NodeLog& nodes, const Edges& edges,
                                const Linked& linked,
                                LinkKind::PairVisitor visit) {
  const auto is_purged = [&](uint32_t node) {
    return !nodes.Has(node) && nodes.revision(linked.RevisionOf(node)).kind ==
                                   Revision::Kind::kErased;
  };
  EdgeList owned;
  for (uint32_t node = 0; node < linked.node_limit(); ++node) {
    owned.clear();
    edges.AppendEdgesOf(node, owned);
    for (const Edge& edge : owned) {
      if (is_purged(edge.a) || is_purged(edge.b)) continue;
      RETURN_IF_ERROR(visit(edge));
    }
  }
  return absl::OkStatus();
}

}  // namespace himag

#endif  // HIMAG_ENGINE_NEIGHBOR_LINKS_H_
