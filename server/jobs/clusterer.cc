#include "server/jobs/clusterer.h"

#include <algorithm>

#include "engine/clusters/cohesion.h"
#include "engine/similarity/plain_graph.h"
#include "server/jobs/estimate.h"
#include "util/status.h"

namespace himag {

using storage::GraphRecord;

Clusterer::Clusterer(const RefreshInput& input, const Context& context,
                     Workspace& workspace, storage::Transaction& transaction,
                     storage::SnapshotRecord& snapshot)
    : input_(input),
      context_(context),
      workspace_(workspace),
      transaction_(transaction),
      snapshot_(snapshot),
      nodes_(input.pinned.data->nodes),
      graph_(input.pinned.state->record),
      recipe_(input.clustering.record.recipe()),
      previous_(input.clustering.snapshots.empty()
                    ? nullptr
                    : &input.clustering.snapshots.back()),
      results_(input.store, input.clustering.record.number()) {}

absl::StatusOr<Hierarchy> Clusterer::Run() {
  ASSIGN_OR_RETURN(const Method* method, FindMethod(recipe_.method()));
  if (input_.backfill != nullptr &&
      (graph_.kind() != GraphRecord::POSTS || method != &HimagMethod())) {
    return FailedPrecondition(
        "a backfill needs a graph of posts and the method himag");
  }
  if (graph_.kind() == GraphRecord::POSTS) {
    RETURN_IF_ERROR(
        SuggestEssentialEdges(UpdateLinks(*method), graph_, *method));
  } else {
    FindGivenEdges();
  }

  std::vector<bool> touched(nodes_.node_limit());
  const storage::LogSizes seen =
      previous_ != nullptr ? previous_->logs() : storage::LogSizes();
  for (uint32_t index = seen.revisions(); index < nodes_.revision_count();
       ++index) {
    touched[nodes_.revision(index).node] = true;
  }
  for (const Edge& edge :
       input_.pinned.data->edges.added.span().subspan(seen.added_edges())) {
    touched[edge.a] = touched[edge.b] = true;
  }
  work_.set_touched_nodes(std::count(touched.begin(), touched.end(), true));

  // Weights that follow from neighbourhoods or from tags can fall as the graph
  // grows, so nothing stands in for such a graph.
  const bool incremental =
      method == &HimagMethod() && (links_ || graph_.weighted());
  ASSIGN_OR_RETURN(Hierarchy hierarchy, !incremental ? RunOnPlainGraph(*method)
                                        : links_     ? RunHimagOnPosts()
                                                     : RunHimagOnGivenEdges());
  for (uint32_t& node : hierarchy.nodes) node = input_.sorted[node];
  if (links_) *snapshot_.mutable_links() = links_->state();
  snapshot_.set_edge_count(EdgeCount());
  return hierarchy;
}

absl::Status Clusterer::UpdateLinks(const Method& method) {
  const bool drop_edges =
      graph_.essential_edges_only() || input_.backfill != nullptr;
  ASSIGN_OR_RETURN(
      links_, Links::Update(input_.store, input_.pinned, drop_edges, workspace_,
                            context_, transaction_));
  if (!drop_edges || &method == &HimagMethod()) return absl::OkStatus();
  return Annotate(links_->JoinAll(),
                  fmt::format("method {} needs all edges, not only the "
                              "essential ones that the graph keeps",
                              method.name()));
}

uint64_t Clusterer::EdgeCount() const {
  return links_ ? links_->state().pairs() : given_edges_.size();
}

void Clusterer::FindGivenEdges() {
  given_edges_ = input_.pinned.data->edges.Current(given_buffer_);
  if (graph_.kind() != GraphRecord::TAGGED_EDGES) return;
  const Similarity similarity(*input_.pinned.state->similarity, nodes_.tags());
  EdgeList weighted(given_edges_.begin(), given_edges_.end());
  WeighByTags(nodes_, similarity, weighted);
  given_edges_ = given_buffer_ = std::move(weighted);
}

void Clusterer::SetCohesion(Hierarchy& hierarchy) const {
  if (links_) {
    SetCohesionFromTags(nodes_, links_->linker().similarity(), context_.threads,
                        hierarchy);
  } else {
    SetCohesionFromEdges(given_edges_, nodes_.node_limit(), hierarchy);
  }
}

bool Clusterer::HasEssentialEdges() const {
  return !input_.rebuild && previous_ != nullptr &&
         previous_->has_essential_edges() &&
         previous_->recipe().parameters().at("min_flow") ==
             recipe_.parameters().at("min_flow");
}

absl::StatusOr<Hierarchy> Clusterer::RunHimagOnPosts() {
  const Linker& linker = links_->linker();
  const TwinGroups& groups = linker.groups();
  std::vector<uint32_t> vertex_of;
  vertex_of.reserve(input_.sorted.size());
  for (const uint32_t node : input_.sorted)
    vertex_of.push_back(groups.GroupOf(node));
  HimagInput input{.graph = {groups.twins()},
                   .vertex_of = vertex_of,
                   .histogram = &linker.histogram(),
                   .essential_floor = linker.similarity().threshold()};

  const double min_flow = recipe_.parameters().at("min_flow");
  const bool dropped = links_->state().edges_dropped();

  if (!HasEssentialEdges() || !links_->HaveOnlyGrownSince(previous_->links())) {
    ASSIGN_OR_RETURN(const EdgeList edges,
                     dropped ? links_->ReduceAll(min_flow, input_.backfill)
                             : links_->TakeAllEdges());
    input.graph.edges = edges;
    return RunHimagFrom(input);
  }
  std::vector<uint8_t> touched(groups.size());
  for (const uint32_t group : groups.GrownAfter(previous_->links().steps()))
    touched[group] = 1;
  ASSIGN_OR_RETURN(EdgeList edges,
                   dropped
                       ? links_->ReduceGrownSince(previous_->links(), min_flow)
                       : links_->TakeEdgesGrownSince(previous_->links()));
  return ResumeHimag(input, touched, std::move(edges));
}

absl::StatusOr<Hierarchy> Clusterer::RunHimagOnGivenEdges() {
  const EdgeLog& log = input_.pinned.data->edges;
  const std::vector<uint32_t> twins(nodes_.node_limit(), 1);
  HimagInput input{.graph = {twins, given_edges_},
                   .vertex_of = input_.sorted,
                   .essential_floor = 0};
  if (!HasEssentialEdges() ||
      previous_->logs().retired_edges() != log.retired.size()) {
    return RunHimagFrom(input);
  }
  std::vector<uint8_t> touched(twins.size());
  for (const Edge& edge :
       log.added.span().subspan(previous_->logs().added_edges())) {
    touched[edge.a] = touched[edge.b] = 1;
  }
  EdgeList edges;
  for (const Edge& edge : given_edges_) {
    if ((touched[edge.a] | touched[edge.b]) != 0) edges.push_back(edge);
  }
  input.all_edges = given_edges_;
  return ResumeHimag(input, touched, std::move(edges));
}

absl::StatusOr<Hierarchy> Clusterer::ResumeHimag(
    HimagInput input, std::span<const uint8_t> touched, EdgeList edges) {
  const auto is_touched = [&](const Edge& edge) {
    return (touched[edge.a] | touched[edge.b]) != 0;
  };
  uint64_t stored = previous_->essential_edges();
  const auto [entry, missing] =
      workspace_.essential_edges.try_emplace(input_.clustering.record.number());
  EdgeList& essential = entry->second;
  if (missing) {
    ASSIGN_OR_RETURN(essential,
                     results_.LoadEssentialEdges(stored, input.graph.size()));
  }
  const std::vector<uint8_t> resting =
      CanRest() ? FindResting(essential, edges, touched)
                : std::vector<uint8_t>(touched.size());
  std::vector<RestingRow> rows;
  const Hierarchy& before = input_.before;
  for (size_t row = 0; row < before.nodes.size(); ++row) {
    const uint32_t rank = input_.ranks[before.nodes[row]];
    const uint32_t vertex = rank == kNone ? kNone : input.vertex_of[rank];
    if (vertex == kNone || resting[vertex] == 0) continue;
    rows.push_back({vertex, before.strengths[row], before.bonds[row]});
  }
  std::erase_if(essential, [&](const Edge& edge) {
    if (resting[edge.a] != 0) return false;
    if (!is_touched(edge)) edges.push_back(edge);
    return true;
  });

  input.graph.edges = edges;
  input.resting_rows = rows;
  ASSIGN_OR_RETURN(HimagOutput output, CallHimag(input));
  work_.set_incremental(true);
  const EdgeList& found = output.essential_edges;
  Append(found, essential);

  // The store has the others already. It is rewritten when half of it is dead.
  edges.clear();
  std::ranges::copy_if(found, std::back_inserter(edges), is_touched);
  const bool rewrite = stored + edges.size() > 2 * essential.size();
  if (rewrite) {
    results_.DeleteEssentialEdges(transaction_);
    stored = 0;
  }
  snapshot_.set_essential_edges(results_.AppendEssentialEdges(
      stored, rewrite ? essential : edges, context_.threads, transaction_));
  return std::move(output.hierarchy);
}

bool Clusterer::CanRest() const {
  // An old node that has changed may no longer be in the vertex of its row.
  const storage::LogSizes& seen = previous_->logs();
  for (uint32_t index = seen.revisions(); index < nodes_.revision_count();
       ++index) {
    if (nodes_.revision(index).node < seen.node_limit()) return false;
  }
  return recipe_.parameters().at("stop_fraction") == 1;
}

absl::StatusOr<Hierarchy> Clusterer::RunHimagFrom(const HimagInput& input) {
  ForgetEssentialEdges();
  ASSIGN_OR_RETURN(HimagOutput output, CallHimag(input));
  snapshot_.set_essential_edges(results_.AppendEssentialEdges(
      0, output.essential_edges, context_.threads, transaction_));
  workspace_.essential_edges[input_.clustering.record.number()] =
      std::move(output.essential_edges);
  return std::move(output.hierarchy);
}

void Clusterer::ForgetEssentialEdges() {
  workspace_.essential_edges.erase(input_.clustering.record.number());
  if (previous_ != nullptr && previous_->has_essential_edges()) {
    results_.DeleteEssentialEdges(transaction_);
  }
}

absl::StatusOr<HimagOutput> Clusterer::CallHimag(const HimagInput& input) {
  const size_t edges = input.graph.edges.size();
  work_.set_touched_edges(edges);
  RETURN_IF_ERROR(context_.CheckEdges(edges, edges * kPeakBytesPerEdge));
  return RunHimag(input, HimagOptions::From(ParametersOf(recipe_)), context_);
}

absl::StatusOr<EdgeList> Clusterer::PlainEdges() {
  if (!links_) return SortByRank(given_edges_, input_.ranks);
  ASSIGN_OR_RETURN(const EdgeList grouped, links_->TakeAllEdges());
  const GroupMembers members(links_->linker().groups(), nodes_.node_limit());
  return SortByRank(members.Expand(grouped), input_.ranks);
}

absl::StatusOr<Hierarchy> Clusterer::RunOnPlainGraph(const Method& method) {
  ForgetEssentialEdges();
  const Parameters parameters = ParametersOf(recipe_);
  const uint64_t edge_count = EdgeCount();
  work_.set_touched_edges(edge_count);
  RETURN_IF_ERROR(context_.CheckMemory(
      fmt::format("method {} on {} nodes and {} edges", method.name(),
                  nodes_.size(), edge_count),
      edge_count * 2 * sizeof(Edge) +
          method.EstimateMemory(nodes_.size(), edge_count, parameters)));
  RETURN_IF_ERROR(context_.Progress("ordering edges", 0));
  ASSIGN_OR_RETURN(const EdgeList edges, PlainEdges());

  std::string model;
  if (const storage::SnapshotRecord* source =
          input_.pinned.state->SnapshotToContinue(input_.clustering);
      !input_.rebuild && source != nullptr && source->has_model() &&
      source->similarity_version() == graph_.similarity_version() &&
      source->recipe().method() == method.name() &&
      ParametersOf(source->recipe()) == parameters) {
    ASSIGN_OR_RETURN(model,
                     results_.GetModel(source->number(), source == previous_));
    work_.set_incremental(!model.empty());
  }
  const std::vector<uint32_t> twins(nodes_.size(), 1);
  const bool weighted =
      graph_.kind() != GraphRecord::EDGES || graph_.weighted();
  ASSIGN_OR_RETURN(MethodOutput output,
                   method.Run({{twins, edges},
                               weighted,
                               input_.sorted,
                               model,
                               SelectionOf(recipe_).max_size},
                              parameters, context_));
  snapshot_.set_has_model(!output.model.empty());
  results_.PutModel(snapshot_.number(), output.model, transaction_);
  return std::move(output.hierarchy);
}

}  // namespace himag
