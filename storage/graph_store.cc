// All of GraphStore but the node log, which is in node_store.cc.

#include "storage/graph_store.h"

#include "storage/graph_codec.h"
#include "storage/tables.h"
#include "util/assert.h"

namespace himag::storage {

using enum GraphTable;

absl::StatusOr<std::vector<GraphRecord>> ListGraphs(const Database& database) {
  return ScanRecords<GraphRecord>(database, kGraphsPrefix);
}

absl::StatusOr<uint64_t> NewGraphNumber(const Database& database,
                                        Transaction& transaction) {
  const absl::StatusOr<std::string> last = database.Get(kLastGraphNumberKey);
  if (!last.ok() && !absl::IsNotFound(last.status())) return last.status();
  const uint64_t number = Key::LastNumber(last.value_or("")) + 1;
  transaction.Put(kLastGraphNumberKey, Key("") / number);
  return number;
}

LogSizes SizesOf(const NodeLog& nodes, const EdgeLog& edges) {
  LogSizes sizes;
  sizes.set_revisions(nodes.revision_count());
  sizes.set_node_limit(nodes.node_limit());
  sizes.set_added_edges(edges.added.size());
  sizes.set_retired_edges(edges.retired.size());
  return sizes;
}

VersionRecord VersionOf(const GraphRecord& graph) {
  VersionRecord version;
  version.set_version(graph.version());
  *version.mutable_logs() = graph.logs();
  version.set_retention(graph.retention());
  if (graph.has_vectors()) *version.mutable_vectors() = graph.vectors();
  return version;
}

void GraphStore::PutGraph(const GraphRecord& graph, Transaction& transaction) {
  transaction.Put(Key(kGraphsPrefix) / graph.id(), graph.SerializeAsString());
}

void GraphStore::DeleteGraph(const GraphRecord& graph,
                             Transaction& transaction) const {
  transaction.Delete(Key(kGraphsPrefix) / graph.id());
  transaction.DeletePrefix(root_);
}

void GraphStore::PutVersion(const GraphRecord& graph,
                            Transaction& transaction) const {
  transaction.Put(Table(kVersions) / graph.version(),
                  VersionOf(graph).SerializeAsString());
}

absl::StatusOr<std::optional<VersionRecord>> GraphStore::FindVersion(
    uint64_t version) const {
  std::optional<VersionRecord> found;
  RETURN_IF_ERROR(database_->VisitFloor(
      Table(kVersions), Table(kVersions) / version,
      [&](std::string_view, std::string_view bytes) {
        ASSIGN_OR_RETURN(found, ParseRecord<VersionRecord>(bytes));
        return absl::OkStatus();
      }));
  return found;
}

absl::StatusOr<std::optional<VersionRecord>> GraphStore::OldestVersion() const {
  std::optional<VersionRecord> found;
  const absl::Status status = database_->Scan(
      Table(kVersions), [&](std::string_view, std::string_view bytes) {
        ASSIGN_OR_RETURN(found, ParseRecord<VersionRecord>(bytes));
        return absl::CancelledError();  // Ends the scan.
      });
  if (!absl::IsCancelled(status)) RETURN_IF_ERROR(status);
  return found;
}

absl::Status GraphStore::DeleteVersionsBefore(uint64_t version,
                                              Transaction& transaction) const {
  const absl::Status status = database_->Scan(
      Table(kVersions), [&](std::string_view key, std::string_view) {
        if (Key::LastNumber(key) >= version) {
          return absl::CancelledError();  // Ends the scan.
        }
        transaction.Delete(key);
        return absl::OkStatus();
      });
  return absl::IsCancelled(status) ? absl::OkStatus() : status;
}

absl::StatusOr<std::vector<uint64_t>> GraphStore::ListSimilarityVersions()
    const {
  std::vector<uint64_t> versions;
  RETURN_IF_ERROR(database_->Scan(Table(kSimilarities),
                                  [&](std::string_view key, std::string_view) {
                                    versions.push_back(Key::LastNumber(key));
                                    return absl::OkStatus();
                                  }));
  return versions;
}

void GraphStore::DeleteSimilarity(uint64_t version,
                                  Transaction& transaction) const {
  transaction.Delete(Table(kSimilarities) / version);
}

absl::StatusOr<SimilaritySettings> GraphStore::GetSimilarity(
    uint64_t version) const {
  ASSIGN_OR_RETURN(
      const auto record,
      GetRecord<SimilarityRecord>(*database_, Table(kSimilarities) / version));
  if (record.weighted_tags_size() != record.tag_weights_size()) {
    return DataLoss("the store is damaged: cannot read the tag weights");
  }
  SimilaritySettings settings{record.threshold(), record.regularizer()};
  settings.ignored_tags = {record.ignored_tags().begin(),
                           record.ignored_tags().end()};
  for (int i = 0; i < record.weighted_tags_size(); ++i) {
    settings.tag_weights.emplace_hint(settings.tag_weights.end(),
                                      record.weighted_tags(i),
                                      record.tag_weights(i));
  }
  settings.default_tag_weight = record.default_tag_weight();
  settings.tag_weighting = static_cast<TagWeighting>(record.tag_weighting());
  settings.tag_weights_pending = record.tag_weights_pending();
  return settings;
}

void GraphStore::PutSimilarity(uint64_t version,
                               const SimilaritySettings& settings,
                               Transaction& transaction) const {
  SimilarityRecord record;
  record.set_threshold(settings.threshold);
  record.set_regularizer(settings.regularizer);
  for (const std::string& tag : settings.ignored_tags)
    record.add_ignored_tags(tag);
  for (const auto& [tag, weight] : settings.tag_weights) {
    record.add_weighted_tags(tag);
    record.add_tag_weights(weight);
  }
  record.set_default_tag_weight(settings.default_tag_weight);
  record.set_tag_weighting(static_cast<uint32_t>(settings.tag_weighting));
  record.set_tag_weights_pending(settings.tag_weights_pending);
  transaction.Put(Table(kSimilarities) / version, record.SerializeAsString());
}

absl::StatusOr<EdgeLog> GraphStore::LoadEdges(const LogSizes& sizes) const {
  EdgeList added;
  RETURN_IF_ERROR(ReadEdges(*database_, Table(kAddedEdges), sizes.added_edges(),
                            sizes.node_limit(), added));
  EdgeLog edges;
  edges.added.Append(added);
  RETURN_IF_ERROR(database_->Scan(
      Table(kRetiredEdges), [&](std::string_view, std::string_view bytes) {
        Decoder in(bytes);
        while (!in.done()) {
          const uint64_t index = in.Number();
          if (in.Require(index < added.size())) edges.retired.Append(index);
        }
        return in.Finish("a list of removed edges");
      }));
  if (edges.retired.size() != sizes.retired_edges()) {
    return DataLoss("the store is damaged: a list of removed edges is missing");
  }
  return edges;
}

void GraphStore::AppendEdges(const EdgeLog& edges, const LogSizes& stored,
                             Transaction& transaction) const {
  ASSERT(stored.added_edges() <= edges.added.size());
  ASSERT(stored.retired_edges() <= edges.retired.size());
  storage::AppendEdges(Table(kAddedEdges), stored.added_edges(),
                       edges.added.span().subspan(stored.added_edges()), 1,
                       transaction);
  if (edges.retired.size() == stored.retired_edges()) return;
  Encoder out;
  for (const uint64_t index :
       edges.retired.span().subspan(stored.retired_edges())) {
    out.Number(index);
  }
  transaction.Put(Table(kRetiredEdges) / stored.retired_edges(), out.bytes());
}

absl::StatusOr<std::optional<BatchRecord>> GraphStore::FindBatch(
    std::string_view request_id) const {
  auto batch = GetRecord<BatchRecord>(*database_, Table(kBatches) / request_id);
  if (absl::IsNotFound(batch.status())) return std::nullopt;
  RETURN_IF_ERROR(batch.status());
  return *std::move(batch);
}

void GraphStore::PutBatch(std::string_view request_id, const BatchRecord& batch,
                          Transaction& transaction) const {
  transaction.Put(Table(kBatches) / request_id, batch.SerializeAsString());
}

absl::StatusOr<LinkState> GraphStore::GetLinkState() const {
  auto state = GetRecord<LinkState>(*database_, Table(kLinkState));
  return absl::IsNotFound(state.status()) ? LinkState() : state;
}

absl::StatusOr<std::vector<ClusteringRecord>> GraphStore::ListClusterings()
    const {
  return ScanRecords<ClusteringRecord>(*database_, Table(kClusterings));
}

void GraphStore::PutClustering(const ClusteringRecord& clustering,
                               Transaction& transaction) const {
  transaction.Put(Table(kClusterings) / clustering.id(),
                  clustering.SerializeAsString());
}

void GraphStore::DeleteClustering(const ClusteringRecord& clustering,
                                  Transaction& transaction) const {
  transaction.Delete(Table(kClusterings) / clustering.id());
  transaction.DeletePrefix(Table(kResults) / clustering.number());
}

absl::StatusOr<CurationRecord> GraphStore::GetCuration() const {
  auto curation = GetRecord<CurationRecord>(*database_, Table(kCuration));
  return absl::IsNotFound(curation.status()) ? CurationRecord() : curation;
}

void GraphStore::PutCuration(const CurationRecord& curation,
                             Transaction& transaction) const {
  transaction.Put(Table(kCuration), curation.SerializeAsString());
}

absl::StatusOr<JobRecord> GraphStore::GetJob(uint64_t number) const {
  return GetRecord<JobRecord>(*database_, Table(kJobs) / number);
}

absl::StatusOr<std::vector<JobRecord>> GraphStore::ListJobs() const {
  return ScanRecords<JobRecord>(*database_, Table(kJobs));
}

void GraphStore::PutJob(const JobRecord& job, Transaction& transaction) const {
  transaction.Put(Table(kJobs) / job.number(), job.SerializeAsString());
}

void GraphStore::DeleteJob(uint64_t number, Transaction& transaction) const {
  transaction.Delete(Table(kJobs) / number);
}

}  // namespace himag::storage
