#include "server/jobs/links.h"

#include <algorithm>

#include "engine/pair_counter.h"
#include "server/graphs/link_edges.h"
#include "server/jobs/backfill.h"
#include "util/status.h"

namespace himag {
namespace {

absl::StatusOr<Linker> LoadLinker(const storage::GraphStore& store,
                                  const PinnedGraph& pinned) {
  const GraphState& state = *pinned.state;
  ASSIGN_OR_RETURN(SimilaritySettings settings,
                   store.GetSimilarity(state.links.similarity_version()));
  ASSIGN_OR_RETURN(const auto records,
                   store.LoadLinkRecords(state.links, state.record.logs()));
  return Linker(std::move(settings), pinned.data->nodes, records);
}

// Retired groups and their edges stay until all posts are linked anew, which
// pays once they are the majority.
bool MostlyRetired(const TwinGroups& groups) {
  return std::ranges::count(groups.twins(), 0) > groups.size() / 2;
}

}  // namespace

absl::StatusOr<Links> Links::Update(const storage::GraphStore& store,
                                    const PinnedGraph& pinned, bool drop_edges,
                                    Workspace& workspace,
                                    const Context& context,
                                    storage::Transaction& transaction) {
  const storage::GraphRecord& graph = pinned.state->record;
  storage::LinkState stored = pinned.state->links;
  const bool same_settings =
      stored.similarity_version() == graph.similarity_version() &&
      (drop_edges || !stored.edges_dropped());
  if (same_settings && !workspace.linker) {
    RETURN_IF_ERROR(context.Progress("loading links", 0));
    ASSIGN_OR_RETURN(workspace.linker, LoadLinker(store, pinned));
  }
  const bool up_to_date =
      same_settings && stored.graph_version() == graph.version();
  if (!same_settings ||
      (!up_to_date && MostlyRetired(workspace.linker->groups()))) {
    workspace.linker.emplace(*pinned.state->similarity, pinned.data->nodes);
    const uint64_t epoch = stored.epoch() + 1;
    stored.Clear();
    stored.set_epoch(epoch);
    stored.set_similarity_version(graph.similarity_version());
  }
  Links links(store, context, transaction, std::move(stored));
  Linker& linker = *(links.linker_ = &*workspace.linker);
  links.state_.set_graph_version(graph.version());
  if (drop_edges) {
    RETURN_IF_ERROR(context.Progress("grouping posts", 0));
    links.state_.set_edges_dropped(true);
    links.step_ = linker.Regroup(pinned.data->nodes);
    return links;
  }
  if (up_to_date) return links;

  const auto read = [&](EdgeList& edges) { return links.ReadStored(edges); };
  ASSIGN_OR_RETURN(links.step_,
                   linker.Advance(pinned.data->nodes, read, context));
  LinkStep& step = *links.step_;
  const auto rest = std::ranges::partition(
      step.edges, [&](const Edge& e) { return step.IsNew(e); });
  links.new_edges_ = step.edges.size() - rest.size();
  RETURN_IF_ERROR(links.CheckEdgeLimit());
  RETURN_IF_ERROR(context.Progress("storing edges", 0));
  links.StoreStep();
  return links;
}

void Links::StoreStep() {
  state_.set_pairs(linker_->histogram().Total());
  store_->AppendLinkStep(step_->record,
                         std::span(step_->edges).first(new_edges_),
                         context_->threads, state_, *transaction_);
}

absl::Status Links::ForEachLiveStored(
    const std::function<absl::Status(std::span<const Edge>)>& visit) const {
  const std::span<const uint32_t> twins = linker_->groups().twins();
  EdgeList live;
  return LinkEdges(*store_).ForEachBlock(
      stored_.stored_edges(), linker_->groups().size(),
      [&](std::span<const Edge> block) {
        RETURN_IF_ERROR(context_->Progress("reading edges", 0));
        live.assign(block.begin(), block.end());
        std::erase_if(live, [&](const Edge& edge) {
          return twins[edge.a] == 0 || twins[edge.b] == 0;
        });
        return visit(live);
      });
}

absl::Status Links::ReadStored(EdgeList& edges) const {
  const auto check = [&](uint64_t count) {
    return context_->CheckEdges(count, count * kPeakBytesPerEdge);
  };
  const uint64_t most = edges.size() + stored_.stored_edges();
  // Without retired groups all are live, and a refusal need not read them.
  if (std::ranges::count(linker_->groups().twins(), 0) == 0)
    RETURN_IF_ERROR(check(most));
  // With room for a loop at each group. Untouched pages cost nothing.
  edges.reserve(std::min(most, context_->memory_budget / kPeakBytesPerEdge) +
                linker_->groups().size());
  return ForEachLiveStored([&](std::span<const Edge> live) {
    RETURN_IF_ERROR(check(edges.size() + live.size()));
    Append(live, edges);
    return absl::OkStatus();
  });
}

absl::Status Links::CheckEdgeLimit() const {
  if (stored_.stored_edges() + new_edges_ <= context_->max_edges)
    return absl::OkStatus();
  uint64_t count = new_edges_;
  RETURN_IF_ERROR(ForEachLiveStored([&](std::span<const Edge> live) {
    count += live.size();
    return absl::OkStatus();
  }));
  return context_->CheckEdges(count, 0);
}

bool Links::HaveOnlyGrownSince(const storage::LinkState& earlier) const {
  return earlier.epoch() == state_.epoch() &&
         !linker_->groups().ShrankAfter(earlier.steps());
}

absl::StatusOr<EdgeList> Links::TakeAllEdges() {
  EdgeList edges;
  if (step_) {
    edges = std::move(step_->edges);
    if (step_->record.recounted) return edges;
    edges.resize(new_edges_);
  }
  RETURN_IF_ERROR(ReadStored(edges));
  linker_->Complete(edges);
  return edges;
}

absl::StatusOr<EdgeList> Links::TakeEdgesGrownSince(
    const storage::LinkState& earlier) {
  if (step_ && earlier.steps() == stored_.steps())
    return std::move(step_->edges);
  // Another clustering of the graph has taken steps in between.
  return linker_->EdgesOf(linker_->groups().GrownAfter(earlier.steps()),
                          *context_);
}

void Links::Recount() {
  step_->record.recounted = true;
  step_->old_twins.clear();
}

void Links::Finish(Histogram histogram) {
  step_->record.histogram = std::move(histogram);
  linker_->Count(step_->record);
  StoreStep();
}

absl::Status Links::JoinAll() {
  Recount();
  const TwinGroups& groups = linker_->groups();
  ASSIGN_OR_RETURN(step_->edges,
                   linker_->EdgesOf(groups.GrownAfter(0), *context_));
  PairCounter counter(groups.twins(), {}, 1);
  counter.Add(step_->edges, 0);
  Finish(counter.Build());
  return absl::OkStatus();
}

absl::StatusOr<ReducedGraph> Links::Reduce(std::span<const uint32_t> groups,
                                           double min_flow) {
  if (groups.empty()) return ReducedGraph();
  const JoinInput input = linker_->PrepareJoin(context_->threads);
  const auto join = [&](const Context& context, const EdgeSink& sink) {
    return Join(input, groups, context,
                [&](std::span<const Edge> edges, int worker) {
                  const absl::Status status = sink(edges, worker);
                  return status.ok() ? status : linker_->Advise(status, edges);
                });
  };
  return ReduceJoin(join, {input.twins, min_flow, input.similarity.threshold()},
                    step_->old_twins, *context_);
}

absl::StatusOr<EdgeList> Links::ReduceAll(double min_flow, Backfill* backfill) {
  Recount();
  ASSIGN_OR_RETURN(ReducedGraph graph,
                   backfill != nullptr
                       ? backfill->Join(linker_->PrepareJoin(context_->threads),
                                        min_flow, *context_)
                       : Reduce(linker_->groups().GrownAfter(0), min_flow));
  Finish(std::move(graph.histogram));
  return std::move(graph.edges);
}

absl::StatusOr<EdgeList> Links::ReduceGrownSince(
    const storage::LinkState& earlier, double min_flow) {
  // Groups that grew in earlier steps add no pairs to this one.
  ASSIGN_OR_RETURN(
      ReducedGraph graph,
      Reduce(linker_->groups().GrownAfter(earlier.steps()), min_flow));
  Finish(std::move(graph.histogram));
  return std::move(graph.edges);
}

}  // namespace himag
