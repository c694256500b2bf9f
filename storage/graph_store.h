// The data of one graph in the store.

#ifndef HIMAG_STORAGE_GRAPH_STORE_H_
#define HIMAG_STORAGE_GRAPH_STORE_H_

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/data/edge_log.h"
#include "engine/data/node_log.h"
#include "engine/tags/similarity.h"
#include "storage/database.h"
#include "storage/keys.h"
#include "storage/records.pb.h"

namespace himag::storage {

absl::StatusOr<std::vector<GraphRecord>> ListGraphs(const Database& database);

// Takes a number that no graph has had. The caller must write `transaction`
// before it calls again.
absl::StatusOr<uint64_t> NewGraphNumber(const Database& database,
                                        Transaction& transaction);

LogSizes SizesOf(const NodeLog& nodes, const EdgeLog& edges);
VersionRecord VersionOf(const GraphRecord& graph);

// A stateless handle. Reads go to the database, and writes to a transaction;
// the caller keeps writers of the same graph apart.
class GraphStore {
 public:
  GraphStore(Database& database, uint64_t graph_number)
      : database_(&database), root_(Key::OfGraph(graph_number)) {}

  Database& database() const { return *database_; }
  Key Table(GraphTable table) const { return root_ / table; }

  static void PutGraph(const GraphRecord& graph, Transaction& transaction);
  void DeleteGraph(const GraphRecord& graph, Transaction& transaction) const;
  // Removes from disk what has been deleted or erased.
  absl::Status Scrub() const { return database_->Scrub(root_); }

  // Records `graph` as an earlier version.
  void PutVersion(const GraphRecord& graph, Transaction& transaction) const;
  // The last recorded version that is at most `version`, if there is one.
  absl::StatusOr<std::optional<VersionRecord>> FindVersion(
      uint64_t version) const;
  // The first recorded version, if there is one.
  absl::StatusOr<std::optional<VersionRecord>> OldestVersion() const;
  absl::Status DeleteVersionsBefore(uint64_t version,
                                    Transaction& transaction) const;

  absl::StatusOr<std::vector<uint64_t>> ListSimilarityVersions() const;
  void DeleteSimilarity(uint64_t version, Transaction& transaction) const;
  absl::StatusOr<SimilaritySettings> GetSimilarity(uint64_t version) const;
  void PutSimilarity(uint64_t version, const SimilaritySettings& settings,
                     Transaction& transaction) const;

  absl::StatusOr<NodeLog> LoadNodes(const LogSizes& sizes) const;
  // Stores the revisions from `first` on. `texts` has the encoded text of as
  // many of them as have one, in order.
  void AppendRevisions(const NodeLog& nodes, uint32_t first,
                       std::span<const std::string_view> texts,
                       Transaction& transaction) const;
  // Drops the content of `revisions`, which ascend. Returns how many had any.
  absl::StatusOr<uint64_t> EraseRevisions(std::span<const uint32_t> revisions,
                                          Transaction& transaction) const;

  absl::StatusOr<EdgeLog> LoadEdges(const LogSizes& sizes) const;
  // Stores what `edges` has beyond `stored`.
  void AppendEdges(const EdgeLog& edges, const LogSizes& stored,
                   Transaction& transaction) const;

  absl::StatusOr<std::optional<BatchRecord>> FindBatch(
      std::string_view request_id) const;
  void PutBatch(std::string_view request_id, const BatchRecord& batch,
                Transaction& transaction) const;

  // Of the links that the clusterings share. LinkTables writes it.
  absl::StatusOr<LinkState> GetLinkState() const;

  absl::StatusOr<std::vector<ClusteringRecord>> ListClusterings() const;
  void PutClustering(const ClusteringRecord& clustering,
                     Transaction& transaction) const;
  void DeleteClustering(const ClusteringRecord& clustering,
                        Transaction& transaction) const;

  absl::StatusOr<CurationRecord> GetCuration()
      const;  // Empty if there is none.
  void PutCuration(const CurationRecord& curation,
                   Transaction& transaction) const;

  absl::StatusOr<JobRecord> GetJob(uint64_t number) const;
  absl::StatusOr<std::vector<JobRecord>> ListJobs() const;  // Oldest first.
  void PutJob(const JobRecord& job, Transaction& transaction) const;
  void DeleteJob(uint64_t number, Transaction& transaction) const;

 private:
  Database* database_;
  Key root_;
};

// Reads the texts of posts, and keeps the last block. Not thread-safe.
class TextReader {
 public:
  explicit TextReader(const GraphStore& store) : store_(store) {}

  // Encoded, or empty if there is none. Valid until the next call.
  absl::StatusOr<std::string_view> Read(uint32_t revision);

 private:
  const GraphStore& store_;
  uint64_t first_ = 0;
  std::string block_;
  std::vector<std::string_view> texts_;
};

}  // namespace himag::storage

#endif  // HIMAG_STORAGE_GRAPH_STORE_H_
