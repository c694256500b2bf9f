#include "server/graphs/erasure.h"

#include <algorithm>
#include <set>

#include "absl/container/flat_hash_set.h"
#include "engine/tags/estimate.h"
#include "server/graphs/curation_upkeep.h"
#include "server/graphs/unmeasured_changes.h"
#include "storage/label_store.h"
#include "storage/result_store.h"
#include "util/status.h"

namespace himag {
namespace {

// Drops the labels that `is_erased(node, class name)` picks, and the classes
// that are left without a node. The ends of links have no class name.
absl::Status EraseLabels(
    absl::FunctionRef<bool(uint32_t, std::string_view)> is_erased,
    GraphTransaction& transaction) {
  const storage::LabelStore store(transaction.store());
  ASSIGN_OR_RETURN(const std::vector<std::string> ids, store.ListIds());
  for (const std::string& id : ids) {
    ASSIGN_OR_RETURN(LabelSet labels, store.Get(id));
    size_t erased = std::erase_if(labels.classes, [&](const NodePair& entry) {
      const auto [node, label] = entry;
      if (label == kNone) return is_erased(node, "");
      return is_erased(node, labels.class_names[label]);
    });
    erased += std::erase_if(labels.links, [&](const NodePair& link) {
      return is_erased(link.first, "") || is_erased(link.second, "");
    });
    if (erased == 0) continue;
    labels.DropEmptyClasses();
    store.Put(id, labels, transaction.writes);
  }
  return absl::OkStatus();
}

// By node, whether the store still has its id once all is erased that the
// revisions before `horizon` superseded.
std::vector<bool> NodesKept(const NodeLog& nodes, uint32_t horizon) {
  std::vector<bool> kept(nodes.node_limit());
  for (uint32_t index = 0; index < nodes.revision_count(); ++index) {
    const Revision& revision = nodes.revision(index);
    const bool present = revision.kind == Revision::Kind::kPresent;
    if (present || index < horizon) kept[revision.node] = present;
  }
  return kept;
}

// Erases what the revisions before `horizon` replaced or removed. A node that
// loses its id loses its labels: if the id comes again, it is a new node.
absl::Status EraseSuperseded(uint32_t horizon, GraphTransaction& transaction) {
  const uint32_t done = transaction.state.record.erased_through();
  if (horizon <= done) return absl::OkStatus();
  ASSIGN_OR_RETURN(const GraphData* data, transaction.OldData());
  transaction.state.record.set_erased_through(horizon);
  const std::vector<uint32_t> superseded =
      data->nodes.SupersededBy(done, horizon);
  if (superseded.empty()) return absl::OkStatus();
  RETURN_IF_ERROR(transaction.store()
                      .EraseRevisions(superseded, transaction.writes)
                      .status());
  const std::vector<bool> kept = NodesKept(data->nodes, horizon);
  return EraseLabels(
      [&](uint32_t node, std::string_view) { return !kept[node]; },
      transaction);
}

// Drops the labels of absent nodes, and those that name the author of an
// `erased` revision whose post has since lost that author.
absl::Status PurgeLabels(const NodeLog& nodes, std::span<const uint32_t> erased,
                         GraphTransaction& transaction) {
  absl::flat_hash_set<NodePair> former_authors;
  for (const uint32_t index : erased) {
    const Revision& old = nodes.revision(index);
    if (old.author != kNone && nodes.Has(old.node) &&
        nodes.Of(old.node).author != old.author) {
      former_authors.emplace(old.node, old.author);
    }
  }
  return EraseLabels(
      [&](uint32_t node, std::string_view name) {
        return !nodes.Has(node) ||
               former_authors.contains({node, nodes.authors().Find(name)});
      },
      transaction);
}

// The versions of the similarity settings that something still refers to.
std::set<uint64_t> SimilaritiesInUse(const GraphState& state) {
  std::set<uint64_t> versions = {state.record.similarity_version(),
                                 state.links.similarity_version()};
  for (const auto& [id, clustering] : state.clusterings) {
    versions.insert(clustering.OwnLinks().similarity_version());
    for (const storage::SnapshotRecord& snapshot : clustering.snapshots) {
      versions.insert(snapshot.similarity_version());
    }
  }
  return versions;
}

// Takes the unused tags out of the `ignored` tags of earlier settings, unless
// the `present` settings have them too. An empty tag, which no post can have,
// stands in for them, so that the lists are equal only if they were before.
void PurgeIgnoredTags(absl::FunctionRef<bool(std::string_view)> is_unused,
                      const SimilaritySettings& present,
                      std::vector<std::string>& ignored) {
  const size_t erased = std::erase_if(ignored, [&](const std::string& tag) {
    return is_unused(tag) &&
           !std::ranges::binary_search(present.ignored_tags, tag);
  });
  if (erased > 0) ignored.emplace(ignored.begin());
}

// Takes the tags that no post has out of the stored similarity settings, which
// changes no similarity between the posts that are left. What the user has put
// in the present settings stays.
absl::Status PurgeSimilarities(
    absl::FunctionRef<bool(std::string_view)> is_unused,
    GraphTransaction& transaction) {
  const storage::GraphStore& store = transaction.store();
  const std::set<uint64_t> in_use = SimilaritiesInUse(transaction.state);
  ASSIGN_OR_RETURN(const auto versions, store.ListSimilarityVersions());
  for (const uint64_t version : versions) {
    if (!in_use.contains(version)) {
      store.DeleteSimilarity(version, transaction.writes);
      continue;
    }
    ASSIGN_OR_RETURN(SimilaritySettings settings, store.GetSimilarity(version));
    const bool present =
        version == transaction.state.record.similarity_version();
    PurgeIgnoredTags(is_unused, *transaction.state.similarity,
                     settings.ignored_tags);
    if (!present || settings.tag_weighting != TagWeighting::kGiven) {
      std::erase_if(settings.tag_weights,
                    [&](const auto& entry) { return is_unused(entry.first); });
    }
    store.PutSimilarity(version, settings, transaction.writes);
    if (present) {
      transaction.state.similarity =
          std::make_shared<SimilaritySettings>(std::move(settings));
    }
  }
  return absl::OkStatus();
}

// The error of a job that had too many edges names the tags behind them.
absl::Status PurgeJobErrors(GraphTransaction& transaction) {
  ASSIGN_OR_RETURN(auto jobs, transaction.store().ListJobs());
  for (storage::JobRecord& job : jobs) {
    const std::string_view plain = WithoutAdvice(job.error_message());
    if (plain.size() == job.error_message().size()) continue;
    job.set_error_message(std::string(plain));
    transaction.store().PutJob(job, transaction.writes);
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status PruneSnapshots(
    ClusteringState& clustering,
    absl::FunctionRef<bool(const storage::SnapshotRecord&)> doomed,
    GraphTransaction& transaction) {
  const storage::ResultStore results(transaction.store(),
                                     clustering.record.number());
  bool follows_doomed = false;
  for (const storage::SnapshotRecord& snapshot : clustering.snapshots) {
    if (doomed(snapshot)) {
      results.DeleteSnapshot(snapshot.number(), transaction.writes);
    } else if (follows_doomed) {
      RETURN_IF_ERROR(StoreCompleteChanges(clustering, snapshot, transaction));
    }
    follows_doomed = doomed(snapshot);
  }
  const bool pruned = std::erase_if(clustering.snapshots, doomed) > 0;

  const storage::SnapshotRecord* oldest = transaction.state.OldestSnapshot();
  if (oldest == nullptr) return absl::OkStatus();
  if (pruned) {
    RETURN_IF_ERROR(transaction.store().DeleteVersionsBefore(
        oldest->graph_version(), transaction.writes));
  }
  return EraseSuperseded(oldest->logs().revisions(), transaction);
}

absl::StatusOr<PurgeResult> EraseAllSuperseded(GraphTransaction& transaction) {
  ASSIGN_OR_RETURN(const GraphData* data, transaction.OldData());
  const NodeLog& nodes = data->nodes;
  storage::GraphRecord& graph = transaction.state.record;
  const std::vector<uint32_t> erased =
      nodes.SupersededBy(graph.erased_through(), nodes.revision_count());
  graph.set_erased_through(nodes.revision_count());
  graph.set_purged_edges(graph.logs().retired_edges());

  PurgeResult result;
  ASSIGN_OR_RETURN(result.erased, transaction.store().EraseRevisions(
                                      erased, transaction.writes));
  RETURN_IF_ERROR(PurgeLabels(nodes, erased, transaction));
  RETURN_IF_ERROR(PurgeJobErrors(transaction));
  RETURN_IF_ERROR(PurgeCuration(nodes, transaction));

  std::vector<bool> used(nodes.tags().size());
  nodes.ForEach([&](uint32_t node) {
    for (const uint32_t tag : nodes.TagsOf(node)) used[tag] = true;
  });
  const auto is_unused = [&](std::string_view name) {
    const uint32_t tag = nodes.tags().Find(name);
    return tag == kNone || !used[tag];
  };
  RETURN_IF_ERROR(PurgeSimilarities(is_unused, transaction));

  const SimilaritySettings& settings = *transaction.state.similarity;
  std::set<std::string_view> left;
  for (const uint32_t index : erased) {
    for (const uint32_t tag : nodes.revision_tags(index)) {
      const std::string_view name = nodes.tags()[tag];
      if (!used[tag] && (settings.tag_weights.contains(name) ||
                         std::ranges::binary_search(settings.ignored_tags, name,
                                                    std::less<>()))) {
        left.insert(name);
      }
    }
  }
  result.tags_left_in_settings = {left.begin(), left.end()};
  return result;
}

}  // namespace himag
