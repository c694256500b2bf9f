// What the service knows of a graph. Once published, these values are immutable
// and shared: a change makes new ones.

#ifndef HIMAG_SERVER_GRAPHS_STATE_H_
#define HIMAG_SERVER_GRAPHS_STATE_H_

#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/clusters/selection.h"
#include "engine/data/edge_log.h"
#include "engine/data/node_log.h"
#include "engine/links.h"
#include "engine/method.h"
#include "engine/tags/similarity.h"
#include "server/graphs/curation.h"
#include "storage/records.pb.h"

namespace himag {

inline constexpr std::string_view kDefaultClustering = "default";
inline constexpr uint32_t kDefaultSnapshotLimit = 52;

// Microseconds since 1970.
int64_t Now();

storage::ClusteringSettings MakeSettings(std::string_view method,
                                         const Parameters& parameters);
Parameters ParametersOf(const storage::ClusteringSettings& settings);
Selection SelectionOf(const storage::ClusteringSettings& settings);
void SetSelectionOf(storage::ClusteringSettings& settings,
                    const Selection& selection);
bool SameSettings(const storage::ClusteringSettings& a,
                  const storage::ClusteringSettings& b);

// Sets the links that are `asked` for or, if that is empty, those of `method`.
absl::Status SetLinksOf(storage::ClusteringSettings& settings,
                        std::string_view asked, const Method& method);
// The name of the links that `settings` take on posts.
std::string_view LinksOnPosts(const storage::ClusteringSettings& settings);

bool HasGivenEdges(const storage::GraphRecord& graph);
// The links that the graph itself has.
const LinkKind& LinkKindOf(const storage::GraphRecord& graph);
// The links that a clustering with these `settings` runs on.
const LinkKind& LinkKindOf(const storage::GraphRecord& graph,
                           const storage::ClusteringSettings& settings);
// The links that the next refresh of `clustering` runs on.
const LinkKind& LinkKindOf(const storage::GraphRecord& graph,
                           const storage::ClusteringRecord& clustering);
// Whether most posts have a vector and nothing else to link them by.
bool VectorsAreDefault(const storage::GraphRecord& graph);
// The settings of `clustering`, with the links that its next refresh takes.
storage::ClusteringSettings SettingsToRun(
    const storage::GraphRecord& graph,
    const storage::ClusteringRecord& clustering);
// FAILED_PRECONDITION if the graph cannot have the links that are asked for.
absl::Status CheckLinks(const storage::GraphRecord& graph,
                        const storage::ClusteringRecord& clustering);

// The name of the links that a snapshot was made from.
std::string_view LinksOf(const storage::SnapshotRecord& snapshot);
bool IsLinkedByWords(const storage::SnapshotRecord& snapshot);
bool IsLinkedByVectors(const storage::SnapshotRecord& snapshot);
// Whether the method `topics` made the snapshot.
bool HasTopics(const storage::SnapshotRecord& snapshot);
// Whether the clusters of a snapshot of posts are named by their words.
bool HasTopicNames(const storage::SnapshotRecord& snapshot);

struct ClusteringState {
  storage::ClusteringRecord record;
  std::vector<storage::SnapshotRecord> snapshots;  // Oldest first.

  // Whether a refresh would have work to do.
  bool IsStale(const storage::GraphRecord& graph) const;

  // How far the links that belong to it have come. Empty if it has none.
  const storage::LinkState& OwnLinks() const;

  // `number` 0 means the newest.
  absl::StatusOr<const storage::SnapshotRecord*> FindSnapshot(
      uint64_t number) const;
};

// Small, and always in memory.
struct GraphState {
  storage::GraphRecord record;
  std::shared_ptr<const SimilaritySettings> similarity;
  storage::LinkState links;
  std::map<std::string, ClusteringState, std::less<>> clusterings;
  // Never null. It belongs to no version, so changing it makes nothing stale.
  std::shared_ptr<const Curation> curation = std::make_shared<Curation>();

  absl::StatusOr<const ClusteringState*> FindClustering(
      std::string_view id) const;
  // Null if it has been deleted.
  const ClusteringState* ClusteringNumbered(uint64_t number) const;
  // The clustering whose newest snapshot has topics: the one named `topics`, or
  // else the oldest. If none has any, the default clustering.
  const ClusteringState& BriefingClustering() const;
  // Gives `clustering`, whose id must be free, the next number.
  const ClusteringState& AddClustering(storage::ClusteringRecord clustering);

  // The snapshot, of any clustering, that shows the earliest version, or null.
  const storage::SnapshotRecord* OldestSnapshot() const;

  // The given edges, or the pairs of posts that the last refresh linked.
  uint64_t EdgeCount() const;

  // The clustering whose links stand for the graph's own, or empty.
  std::string_view ClusteringOfEdges() const;

  // Makes this a new version of the graph.
  void RaiseVersion();

  // Whether a rollback has undone the change that made `version`.
  bool IsUndone(uint64_t version) const;
  // The snapshot whose ids and model the next one inherits: the newest that is
  // not undone or, if all are, the newest. Null if the clustering has none.
  const storage::SnapshotRecord* SnapshotToContinue(
      const ClusteringState& clustering) const;
};

// Large, and loaded when it is needed.
struct GraphData {
  NodeLog nodes;
  EdgeLog edges;
};

// One version of a graph, which lasts for as long as it is held.
struct PinnedGraph {
  std::shared_ptr<const GraphState> state;
  std::shared_ptr<const GraphData> data;

  // The arguments must outlive the result, as must this version.
  LinkInput ToLink(const SimilaritySettings& similarity, Captions& captions,
                   Vectors& vectors) const;
};

}  // namespace himag

#endif  // HIMAG_SERVER_GRAPHS_STATE_H_
