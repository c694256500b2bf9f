#include "server/graphs/batch.h"

#include <xxhash.h>

#include <algorithm>

#include "absl/container/flat_hash_set.h"
#include "util/status.h"

namespace himag {
namespace {

using DataChange = absl::FunctionRef<absl::Status(Draft&)>;

// Applies `change`, and makes a new version of the graph if that changed it.
absl::Status ApplyChange(DataChange change, Draft& draft) {
  storage::GraphRecord& graph = draft.state.record;
  draft.counts.set_previous_version(graph.version());
  draft.counts.set_previous_node_count(graph.node_count());
  RETURN_IF_ERROR(change(draft));
  const storage::LogSizes sizes =
      storage::SizesOf(draft.data.nodes, draft.data.edges);
  if (draft.counts.has_rollback() ||
      sizes.SerializeAsString() != graph.logs().SerializeAsString()) {
    *graph.mutable_logs() = sizes;
    graph.set_node_count(draft.data.nodes.size());
    draft.state.RaiseVersion();
  }
  draft.counts.set_graph_version(graph.version());
  return absl::OkStatus();
}

// Applies `change` to the data of `edit`, and stores what it appended.
absl::StatusOr<storage::BatchRecord> ChangeData(Edit& edit, DataChange change) {
  const storage::LogSizes stored = edit.state.record.logs();
  ASSIGN_OR_RETURN(GraphData * data, edit.MutableData());
  Draft draft{edit.store(), edit.state, *data};
  RETURN_IF_ERROR(ApplyChange(change, draft));
  if (!edit.dry_run) {
    edit.store().AppendRevisions(data->nodes, stored.revisions(), draft.texts,
                                 edit.transaction);
    edit.store().AppendEdges(data->edges, stored, edit.transaction);
  }
  return draft.counts;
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

void Draft::Remove(std::span<const uint32_t> nodes) {
  if (nodes.empty()) return;
  for (const uint32_t node : nodes) {
    data.nodes.Append(Revision::Empty(node, Revision::Kind::kRemoved));
  }
  data.edges.ForEach([&](const Edge& edge, uint64_t index) {
    if (!data.nodes.Has(edge.a) || !data.nodes.Has(edge.b))
      data.edges.retired.Append(index);
  });
}

int64_t Draft::Expire(const NodeLog& incoming) {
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
  RETURN_IF_ERROR(graph.Update([&](Edit& edit) {
    edit.dry_run = dry_run;
    // No batch is stored under the empty id.
    ASSIGN_OR_RETURN(const auto earlier, edit.store().FindBatch(request_id));
    if (earlier && !edit.state.IsUndone(earlier->graph_version())) {
      result = {*earlier, true};
      if (earlier->fingerprint() == fingerprint) return absl::OkStatus();
      return AlreadyExists(
          "request id {} was used for a batch with other content; use a new "
          "one",
          Quoted(request_id));
    }
    ASSIGN_OR_RETURN(result.counts, ChangeData(edit, [&](Draft& draft) {
                       return batch.Apply(draft);
                     }));
    result.counts.set_fingerprint(fingerprint);
    if (!request_id.empty())
      edit.store().PutBatch(request_id, result.counts, edit.transaction);
    return absl::OkStatus();
  }));
  return result;
}

absl::StatusOr<BatchResult> DryRunOnNewGraph(const Batch& batch,
                                             storage::Database& database) {
  const storage::GraphStore nothing(database, 0);  // Graphs count from 1.
  GraphState state;
  GraphData data;
  Draft draft{nothing, state, data};
  RETURN_IF_ERROR(
      ApplyChange([&](Draft& empty) { return batch.Apply(empty); }, draft));
  return BatchResult{draft.counts};
}

absl::StatusOr<storage::BatchRecord> ApplyRetention(Edit& edit) {
  return ChangeData(edit, [](Draft& draft) {
    draft.Expire();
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

absl::Status NodeRemoval::Apply(Draft& draft) const {
  const NodeLog& nodes = draft.data.nodes;
  std::vector<uint32_t> doomed;
  doomed.reserve(ids_.size());
  for (const std::string& id : ids_) doomed.push_back(nodes.Find(id));
  const auto drop_repeats = [&] {
    std::ranges::sort(doomed);
    doomed.erase(std::unique(doomed.begin(), doomed.end()), doomed.end());
  };
  std::erase(doomed, kNone);
  drop_repeats();
  draft.counts.set_unchanged(ids_.size() - doomed.size());
  absl::flat_hash_set<uint32_t> authors;
  for (const std::string& author : authors_)
    authors.insert(nodes.authors().Find(author));
  authors.erase(kNone);
  if (!authors.empty()) {
    nodes.ForEach([&](uint32_t node) {
      if (authors.contains(nodes.Of(node).author)) doomed.push_back(node);
    });
  }
  drop_repeats();
  draft.Remove(doomed);
  draft.counts.set_removed(doomed.size());
  return absl::OkStatus();
}

}  // namespace himag
