#include "engine/links.h"

#include "engine/adjacency.h"
#include "util/status.h"

namespace himag {
namespace {

// An EdgeFinder for edges that are all in memory.
class HeldEdgeFinder {
 public:
  HeldEdgeFinder(uint32_t vertices, std::span<const Edge> edges)
      : adjacency_(vertices, edges), visited_(vertices) {}

  absl::Status operator()(std::span<const uint32_t> vertices,
                          const EdgeSink& sink) {
    absl::Status status;
    EdgeList edges;
    for (const uint32_t vertex : vertices) {
      edges.clear();
      for (const auto& [other, weight] : adjacency_[vertex]) {
        if (!visited_[other]) edges.push_back({vertex, other, weight});
      }
      visited_[vertex] = true;
      status = sink(edges, /*worker=*/0);
      if (!status.ok()) break;
    }
    for (const uint32_t vertex : vertices) visited_[vertex] = false;
    return status;
  }

 private:
  Adjacency adjacency_;
  std::vector<bool> visited_;  // By vertex. All false between calls.
};

}  // namespace

absl::StatusOr<EdgeFinder> LinkKind::MakeEdgeFinder(
    const LinkInput& input, LinkStore& store, const Context& context) const {
  LinkInput again = input;
  again.rebuild = false;
  again.essential_edges_suffice = false;
  ASSIGN_OR_RETURN(const std::unique_ptr<Links> links,
                   Update(again, store, context));
  const uint32_t vertices = input.nodes.node_limit();
  const uint64_t pairs = links->pair_count();
  RETURN_IF_ERROR(context.CheckMemory(
      fmt::format("holding {} edges", pairs),
      pairs * sizeof(Edge) + Adjacency::Bytes(vertices, pairs)));
  EdgeList buffer;
  ASSIGN_OR_RETURN(const std::span<const Edge> edges, links->TakePairs(buffer));
  return EdgeFinder(HeldEdgeFinder(vertices, edges));
}

}  // namespace himag
