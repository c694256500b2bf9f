#include "server/graphs/batch.h"

#include <xxhash.h>

#include <algorithm>

#include "absl/container/flat_hash_set.h"
#include "storage/vector_store.h"
#include "util/assert.h"
#include "util/status.h"

namespace himag {
namespace {

using DataChange = absl::FunctionRef<absl::Status(BatchTarget&)>;

void CountVectors(const NodeLog& nodes, storage::VectorsRecord& record) {
  uint32_t all = 0;
  uint32_t bare = 0;
  nodes.ForEach([&](uint32_t node) {
    if (nodes.Of(node).has_vector()) ++all;
    if (nodes.Of(node).only_vector) ++bare;
  });
  record.set_node_count(all);
  record.set_bare_node_count(bare);
}

// Applies `change`, and makes a new version of the graph if that changed it.
absl::Status ApplyChange(DataChange change, BatchTarget& target) {
  storage::GraphRecord& graph = target.state.record;
  target.counts.set_previous_version(graph.version());
  target.counts.set_previous_node_count(graph.node_count());
  RETURN_IF_ERROR(change(target));
  const storage::LogSizes sizes =
      storage::SizesOf(target.data.nodes, target.data.edges);
  if (target.counts.has_rollback() ||
      sizes.SerializeAsString() != graph.logs().SerializeAsString()) {
    *graph.mutable_logs() = sizes;
    graph.set_node_count(target.data.nodes.size());
    if (graph.has_vectors())
      CountVectors(target.data.nodes, *graph.mutable_vectors());
    target.state.RaiseVersion();
  }
  target.counts.set_graph_version(graph.version());
  return absl::OkStatus();
}

// Applies `change` to the data of `transaction`, and stores what it appended.
absl::StatusOr<storage::BatchRecord> ChangeData(GraphTransaction& transaction,
                                                DataChange change) {
  const storage::LogSizes stored = transaction.state.record.logs();
  ASSIGN_OR_RETURN(GraphData * data, transaction.MutableData());
  BatchTarget target{transaction.store(), transaction.state, *data};
  RETURN_IF_ERROR(ApplyChange(change, target));
  if (!transaction.dry_run) {
    transaction.store().AppendRevisions(data->nodes, stored.revisions(),
                                        target.texts, transaction.writes);
    transaction.store().AppendEdges(data->edges, stored, transaction.writes);
    storage::AppendVectors(transaction.store(), data->nodes, stored.revisions(),
                           target.vectors, transaction.writes);
  }
  return target.counts;
}

}  // namespace

uint64_t Fingerprint(std::string_view bytes) {
  return std::max<uint64_t>(XXH3_64bits(bytes.data(), bytes.size()), 1);
}

uint64_t Fingerprint(std::initializer_list<uint64_t> numbers) {
  return Fingerprint(
      std::string_view(reinterpret_cast<const char*>(numbers.begin()),
                       numbers.size() * sizeof(uint64_t)));
}

std::vector<uint64_t> Fingerprints(const Dictionary& strings) {
  std::vector<uint64_t> fingerprints(strings.size());
  for (uint32_t i = 0; i < strings.size(); ++i)
    fingerprints[i] = Fingerprint(strings[i]);
  return fingerprints;
}

absl::Status CheckLength(std::string_view what, std::string_view text,
                         const Limits& limits) {
  if (text.size() <= limits.max_id_bytes) return absl::OkStatus();
  return ResourceExhausted(
      "{} has {} bytes, but the limit is {} (--max-id-bytes)", what,
      text.size(), limits.max_id_bytes);
}

absl::Status CheckId(std::string_view id, const Limits& limits) {
  if (id.empty()) return InvalidArgument("the id is empty");
  return CheckLength("the id", id, limits);
}

void BatchTarget::Remove(std::span<const uint32_t> nodes) {
  if (nodes.empty()) return;
  for (const uint32_t node : nodes) {
    ASSERT(data.nodes.Has(node));
    data.nodes.Append(Revision::Empty(node, Revision::Kind::kRemoved));
  }
  data.edges.ForEach([&](const Edge& edge, uint64_t index) {
    if (!data.nodes.Has(edge.a) || !data.nodes.Has(edge.b))
      data.edges.retired.Append(index);
  });
}

int64_t BatchTarget::Expire(const NodeLog& incoming) {
  const int64_t retention = state.record.retention();
  if (retention == 0) return kNoTime;
  const auto stays = [&](uint32_t node) {
    return incoming.Find(data.nodes.ids()[node]) == kNone;
  };
  // A time in the future is a mistake, which must not move the window.
  const int64_t now = Now();
  int64_t newest = incoming.NewestTime(now);
  data.nodes.ForEach([&](uint32_t node) {
    const int64_t time = data.nodes.Of(node).time;
    if (time > newest && time <= now && stays(node)) newest = time;
  });
  if (newest == kNoTime) return kNoTime;
  const int64_t start = newest - retention;
  std::vector<uint32_t> expired;
  data.nodes.ForEach([&](uint32_t node) {
    const int64_t time = data.nodes.Of(node).time;
    if (time != kNoTime && time < start && stays(node)) expired.push_back(node);
  });
  Remove(expired);
  counts.set_expired(counts.expired() + expired.size());
  return start;
}

absl::StatusOr<BatchResult> Commit(const Batch& batch,
                                   std::string_view request_id, bool dry_run,
                                   HostedGraph& graph) {
  const uint64_t fingerprint =
      request_id.empty() ? 0 : batch.ContentFingerprint();
  BatchResult result;
  RETURN_IF_ERROR(graph.Update([&](GraphTransaction& transaction) {
    transaction.dry_run = dry_run;
    // No batch is stored under the empty id.
    ASSIGN_OR_RETURN(const auto earlier,
                     transaction.store().FindBatch(request_id));
    if (earlier && !transaction.state.IsUndone(earlier->graph_version())) {
      result = {*earlier, true};
      if (earlier->fingerprint() == fingerprint) return absl::OkStatus();
      return AlreadyExists(
          "request id {} was used for a batch with other content; use a new "
          "one",
          Quoted(request_id));
    }
    ASSIGN_OR_RETURN(result.counts,
                     ChangeData(transaction, [&](BatchTarget& target) {
                       return batch.Apply(target);
                     }));
    result.counts.set_fingerprint(fingerprint);
    if (!request_id.empty())
      transaction.store().PutBatch(request_id, result.counts,
                                   transaction.writes);
    return absl::OkStatus();
  }));
  return result;
}

absl::StatusOr<BatchResult> DryRunOnNewGraph(const Batch& batch,
                                             storage::Database& database) {
  const storage::GraphStore nothing(database, 0);  // Graphs count from 1.
  GraphState state;
  GraphData data;
  BatchTarget target{nothing, state, data};
  RETURN_IF_ERROR(ApplyChange(
      [&](BatchTarget& empty) { return batch.Apply(empty); }, target));
  return BatchResult{target.counts};
}

absl::StatusOr<storage::BatchRecord> ApplyRetention(
    GraphTransaction& transaction) {
  return ChangeData(transaction, [](BatchTarget& target) {
    target.Expire();
    return absl::OkStatus();
  });
}

uint64_t NodeRemoval::ContentFingerprint() const {
  uint64_t ids = 0;
  uint64_t authors = 0;
  for (const std::string& id : ids_) ids += Fingerprint(id);
  for (const std::string& author : authors_) authors += Fingerprint(author);
  return Fingerprint({ids, authors});
}

absl::Status NodeRemoval::Apply(BatchTarget& target) const {
  const NodeLog& nodes = target.data.nodes;
  std::vector<uint32_t> leaving;
  leaving.reserve(ids_.size());
  for (const std::string& id : ids_) leaving.push_back(nodes.Find(id));
  const auto drop_repeats = [&] {
    std::ranges::sort(leaving);
    leaving.erase(std::unique(leaving.begin(), leaving.end()), leaving.end());
  };
  std::erase(leaving, kNone);
  drop_repeats();
  target.counts.set_unchanged(ids_.size() - leaving.size());
  absl::flat_hash_set<uint32_t> authors;
  for (const std::string& author : authors_)
    authors.insert(nodes.authors().Find(author));
  authors.erase(kNone);
  if (!authors.empty()) {
    nodes.ForEach([&](uint32_t node) {
      if (authors.contains(nodes.Of(node).author)) leaving.push_back(node);
    });
  }
  drop_repeats();
  target.Remove(leaving);
  target.counts.set_removed(leaving.size());
  return absl::OkStatus();
}

}  // namespace himag
