#include "engine/vectors/vector_links.h"

#include <memory>
#include <utility>

#include "engine/neighbor_links.h"
#include "engine/vectors/vector_cohesion.h"
#include "engine/vectors/vector_edges.h"
#include "engine/vectors/vector_estimate.h"
#include "engine/vectors/vector_linker.h"
#include "engine/vectors/vector_queries.h"
#include "engine/vectors/vector_table.h"
#include "util/assert.h"
#include "util/status.h"

namespace himag {
namespace {

struct VectorLinkCache final : LinkCache {
  uint64_t bytes() const override { return table.bytes() + linker.bytes(); }

  VectorTable table;
  IdOrder id_order;
  VectorLinker linker;
};

absl::StatusOr<VectorLinker> LoadLinker(const NodeLog& nodes,
                                        const LinkStore& store,
                                        const Context& context) {
  ASSIGN_OR_RETURN(const std::vector<std::string> steps, store.ReadSteps());
  return VectorLinker::Replay(steps, nodes, context);
}

// Gives the store a cache that has the vectors of `input`, and either the lists
// of the steps so far, or none and a new epoch.
absl::StatusOr<VectorLinkCache*> PrepareCache(const LinkInput& input,
                                              LinkStore& store,
                                              const Context& context) {
  const bool goes_on = !input.rebuild && store.progress.steps > 0;
  auto* cache = dynamic_cast<VectorLinkCache*>(store.cache.get());
  if (cache == nullptr || !goes_on) {
    store.cache = std::make_unique<VectorLinkCache>();
    cache = static_cast<VectorLinkCache*>(store.cache.get());
    if (goes_on) {
      ASSIGN_OR_RETURN(cache->linker, LoadLinker(input.nodes, store, context));
    }
  }
  RETURN_IF_ERROR(cache->table.Update(input.nodes, *input.vectors, context,
                                      cache->linker.bytes()));
  if (!goes_on || cache->linker.IsOutgrown(input.nodes, cache->table)) {
    cache->linker = VectorLinker();
    store.progress = {.epoch = store.progress.epoch + 1};
  }
  return cache;
}

// Takes and stores a step, unless nothing has changed.
absl::Status LinkChanges(const LinkInput& input, VectorLinkCache& cache,
                         LinkStore& store, const Context& context) {
  const NodeLog& nodes = input.nodes;
  // Nothing that the similarity says of tags bears on vectors.
  store.progress.similarity_version = input.similarity_version;
  store.progress.graph_version = input.graph_version;
  if (cache.linker.IsUpToDate(nodes)) return absl::OkStatus();
  Encoder record;
  RETURN_IF_ERROR(cache.linker.TakeStep(
      nodes, cache.table, cache.id_order.Sort(nodes), context, record));
  store.AppendStep(record.bytes(), {}, context.threads);
  return absl::OkStatus();
}

class VectorKind final : public LinkKind {
 public:
  std::string_view name() const override { return "vectors"; }
  bool belongs_to_clustering() const override { return true; }
  bool finds_edges() const override { return true; }

  absl::StatusOr<std::unique_ptr<Links>> Update(
      const LinkInput& input, LinkStore& store,
      const Context& context) const override {
    ASSERT(input.vectors != nullptr);
    ASSIGN_OR_RETURN(VectorLinkCache* const cache,
                     PrepareCache(input, store, context));
    RETURN_IF_ERROR(LinkChanges(input, *cache, store, context));
    RETURN_IF_ERROR(context.Progress("listing edges", 0));
    const VectorEdges edges(cache->linker.lists(), input.vectors->metric(),
                            context.threads);
    RETURN_IF_ERROR(context.CheckEdges(
        edges.size(), cache->bytes() + edges.size() * kPeakBytesPerEdge));
    store.progress.pairs = edges.size();
    return std::make_unique<NeighborLinks>(input.nodes,
                                           edges.ListAll(context.threads));
  }

  void SetCohesion(const LinkInput& input, const LinkCache* cache, int threads,
                   Hierarchy& hierarchy) const override {
    ASSERT(cache != nullptr);
    SetCohesionFromVectors(dynamic_cast<const VectorLinkCache&>(*cache).table,
                           input.nodes, threads, hierarchy);
  }

  absl::StatusOr<std::unique_ptr<LinkCache>> ReadForCohesion(
      const LinkInput& input, const Context& context) const override {
    auto cache = std::make_unique<VectorLinkCache>();
    RETURN_IF_ERROR(cache->table.Update(input.nodes, *input.vectors, context));
    return cache;
  }

  void ShareWithQueries(const LinkCache& cache,
                        const IndexCache& indexes) const override {
    if (const auto* vectors = dynamic_cast<const VectorLinkCache*>(&cache))
      SetVectorsForQueries(vectors->table, indexes);
  }

  absl::StatusOr<LinkEstimate> Estimate(const LinkInput& input,
                                        const Context& context) const override {
    return EstimateVectorLinks(input, context);
  }

  absl::Status ForEachPair(const LinkInput& input, const LinkStore& store,
                           const Context& context,
                           PairVisitor visit) const override {
    ASSIGN_OR_RETURN(const VectorLinker linker,
                     LoadLinker(input.nodes, store, context));
    const VectorEdges edges(linker.lists(), input.vectors->metric(),
                            context.threads);
    return VisitUnpurgedEdges(input.nodes, edges, linker, visit);
  }

  absl::StatusOr<uint32_t> Verify(const LinkInput& input,
                                  const LinkStore& store,
                                  const Context& context) const override {
    RETURN_IF_ERROR(LoadLinker(input.nodes, store, context).status());
    return input.nodes.node_limit();
  }

  absl::StatusOr<std::vector<Neighbor>> Nearest(const LinkInput& input,
                                                const IndexCache& indexes,
                                                const NewPost& post,
                                                size_t limit) const override {
    return NearestByVector(input, indexes, post.vector, limit);
  }
};

}  // namespace

const LinkKind& VectorLinkKind() {
  static const VectorKind kind;
  return kind;
}

}  // namespace himag
