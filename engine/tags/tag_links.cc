#include "engine/tags/tag_links.h"

#include <algorithm>

#include "engine/pair_counter.h"
#include "engine/tags/estimate.h"
#include "engine/tags/group_members.h"
#include "engine/tags/link_record.h"
#include "engine/tags/linker.h"
#include "engine/tags/tag_cohesion.h"
#include "engine/tags/tag_index.h"
#include "util/assert.h"
#include "util/status.h"

namespace himag {
namespace {

// Replays the stored steps.
absl::StatusOr<std::unique_ptr<Linker>> LoadLinker(const LinkInput& input,
                                                   const LinkStore& store) {
  ASSIGN_OR_RETURN(const std::vector<std::string> steps, store.ReadSteps());
  std::vector<LinkRecord> records;
  for (const std::string& step : steps) {
    ASSIGN_OR_RETURN(records.emplace_back(),
                     DecodeLinkRecord(step, input.nodes.revision_count(),
                                      input.nodes.node_limit()));
  }
  return std::make_unique<Linker>(input.similarity, input.nodes, records);
}

// A refresh takes one step of the linker. If the store keeps edges, Start()
// takes all of it. If not, Start() only groups the posts, and the join waits
// until it is known which edges the method needs.
class TagLinks final : public Links {
 public:
  TagLinks(const LinkInput& input, LinkStore& store, const Context& context)
      : input_(input), store_(store), context_(context) {}

  absl::Status Start() {
    RETURN_IF_ERROR(FindLinker());
    LinkProgress& progress = store_.progress;
    before_ = progress;
    progress.graph_version = input_.graph_version;
    if (input_.drop_edges) {
      RETURN_IF_ERROR(context_.Progress("grouping posts", 0));
      progress.edges_dropped = true;
      step_ = linker_->Regroup(input_.nodes);
      return input_.essential_edges_suffice ? absl::OkStatus() : JoinAll();
    }
    const bool up_to_date =
        before_.steps > 0 && before_.graph_version == input_.graph_version;
    return up_to_date ? absl::OkStatus() : JoinAndStoreNewEdges();
  }

  Shape shape() const override {
    return {.twins = groups().twins(),
            .weight_floor = linker_->similarity().threshold(),
            .histogram = &linker_->histogram()};
  }
  uint32_t VertexOf(uint32_t node) const override {
    return groups().GroupOf(node);
  }
  uint64_t pair_count() const override { return store_.progress.pairs; }
  bool HaveOnlyGrown() const override {
    const LinkProgress& previous = input_.previous.progress;
    return previous.epoch == before_.epoch &&
           !groups().ShrankAfter(previous.steps);
  }

  absl::StatusOr<std::span<const Edge>> TakePairs(EdgeList& buffer) override {
    ASSERT(!input_.essential_edges_suffice);
    ASSIGN_OR_RETURN(const EdgeList edges, TakeWholeGraph());
    return buffer =
               GroupMembers(groups(), input_.nodes.node_limit()).Expand(edges);
  }

  absl::StatusOr<std::span<const Edge>> TakeAllEdges(
      double min_flow, EdgeList& buffer) override {
    if (!input_.drop_edges) {
      ASSIGN_OR_RETURN(buffer, TakeWholeGraph());
      return buffer;
    }
    CountAllPairsAnew();
    ASSIGN_OR_RETURN(
        ReducedGraph graph,
        input_.remote_join != nullptr
            ? input_.remote_join->Join(linker_->PrepareJoin(context_.threads),
                                       min_flow, context_)
            : JoinAndReduce(groups().GrownAfter(0), min_flow));
    FinishStep(std::move(graph.histogram));
    return buffer = std::move(graph.edges);
  }

  absl::StatusOr<Growth> TakeGrowth(double min_flow) override {
    ASSERT(HaveOnlyGrown());
    // Another clustering of the graph may have taken steps in between.
    const uint32_t steps_seen = input_.previous.progress.steps;
    const std::vector<uint32_t> grown = groups().GrownAfter(steps_seen);
    Growth growth{std::vector<uint8_t>(groups().size())};
    for (const uint32_t group : grown) growth.touched[group] = 1;
    if (input_.drop_edges) {
      ASSIGN_OR_RETURN(ReducedGraph graph, JoinAndReduce(grown, min_flow));
      FinishStep(std::move(graph.histogram));
      growth.edges = std::move(graph.edges);
    } else if (step_ && steps_seen == before_.steps) {
      growth.edges = std::move(step_->edges);
    } else {
      ASSIGN_OR_RETURN(growth.edges, linker_->EdgesOf(grown, context_));
    }
    return growth;
  }

 private:
  const TwinGroups& groups() const { return linker_->groups(); }

  // Takes the linker from the cache or the store, or else starts an epoch.
  absl::Status FindLinker() {
    LinkProgress& progress = store_.progress;
    bool continues_epoch =
        progress.similarity_version == input_.similarity_version &&
        (input_.drop_edges || !progress.edges_dropped);
    if (continues_epoch && store_.cache == nullptr) {
      RETURN_IF_ERROR(context_.Progress("loading links", 0));
      ASSIGN_OR_RETURN(store_.cache, LoadLinker(input_, store_));
    }
    linker_ = dynamic_cast<Linker*>(store_.cache.get());
    // Retired groups, which have no twins left, and their edges stay until all
    // posts are linked anew, which pays once they are the majority.
    if (continues_epoch && progress.graph_version != input_.graph_version) {
      continues_epoch =
          std::ranges::count(groups().twins(), 0) <= groups().size() / 2;
    }
    if (continues_epoch) return absl::OkStatus();
    store_.cache.reset();
    auto linker = std::make_unique<Linker>(input_.similarity, input_.nodes);
    linker_ = linker.get();
    store_.cache = std::move(linker);
    progress = {.epoch = progress.epoch + 1,
                .similarity_version = input_.similarity_version};
    return absl::OkStatus();
  }

  absl::Status JoinAndStoreNewEdges() {
    const auto read = [&](EdgeList& edges) { return AppendStoredEdges(edges); };
    ASSIGN_OR_RETURN(step_, linker_->Advance(input_.nodes, read, context_));
    const auto old_edges = std::ranges::partition(
        step_->edges, [&](const Edge& edge) { return step_->IsNew(edge); });
    new_edges_ = step_->edges.size() - old_edges.size();
    RETURN_IF_ERROR(CheckEdgeLimit());
    RETURN_IF_ERROR(context_.Progress("storing edges", 0));
    StoreStep();
    return absl::OkStatus();
  }

  void StoreStep() {
    store_.progress.pairs = linker_->histogram().Total();
    Encoder record;
    EncodeLinkRecord(step_->record, record);
    store_.AppendStep(record.bytes(), std::span(step_->edges).first(new_edges_),
                      context_.threads);
  }

  // Visits the stored edges, but for those of retired groups.
  absl::Status ForEachLiveBlock(LinkStore::EdgeVisitor visit) const {
    const std::span<const uint32_t> twins = groups().twins();
    EdgeList live;
    const auto filter = [&](std::span<const Edge> block) {
      RETURN_IF_ERROR(context_.Progress("reading edges", 0));
      live.assign(block.begin(), block.end());
      std::erase_if(live, [&](const Edge& edge) {
        return twins[edge.a] == 0 || twins[edge.b] == 0;
      });
      return visit(live);
    };
    return store_.ReadEdges(before_.stored_edges, groups().size(), filter);
  }

  absl::Status AppendStoredEdges(EdgeList& edges) const {
    const auto check = [&](uint64_t count) {
      return context_.CheckEdges(count, count * kPeakBytesPerEdge);
    };
    const uint64_t most = edges.size() + before_.stored_edges;
    // Without retired groups all are live, and a refusal need not read them.
    if (std::ranges::count(groups().twins(), 0) == 0)
      RETURN_IF_ERROR(check(most));
    // With room for a loop at each group. Untouched pages cost nothing.
    edges.reserve(std::min(most, context_.memory_budget / kPeakBytesPerEdge) +
                  groups().size());
    return ForEachLiveBlock([&](std::span<const Edge> live) {
      RETURN_IF_ERROR(check(edges.size() + live.size()));
      Append(live, edges);
      return absl::OkStatus();
    });
  }

  // The limit is for the live edges in the store and the step's new ones.
  absl::Status CheckEdgeLimit() const {
    if (before_.stored_edges + new_edges_ <= context_.max_edges)
      return absl::OkStatus();
    uint64_t count = new_edges_;
    RETURN_IF_ERROR(ForEachLiveBlock([&](std::span<const Edge> live) {
      count += live.size();
      return absl::OkStatus();
    }));
    return context_.CheckEdges(count, 0);
  }

  absl::StatusOr<EdgeList> TakeWholeGraph() {
    EdgeList edges;
    if (step_) {
      edges = std::move(step_->edges);
      if (step_->record.recounted) return edges;
      edges.resize(new_edges_);
    }
    RETURN_IF_ERROR(AppendStoredEdges(edges));
    linker_->Complete(edges);
    return edges;
  }

  // The rest is for a store that keeps no edges.

  // Makes the step's histogram that of all pairs, not only of the new ones.
  void CountAllPairsAnew() {
    step_->record.recounted = true;
    step_->old_twins.clear();
  }

  void FinishStep(Histogram histogram) {
    step_->record.histogram = std::move(histogram);
    linker_->Count(step_->record);
    StoreStep();
  }

  absl::Status JoinAll() {
    CountAllPairsAnew();
    ASSIGN_OR_RETURN(step_->edges,
                     linker_->EdgesOf(groups().GrownAfter(0), context_));
    PairCounter counter(groups().twins(), {}, 1);
    counter.Add(step_->edges, 0);
    FinishStep(counter.Build());
    return absl::OkStatus();
  }

  // Finds the edges of the groups `probes`, and keeps the essential ones.
  absl::StatusOr<ReducedGraph> JoinAndReduce(std::span<const uint32_t> probes,
                                             double min_flow) {
    if (probes.empty()) return ReducedGraph();
    const JoinInput input = linker_->PrepareJoin(context_.threads);
    const auto join = [&](const Context& context, const EdgeSink& sink) {
      return Join(
          input, probes, context, [&](std::span<const Edge> edges, int worker) {
            const absl::Status status = sink(edges, worker);
            return status.ok() ? status : linker_->Advise(status, edges);
          });
    };
    return ReduceJoin(join,
                      {input.twins, min_flow, input.similarity.threshold()},
                      step_->old_twins, context_);
  }

  const LinkInput input_;
  LinkStore& store_;
  const Context& context_;
  Linker* linker_ = nullptr;      // The store's cache.
  LinkProgress before_;           // Before the step, in the step's epoch.
  std::optional<LinkStep> step_;  // Unless the links were up to date.
  size_t new_edges_ = 0;          // They come first in the step's edges.
};

class Kind final : public LinkKind {
 public:
  std::string_view name() const override { return "tags"; }
  bool finds_edges() const override { return true; }

  absl::StatusOr<std::unique_ptr<Links>> Update(
      const LinkInput& input, LinkStore& store,
      const Context& context) const override {
    auto links = std::make_unique<TagLinks>(input, store, context);
    RETURN_IF_ERROR(links->Start());
    return links;
  }

  void SetCohesion(const LinkInput& input, const LinkCache* cache, int threads,
                   Hierarchy& hierarchy) const override {
    std::optional<Similarity> made;
    const auto* linker = dynamic_cast<const Linker*>(cache);
    const Similarity& similarity =
        linker != nullptr ? linker->similarity()
                          : made.emplace(input.similarity, input.nodes.tags());
    SetCohesionFromTags(input.nodes, similarity, threads, hierarchy);
  }

  // It joins the groups anew, since the store may keep no edges.
  absl::StatusOr<EdgeFinder> MakeEdgeFinder(
      const LinkInput& /*input*/, LinkStore& store,
      const Context& context) const override {
    const JoinInput indexed =
        dynamic_cast<Linker&>(*store.cache).PrepareJoin(context.threads);
    return EdgeFinder([indexed, &context](std::span<const uint32_t> groups,
                                          const EdgeSink& sink) {
      return Join(indexed, groups, context, sink);
    });
  }

  absl::StatusOr<LinkEstimate> Estimate(const LinkInput& input,
                                        const Context& context) const override {
    return EstimateLinks(input.nodes, input.similarity, context);
  }

  absl::Status ForEachPair(const LinkInput& input, const LinkStore& store,
                           const Context& context,
                           PairVisitor visit) const override {
    ASSIGN_OR_RETURN(std::unique_ptr<Linker> linker, LoadLinker(input, store));
    const NodeLog nodes = input.nodes.AsOf(linker->revision_count());
    const GroupMembers members(linker->groups(), nodes.node_limit());
    absl::Status status;
    const auto visit_pair = [&](const Edge& pair) {
      // A node that is absent has been purged since it was linked.
      if (nodes.Has(pair.a) && nodes.Has(pair.b)) status = visit(pair);
      return status.ok();
    };
    // The edges of retired groups yield no pairs, since those have no members.
    const auto expand = [&](std::span<const Edge> edges, int /*worker*/ = 0) {
      for (const Edge& edge : edges) {
        if (!members.ForEachPair(edge, visit_pair)) break;
      }
      return status;
    };
    if (store.progress.edges_dropped) {
      Context one_thread = context;
      one_thread.threads = 1;
      return Join(linker->PrepareJoin(context.threads),
                  linker->groups().GrownAfter(0), one_thread, expand);
    }
    const uint32_t group_limit = linker->groups().size();
    EdgeList loops;
    linker->Complete(loops);
    linker.reset();  // The visitor may be slow, and the linker is large.
    RETURN_IF_ERROR(
        store.ReadEdges(store.progress.stored_edges, group_limit, expand));
    return expand(loops);
  }

  absl::StatusOr<uint32_t> Verify(const LinkInput& input,
                                  const LinkStore& store,
                                  const Context& context) const override {
    ASSIGN_OR_RETURN(const auto linker, LoadLinker(input, store));
    RETURN_IF_ERROR(store.ReadEdges(store.progress.stored_edges,
                                    linker->groups().size(),
                                    [&](std::span<const Edge>) {
                                      return context.Progress("verifying", 0);
                                    }));
    return linker->groups().size();
  }

  absl::StatusOr<std::vector<Neighbor>> Nearest(const LinkInput& input,
                                                const IndexCache& indexes,
                                                const NewPost& post,
                                                size_t limit) const override {
    return indexes.Get<TagIndex>(input.nodes, input.similarity)
        .Nearest(post.tags, limit);
  }
};

}  // namespace

const LinkKind& TagLinkKind() {
  static const Kind kind;
  return kind;
}

}  // namespace himag
