#include "server/graphs/verify.h"

#include <algorithm>

#include "server/base/names.h"
#include "server/base/reservation.h"
#include "server/graphs/batch.h"
#include "server/graphs/footprint.h"
#include "server/graphs/stored_captions.h"
#include "server/graphs/stored_links.h"
#include "server/graphs/stored_vectors.h"
#include "storage/label_store.h"
#include "storage/result_store.h"
#include "util/status.h"

namespace himag {
namespace {

absl::Status VerifyResults(const storage::GraphStore& store,
                           const GraphState& state,
                           const ClusteringState& clustering, uint32_t vertices,
                           const Context& context) {
  if (clustering.snapshots.empty()) return absl::OkStatus();
  const storage::ResultStore results(store, clustering.record.number());
  for (const storage::SnapshotRecord& snapshot : clustering.snapshots) {
    RETURN_IF_ERROR(context.Progress("verifying", 0));
    absl::Status status = results.GetHierarchy(snapshot).status();
    status.Update(results.GetLineage(snapshot).status());
    status.Update(results.GetAssignments(snapshot).status());
    status.Update(store.GetSimilarity(snapshot.similarity_version()).status());
    RETURN_IF_ERROR(
        Annotate(status, SnapshotName(state.record.id(), clustering.record.id(),
                                      snapshot.number())));
  }
  // What the next refresh would start from. That of an earlier epoch is unused.
  const storage::SnapshotRecord& last = clustering.snapshots.back();
  if (last.has_model())
    RETURN_IF_ERROR(results.GetModel(last.number(), /*newest=*/true).status());
  if (!last.has_essential_edges() ||
      (last.has_links() && last.links().epoch() != state.links.epoch())) {
    return absl::OkStatus();
  }
  return results.LoadEssentialEdges(last.essential_edges(), vertices).status();
}

absl::Status VerifyCuration(const storage::GraphStore& store,
                            const GraphState& state) {
  ASSIGN_OR_RETURN(const Curation curation, LoadCuration(store));
  for (const auto& [key, mark] : curation.clusters) {
    if (state.ClusteringNumbered(key.clustering) != nullptr) continue;
    return DataLoss(
        "the store is damaged: cluster {} is named or hidden, but its "
        "clustering is missing",
        key.id);
  }
  return absl::OkStatus();
}

absl::Status VerifyVectors(const storage::GraphStore& store,
                           const NodeLog& nodes, uint32_t dimension) {
  storage::VectorReader vectors(store);
  for (uint32_t index = 0; index < nodes.revision_count(); ++index) {
    const Revision& revision = nodes.revision(index);
    if (!revision.has_vector()) continue;
    ASSIGN_OR_RETURN(const std::span<const float> vector, vectors.Read(index));
    const bool is_current = nodes.Current(revision.node) == index;
    if (Fingerprint(storage::BytesOfVector(vector)) !=
            revision.vector_fingerprint ||
        (is_current && vector.size() != dimension)) {
      return DataLoss(
          "the store is damaged: the vector of a post is missing or changed");
    }
  }
  return absl::OkStatus();
}

absl::Status Verify(const storage::GraphStore& store, const GraphState& state,
                    const Context& context) {
  ASSIGN_OR_RETURN(const NodeLog nodes, store.LoadNodes(state.record.logs()));
  ASSIGN_OR_RETURN(const EdgeLog edges, store.LoadEdges(state.record.logs()));
  storage::TextReader texts(store);
  for (uint32_t revision = 0; revision < nodes.revision_count(); ++revision) {
    ASSIGN_OR_RETURN(const std::string_view text, texts.Read(revision));
    if (text.empty() && nodes.revision(revision).fingerprint != 0)
      return DataLoss("the store is damaged: the text of a post is missing");
  }
  RETURN_IF_ERROR(
      VerifyVectors(store, nodes, state.record.vectors().dimension()));
  StoredCaptions captions(store, nodes);
  const auto verify_links = [&](const LinkKind& kind,
                                const storage::LinkTables& tables,
                                const storage::LinkState& links,
                                const storage::VectorsRecord& linked_vectors)
      -> absl::StatusOr<uint32_t> {
    SimilaritySettings similarity;
    if (links.epoch() > 0) {
      ASSIGN_OR_RETURN(similarity,
                       store.GetSimilarity(links.similarity_version()));
    }
    StoredVectors vectors(store, nodes, linked_vectors);
    const LinkInput input = {.nodes = nodes,
                             .given_edges = edges,
                             .given_weights = state.record.weighted(),
                             .similarity = similarity,
                             .captions = &captions,
                             .vectors = &vectors};
    return kind.Verify(input, StoredLinks(tables, links), context);
  };
  ASSIGN_OR_RETURN(
      const uint32_t shared_vertices,
      verify_links(LinkKindOf(state.record), storage::LinkTables(store),
                   state.links, state.record.vectors()));
  for (const auto& [id, clustering] : state.clusterings) {
    uint32_t vertices = shared_vertices;
    if (clustering.OwnLinks().epoch() > 0) {
      const absl::StatusOr<uint32_t> own_vertices = verify_links(
          LinkKindOf(state.record, clustering.snapshots.back().settings()),
          storage::LinkTables(store, clustering.record.number()),
          clustering.OwnLinks(), clustering.snapshots.back().vectors());
      RETURN_IF_ERROR(Annotate(own_vertices.status(),
                               "the links of clustering " + Quoted(id)));
      vertices = *own_vertices;
    }
    RETURN_IF_ERROR(VerifyResults(store, state, clustering, vertices, context));
  }
  RETURN_IF_ERROR(VerifyCuration(store, state));
  const storage::LabelStore labels(store);
  ASSIGN_OR_RETURN(const std::vector<std::string> ids, labels.ListIds());
  for (const std::string& id : ids) RETURN_IF_ERROR(labels.Get(id).status());
  return store.ListJobs().status();
}

// The most that Verify() holds at once.
uint64_t BytesToVerify(const HostedGraph& graph, const GraphState& state) {
  uint64_t largest = GroupBytes(graph.data_bytes());
  for (const auto& [id, clustering] : state.clusterings) {
    for (const storage::SnapshotRecord& snapshot : clustering.snapshots) {
      largest =
          std::max({largest, ViewBytes(snapshot, PostsVersion::Of(snapshot)),
                    snapshot.essential_edges() * sizeof(Edge)});
    }
  }
  return graph.data_bytes() + largest;
}

}  // namespace

absl::StatusOr<std::shared_ptr<const GraphState>> VerifyGraph(
    HostedGraph& graph, const Context& context) {
  RETURN_IF_ERROR(context.Progress("verifying", 0));
  std::shared_ptr<const GraphState> state = graph.state();
  Reservation memory;
  RETURN_IF_ERROR(memory.Add("verifying graph " + Quoted(graph.id()),
                             BytesToVerify(graph, *state)));
  if (Verify(graph.store(), *state, context).ok()) return state;
  // A write may have come between the reads, so hold writes off.
  state = nullptr;
  const absl::Status status = graph.Inspect([&] {
    state = graph.state();
    return Verify(graph.store(), *state, context);
  });
  if (status.ok() || (state == nullptr && absl::IsNotFound(status)))
    return state;
  return Annotate(status, "graph " + Quoted(graph.id()));
}

}  // namespace himag
