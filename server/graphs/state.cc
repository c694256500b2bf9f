#include "server/graphs/state.h"

#include <google/protobuf/util/message_differencer.h>

#include <algorithm>

#include "absl/time/clock.h"
#include "engine/topics/topics.h"
#include "engine/words/word_links.h"
#include "util/assert.h"
#include "util/status.h"

namespace himag {
namespace {

constexpr std::string_view kVectorLinks = "vectors";

}  // namespace

int64_t Now() { return absl::ToUnixMicros(absl::Now()); }

storage::ClusteringSettings MakeSettings(std::string_view method,
                                         const Parameters& parameters) {
  storage::ClusteringSettings settings;
  settings.set_method(std::string(method));
  settings.mutable_parameters()->insert(parameters.begin(), parameters.end());
  return settings;
}

Parameters ParametersOf(const storage::ClusteringSettings& settings) {
  return {settings.parameters().begin(), settings.parameters().end()};
}

Selection SelectionOf(const storage::ClusteringSettings& settings) {
  if (!settings.has_selection()) return {};
  const storage::SelectionRecord& record = settings.selection();
  return {static_cast<Selection::Rule>(record.rule()), record.max_size(),
          record.min_cohesion(), record.coverage(), record.assign_background()};
}

void SetSelectionOf(storage::ClusteringSettings& settings,
                    const Selection& selection) {
  if (selection == Selection()) return settings.clear_selection();
  storage::SelectionRecord& record = *settings.mutable_selection();
  record.set_rule(selection.rule);
  record.set_max_size(selection.max_size);
  record.set_min_cohesion(selection.min_cohesion);
  record.set_coverage(selection.coverage);
  record.set_assign_background(selection.assign_background);
}

bool SameSettings(const storage::ClusteringSettings& a,
                  const storage::ClusteringSettings& b) {
  return google::protobuf::util::MessageDifferencer::Equals(a, b);
}

absl::Status SetLinksOf(storage::ClusteringSettings& settings,
                        std::string_view asked, const Method& method) {
  ASSIGN_OR_RETURN(
      const LinkKind* kind,
      FindLinkKind(asked.empty() ? method.default_links() : asked));
  // The default stays unset, as in the settings that format 1 has stored.
  settings.clear_links();
  if (kind != LinkKinds().front())
    settings.set_links(std::string(kind->name()));
  return absl::OkStatus();
}

std::string_view LinksOnPosts(const storage::ClusteringSettings& settings) {
  if (settings.links().empty()) return LinkKinds().front()->name();
  return settings.links();
}

bool HasGivenEdges(const storage::GraphRecord& graph) {
  return graph.kind() == storage::GraphRecord::EDGES ||
         graph.kind() == storage::GraphRecord::TAGGED_EDGES;
}

const LinkKind& LinkKindOf(const storage::GraphRecord& graph) {
  const bool has_posts = graph.kind() == storage::GraphRecord::POSTS ||
                         graph.kind() == storage::GraphRecord::TAGGED_EDGES;
  return ChooseLinkKind(has_posts, HasGivenEdges(graph));
}

const LinkKind& LinkKindOf(const storage::GraphRecord& graph,
                           const storage::ClusteringSettings& settings) {
  const LinkKind& of_graph = LinkKindOf(graph);
  if (graph.kind() != storage::GraphRecord::POSTS) return of_graph;
  // CheckLinks() refuses a name that this program lacks.
  return *FindLinkKind(LinksOnPosts(settings)).value_or(&of_graph);
}

const LinkKind& LinkKindOf(const storage::GraphRecord& graph,
                           const storage::ClusteringRecord& clustering) {
  return LinkKindOf(graph, SettingsToRun(graph, clustering));
}

bool VectorsAreDefault(const storage::GraphRecord& graph) {
  return graph.kind() == storage::GraphRecord::POSTS &&
         graph.vectors().bare_node_count() > graph.node_count() / 2;
}

storage::ClusteringSettings SettingsToRun(
    const storage::GraphRecord& graph,
    const storage::ClusteringRecord& clustering) {
  storage::ClusteringSettings settings = clustering.settings();
  if (clustering.asked_links().empty() && VectorsAreDefault(graph))
    settings.set_links(std::string(kVectorLinks));
  return settings;
}

absl::Status CheckLinks(const storage::GraphRecord& graph,
                        const storage::ClusteringRecord& clustering) {
  ASSIGN_OR_RETURN(
      const LinkKind* kind,
      FindLinkKind(LinksOnPosts(SettingsToRun(graph, clustering))));
  const bool needs_posts =
      !clustering.asked_links().empty() && kind->belongs_to_clustering();
  if (needs_posts && HasGivenEdges(graph)) {
    return FailedPrecondition(
        "clustering {} asks for links by {}, which need a graph of posts, but "
        "graph {} has given edges; leave out --links [field `links`]",
        Quoted(clustering.id()), kind->name(), Quoted(graph.id()));
  }
  if (kind->name() == kVectorLinks && graph.node_count() > 0 &&
      graph.vectors().dimension() == 0) {
    return FailedPrecondition(
        "clustering {} asks for links by vectors, but the posts of graph {} "
        "have no vectors; add them with their vectors first, or leave out "
        "--links [field `links`]",
        Quoted(clustering.id()), Quoted(graph.id()));
  }
  return absl::OkStatus();
}

std::string_view LinksOf(const storage::SnapshotRecord& snapshot) {
  if (snapshot.has_links() || snapshot.has_own_links())
    return LinksOnPosts(snapshot.settings());
  return ChooseLinkKind(/*has_posts=*/false, /*has_given_edges=*/true).name();
}

bool IsLinkedByWords(const storage::SnapshotRecord& snapshot) {
  return LinksOf(snapshot) == WordLinkKind().name();
}

bool IsLinkedByVectors(const storage::SnapshotRecord& snapshot) {
  return LinksOf(snapshot) == kVectorLinks;
}

bool HasTopics(const storage::SnapshotRecord& snapshot) {
  return snapshot.settings().method() == TopicsMethod().name();
}

bool HasTopicNames(const storage::SnapshotRecord& snapshot) {
  if (IsLinkedByVectors(snapshot))
    return snapshot.vectors().bare_node_count() < snapshot.node_count();
  const auto method = FindMethod(snapshot.settings().method());
  const bool method_is_for_words =
      method.ok() && (*method)->default_links() == WordLinkKind().name();
  return method_is_for_words || IsLinkedByWords(snapshot);
}

LinkInput PinnedGraph::ToLink(const SimilaritySettings& similarity,
                              Captions& captions, Vectors& vectors) const {
  return {.nodes = data->nodes,
          .given_edges = data->edges,
          .given_weights = state->record.weighted(),
          .similarity = similarity,
          .captions = &captions,
          .vectors = &vectors};
}

const storage::LinkState& ClusteringState::OwnLinks() const {
  return snapshots.empty() ? storage::LinkState::default_instance()
                           : snapshots.back().own_links();
}

bool ClusteringState::IsStale(const storage::GraphRecord& graph) const {
  return snapshots.empty() ||
         snapshots.back().graph_version() != graph.version() ||
         !SameSettings(snapshots.back().settings(),
                       SettingsToRun(graph, record));
}

absl::StatusOr<const storage::SnapshotRecord*> ClusteringState::FindSnapshot(
    uint64_t number) const {
  if (number == 0 && snapshots.empty()) {
    return FailedPrecondition(
        "clustering {} has no snapshot yet; refresh it first",
        Quoted(record.id()));
  }
  if (number == 0) return &snapshots.back();
  const auto found =
      std::ranges::find(snapshots, number, &storage::SnapshotRecord::number);
  if (found != snapshots.end()) return &*found;
  const bool pruned = !snapshots.empty() && number < snapshots.back().number();
  return NotFound("snapshot {} of clustering {} {}", number,
                  Quoted(record.id()),
                  pruned ? "has been pruned" : "does not exist");
}

absl::StatusOr<const ClusteringState*> GraphState::FindClustering(
    std::string_view id) const {
  const auto found = clusterings.find(id);
  if (found != clusterings.end()) return &found->second;
  return NotFound("graph {} has no clustering {}", Quoted(record.id()),
                  Quoted(id));
}

const ClusteringState* GraphState::ClusteringNumbered(uint64_t number) const {
  for (const auto& [id, clustering] : clusterings) {
    if (clustering.record.number() == number) return &clustering;
  }
  return nullptr;
}

const ClusteringState& GraphState::BriefingClustering() const {
  const ClusteringState* oldest = nullptr;
  for (const auto& [id, clustering] : clusterings) {
    if (clustering.snapshots.empty() || !HasTopics(clustering.snapshots.back()))
      continue;
    if (id == TopicsMethod().name()) return clustering;
    if (oldest == nullptr ||
        clustering.record.number() < oldest->record.number())
      oldest = &clustering;
  }
  if (oldest != nullptr) return *oldest;
  const auto found = clusterings.find(kDefaultClustering);
  ASSERT(found != clusterings.end());  // It cannot be deleted.
  return found->second;
}

const ClusteringState& GraphState::AddClustering(
    storage::ClusteringRecord clustering) {
  clustering.set_number(record.last_clustering_number() + 1);
  record.set_last_clustering_number(clustering.number());
  ClusteringState& added = clusterings[clustering.id()];
  added.record = std::move(clustering);
  return added;
}

const storage::SnapshotRecord* GraphState::OldestSnapshot() const {
  const storage::SnapshotRecord* oldest = nullptr;
  for (const auto& [id, clustering] : clusterings) {
    if (clustering.snapshots.empty()) continue;
    const storage::SnapshotRecord& first = clustering.snapshots.front();
    if (oldest == nullptr || first.graph_version() < oldest->graph_version()) {
      oldest = &first;
    }
  }
  return oldest;
}

std::string_view GraphState::ClusteringOfEdges() const {
  return VectorsAreDefault(record) ? kDefaultClustering : "";
}

uint64_t GraphState::EdgeCount() const {
  const auto owner = clusterings.find(ClusteringOfEdges());
  if (owner != clusterings.end() && owner->second.OwnLinks().epoch() > 0)
    return owner->second.OwnLinks().pairs();
  return links.pairs() + record.logs().added_edges() -
         record.logs().retired_edges();
}

void GraphState::RaiseVersion() {
  record.set_version(record.version() + 1);
  record.set_update_time(Now());
}

bool GraphState::IsUndone(uint64_t version) const {
  // Walks back through the versions that the present one builds on. They run
  // without a gap from `newest` down to a rollback, and go on where that led.
  uint64_t newest = record.version();
  for (int i = record.rollbacks_size(); i-- > 0;) {
    const storage::RollbackRecord& rollback = record.rollbacks(i);
    if (rollback.version() > newest) continue;
    if (rollback.version() <= version) break;
    newest = rollback.restored_version();
  }
  return version > newest;
}

const storage::SnapshotRecord* GraphState::SnapshotToContinue(
    const ClusteringState& clustering) const {
  const std::vector<storage::SnapshotRecord>& snapshots = clustering.snapshots;
  for (size_t i = snapshots.size(); i-- > 0;) {
    if (!IsUndone(snapshots[i].graph_version())) return &snapshots[i];
  }
  return snapshots.empty() ? nullptr : &snapshots.back();
}

}  // namespace himag
