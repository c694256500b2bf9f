#include "server/graphs/rollback.h"

#include <algorithm>
#include <map>

#include "server/graphs/footprint.h"
#include "server/graphs/stored_vectors.h"
#include "util/assert.h"
#include "util/status.h"

namespace himag {
namespace {

using storage::VersionRecord;
using Counts = storage::RollbackCounts::Counts;

constexpr std::string_view kPurpose = "the rollback";
constexpr uint64_t kClaimBytes = 1 << 20;  // Memory is claimed in such steps.

VersionRecord VersionOf(const storage::SnapshotRecord& snapshot) {
  VersionRecord version;
  version.set_version(snapshot.graph_version());
  *version.mutable_logs() = snapshot.logs();
  if (snapshot.has_retention()) version.set_retention(snapshot.retention());
  *version.mutable_vectors() = snapshot.vectors();
  return version;
}

absl::Status OutOfReach(uint64_t version, const GraphState& state) {
  const storage::SnapshotRecord* oldest = state.OldestSnapshot();
  if (oldest != nullptr && version < oldest->graph_version()) {
    return FailedPrecondition(
        "version {} is out of reach: the oldest kept snapshot has version {}",
        version, oldest->graph_version());
  }
  return FailedPrecondition(
      "version {} is out of reach: release 1.0.0 made it, and recorded only "
      "the versions of snapshots",
      version);
}

absl::StatusOr<VersionRecord> FindVersion(uint64_t number,
                                          const BatchTarget& target) {
  const storage::GraphRecord& graph = target.state.record;
  if (number > graph.version()) {
    return NotFound("graph {} has no version {}; its newest is {}",
                    Quoted(graph.id()), number, graph.version());
  }
  if (number == graph.version()) return storage::VersionOf(graph);
  // An update of several settings skips numbers. They stand for the version
  // that it started from.
  ASSIGN_OR_RETURN(const auto recorded, target.store.FindVersion(number));
  if (recorded) return *recorded;
  for (const auto& [id, clustering] : target.state.clusterings) {
    for (const storage::SnapshotRecord& snapshot : clustering.snapshots) {
      if (snapshot.graph_version() == number) return VersionOf(snapshot);
    }
  }
  return OutOfReach(number, target.state);
}

// By node, the last of the first `count` revisions that is about it. kNone if
// there is none, or if that is a removal.
std::vector<uint32_t> RevisionsAfter(const NodeLog& nodes, uint32_t count) {
  std::vector<uint32_t> last(nodes.node_limit(), kNone);
  for (uint32_t index = 0; index < count; ++index) {
    const Revision& revision = nodes.revision(index);
    last[revision.node] =
        revision.kind == Revision::Kind::kRemoved ? kNone : index;
  }
  return last;
}

// Copies the texts and the vectors of stored revisions, for new ones.
class ContentCopier {
 public:
  explicit ContentCopier(BatchTarget& target)
      : target_(target), texts_(target.store), vectors_(target.store) {}

  // Returns how many bytes it has copied.
  absl::StatusOr<uint64_t> Copy(uint32_t index) {
    const Revision& revision = target_.data.nodes.revision(index);
    uint64_t bytes = 0;
    if (revision.fingerprint != 0) {
      ASSIGN_OR_RETURN(const std::string_view text, texts_.Read(index));
      if (text.empty())
        return DataLoss("the store is damaged: the text of a post is missing");
      target_.texts.push_back(target_.copied_texts.emplace_back(text));
      bytes += text.size();
    }
    if (revision.has_vector()) {
      ASSIGN_OR_RETURN(const std::span<const float> vector,
                       vectors_.Read(index));
      if (vector.empty())
        return DataLoss(
            "the store is damaged: the vector of a post is missing");
      target_.vectors.emplace_back(
          target_.copied_vectors.emplace_back(vector.begin(), vector.end()));
      bytes += vector.size_bytes();
    }
    return bytes;
  }

 private:
  BatchTarget& target_;
  storage::TextReader texts_;
  storage::VectorReader vectors_;
};

// Appends a copy of each `wanted` revision that its node has left. Returns
// whether a post keeps a later vector, because the wanted revision is purged.
absl::StatusOr<bool> RestoreNodes(std::vector<uint32_t> wanted,
                                  BatchTarget& target, Counts& counts) {
  NodeLog& nodes = target.data.nodes;
  // Memory may still have a revision that the store has erased, so this goes by
  // the graph's record.
  const std::vector<uint32_t> superseded =
      nodes.SupersededBy(0, target.state.record.erased_through());
  std::erase(wanted, kNone);
  std::ranges::sort(wanted);  // So that each block of texts is read once.
  ContentCopier content(target);
  bool keeps_later_vector = false;
  std::vector<uint32_t> tags;
  uint64_t unclaimed_bytes = 0;
  for (const uint32_t index : wanted) {
    const Revision revision = nodes.revision(index);
    if (revision.kind == Revision::Kind::kErased ||
        std::ranges::binary_search(superseded, index)) {
      counts.set_purged(counts.purged() + 1);
      keeps_later_vector |=
          nodes.Has(revision.node) && nodes.Of(revision.node).has_vector();
      continue;
    }
    // A copy, since appending may move the lists of tags.
    tags.assign(nodes.revision_tags(index).begin(),
                nodes.revision_tags(index).end());
    if (!nodes.Has(revision.node)) {
      counts.set_added(counts.added() + 1);
    } else if (nodes.IsAt(revision, tags)) {
      continue;
    } else {
      counts.set_replaced(counts.replaced() + 1);
    }
    if (unclaimed_bytes > kClaimBytes) {
      RETURN_IF_ERROR(
          target.memory.Add(kPurpose, std::exchange(unclaimed_bytes, 0)));
    }
    unclaimed_bytes += BatchBytes(1, 0);
    nodes.Append(revision, tags);
    ASSIGN_OR_RETURN(const uint64_t bytes, content.Copy(index));
    unclaimed_bytes += 2 * bytes;  // They go into the transaction too.
  }
  return keeps_later_vector;
}

// Returns the dimension and the metric to those of `past`, as far as the
// vectors that stay allow it.
absl::Status RestoreVectorSpace(const VersionRecord& past,
                                bool keeps_later_vector, BatchTarget& target) {
  if (!target.state.record.has_vectors()) return absl::OkStatus();
  storage::VectorsRecord& now = *target.state.record.mutable_vectors();
  const storage::VectorsRecord& then = past.vectors();
  if (!keeps_later_vector) {
    now.set_dimension(then.dimension());
    if (then.dimension() > 0) now.set_metric(then.metric());
    return absl::OkStatus();
  }
  if (target.vectors.empty() ||
      (then.dimension() == now.dimension() && MetricOf(then) == MetricOf(now)))
    return absl::OkStatus();
  return FailedPrecondition(
      "version {} has vectors of another dimension or metric, but some of its "
      "posts were purged and would keep their present ones; remove the posts "
      "that have vectors first",
      past.version());
}

// Retires the edges that came after `past`, and adds those that went.
void RestoreEdges(const storage::LogSizes& past, BatchTarget& target,
                  Counts& counts) {
  struct Lost {
    double weight;
    bool purged;
  };
  EdgeLog& log = target.data.edges;
  std::map<std::pair<uint32_t, uint32_t>, Lost> lost;  // By their ends.
  for (uint64_t i = past.retired_edges(); i < log.retired.size(); ++i) {
    if (log.retired[i] >= past.added_edges()) continue;
    const Edge& edge = log.added[log.retired[i]];
    lost[{edge.a, edge.b}] = {edge.weight,
                              i < target.state.record.purged_edges()};
  }

  EdgeList restored;
  log.ForEach([&](const Edge& edge, uint64_t index) {
    if (index < past.added_edges()) return;
    const auto old = lost.extract({edge.a, edge.b});
    if (old.empty()) {
      log.retired.Append(index);
      counts.set_removed(counts.removed() + 1);
    } else if (old.mapped().purged) {
      counts.set_purged(counts.purged() + 1);
    } else if (old.mapped().weight != edge.weight) {
      log.retired.Append(index);
      restored.push_back({edge.a, edge.b, old.mapped().weight});
      counts.set_replaced(counts.replaced() + 1);
    }
  });
  const NodeLog& nodes = target.data.nodes;
  for (const auto& [ends, old] : lost) {
    if (old.purged || !nodes.Has(ends.first) || !nodes.Has(ends.second)) {
      counts.set_purged(counts.purged() + 1);
    } else {
      restored.push_back({ends.first, ends.second, old.weight});
      counts.set_added(counts.added() + 1);
    }
  }
  log.added.Append(restored);
}

}  // namespace

uint64_t Rollback::ContentFingerprint() const {
  return Fingerprint(
      {Fingerprint("rollback"), Fingerprint(clustering_id_), number_});
}

absl::StatusOr<VersionRecord> Rollback::FindPastVersion(
    const BatchTarget& target) const {
  if (clustering_id_.empty()) return FindVersion(number_, target);
  ASSIGN_OR_RETURN(const ClusteringState* clustering,
                   target.state.FindClustering(clustering_id_));
  ASSIGN_OR_RETURN(const storage::SnapshotRecord* snapshot,
                   clustering->FindSnapshot(number_));
  return VersionOf(*snapshot);
}

absl::Status Rollback::Apply(BatchTarget& target) const {
  ASSIGN_OR_RETURN(VersionRecord past, FindPastVersion(target));
  storage::GraphRecord& graph = target.state.record;
  storage::RollbackCounts& counts = *target.counts.mutable_rollback();
  if (!past.has_retention()) {
    // Format 1 did not record it. The oldest one on record is the nearest.
    ASSIGN_OR_RETURN(const auto oldest, target.store.OldestVersion());
    past.set_retention(oldest ? oldest->retention() : graph.retention());
    counts.set_retention_guessed(past.retention() != 0);
  }

  const NodeLog& nodes = target.data.nodes;
  const std::vector<uint32_t> wanted =
      RevisionsAfter(nodes, past.logs().revisions());
  ASSIGN_OR_RETURN(const bool keeps_later_vector,
                   RestoreNodes(wanted, target, *counts.mutable_nodes()));
  // Before the oldest snapshot, it may be pruning that has erased a post.
  if (const storage::SnapshotRecord* oldest = target.state.OldestSnapshot();
      counts.nodes().purged() > 0 && oldest != nullptr &&
      past.logs().revisions() < oldest->logs().revisions()) {
    return OutOfReach(past.version(), target.state);
  }
  RETURN_IF_ERROR(RestoreVectorSpace(past, keeps_later_vector, target));
  ASSERT(past.logs().retired_edges() <= target.data.edges.retired.size());
  const uint64_t lost_edges =
      target.data.edges.retired.size() - past.logs().retired_edges();
  RETURN_IF_ERROR(target.memory.Add(kPurpose, BatchBytes(0, lost_edges)));
  RestoreEdges(past.logs(), target, *counts.mutable_edges());
  std::vector<uint32_t> later;
  nodes.ForEach([&](uint32_t node) {
    if (wanted[node] == kNone) later.push_back(node);
  });
  target.Remove(later);
  counts.mutable_nodes()->set_removed(later.size());

  graph.set_retention(past.retention());
  counts.set_retention(past.retention());
  counts.set_restored_version(past.version());
  storage::RollbackRecord& record = *graph.add_rollbacks();
  record.set_version(graph.version() + 1);
  record.set_restored_version(past.version());
  return absl::OkStatus();
}

}  // namespace himag
