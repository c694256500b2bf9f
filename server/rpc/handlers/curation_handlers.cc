// Naming clusters, and hiding clusters and authors.

#include <algorithm>

#include "absl/strings/ascii.h"
#include "himag/v1/briefing.pb.h"
#include "server/queries/clusters.h"
#include "server/rpc/rpc_table.h"

namespace himag::rpc {
namespace {

// A graph's curation is always in memory, and is written whole.
constexpr size_t kMostCurations = 10'000;
constexpr size_t kMostTitleBytes = 256;

v1::Curation AuthorCuration(const std::string& author, bool hidden) {
  v1::Curation out;
  out.set_author(author);
  out.set_hidden(hidden);
  return out;
}

v1::Curation ClusterCuration(const ClusteringState& clustering, uint64_t id,
                             const Curation::Mark& mark) {
  v1::Curation out;
  out.set_clustering_id(clustering.record.id());
  out.set_cluster_id(id);
  out.set_title(mark.title);
  out.set_hidden(mark.hidden);
  return out;
}

absl::Status CheckCuration(const v1::Curation& asked) {
  if (asked.author().empty() == (asked.cluster_id() == 0))
    return InvalidArgument("give either a cluster's id or an author");
  if (asked.cluster_id() < 0) {
    return InvalidArgument("a cluster's id is positive, but {} is not",
                           asked.cluster_id());
  }
  if (!asked.author().empty() && !asked.title().empty())
    return InvalidArgument("an author can be hidden, but not named");
  if (asked.title().size() > kMostTitleBytes) {
    return InvalidArgument("the title has {} bytes, but the limit is {}",
                           asked.title().size(), kMostTitleBytes);
  }
  if (std::ranges::any_of(asked.title(), absl::ascii_iscntrl)) {
    return InvalidArgument(
        "the title {} has a line break or another control character",
        Quoted(asked.title()));
  }
  return absl::OkStatus();
}

// Stores `curation`, unless it has grown beyond the limit.
absl::Status StoreCuration(Curation curation, GraphTransaction& transaction) {
  const auto size_of = [](const Curation& of) {
    return of.clusters.size() + of.hidden_authors.size();
  };
  if (size_of(curation) >
      std::max(kMostCurations, size_of(*transaction.state.curation))) {
    return ResourceExhausted(
        "graph {} has reached the limit of {} named or hidden clusters and "
        "authors",
        Quoted(transaction.state.record.id()), kMostCurations);
  }
  transaction.SetCuration(std::move(curation));
  return absl::OkStatus();
}

bool HasPostsBy(const NodeLog& nodes, std::string_view name) {
  const uint32_t author = nodes.authors().Find(name);
  if (author == kNone) return false;
  for (uint32_t node = 0; node < nodes.node_limit(); ++node) {
    if (nodes.Has(node) && nodes.Of(node).author == author) return true;
  }
  return false;
}

absl::Status CurateAuthor(const Target& target, const v1::Curation& asked,
                          v1::Curation& response) {
  const std::string& author = asked.author();
  return target.graph->Update([&](GraphTransaction& transaction) {
    Curation curation = *transaction.state.curation;
    const bool was_hidden = curation.hidden_authors.erase(author) > 0;
    if (!was_hidden) {
      ASSIGN_OR_RETURN(const GraphData* data, transaction.OldData());
      if (!HasPostsBy(data->nodes, author)) {
        return NotFound("graph {} has no post by {}", Quoted(target.name.graph),
                        Quoted(author));
      }
    }
    const bool hidden = asked.has_hidden() ? asked.hidden() : was_hidden;
    if (hidden) curation.hidden_authors.insert(author);
    response = AuthorCuration(author, hidden);
    return StoreCuration(std::move(curation), transaction);
  });
}

// Fails unless the newest snapshot has cluster `id`, or tells of its end.
absl::Status CheckClusterExists(HostedGraph& graph,
                                const ClusteringState& clustering,
                                uint64_t id) {
  ASSIGN_OR_RETURN(const storage::SnapshotRecord* newest,
                   clustering.FindSnapshot(0));
  ASSIGN_OR_RETURN(const auto view, graph.View(clustering, *newest));
  if (std::ranges::count(view->lineage().changes, id, &Change::id) > 0)
    return absl::OkStatus();
  const absl::StatusOr<uint32_t> heir =
      FindClusterOrHeir(graph.store(), *view, id);
  RETURN_IF_ERROR(
      Annotate(heir.status(), "clustering " + Quoted(clustering.record.id())));
  if (view->IdOf(*heir) == id) return absl::OkStatus();
  return NotFound("cluster {} has been merged into cluster {}; give that id",
                  id, view->IdOf(*heir));
}

absl::Status CurateCluster(const Target& target, const v1::Curation& asked,
                           v1::Curation& response) {
  const ClusteringState* clustering = &target.state->BriefingClustering();
  if (!asked.clustering_id().empty()) {
    ASSIGN_OR_RETURN(clustering,
                     target.state->FindClustering(asked.clustering_id()));
  }
  const Curation::ClusterKey key = {clustering->record.number(),
                                    static_cast<uint64_t>(asked.cluster_id())};
  // The mark of a cluster that is gone can still be changed or taken away.
  if (!target.state->curation->clusters.contains(key))
    RETURN_IF_ERROR(CheckClusterExists(*target.graph, *clustering, key.id));
  return target.graph->Update([&](GraphTransaction& transaction) {
    if (transaction.state.ClusteringNumbered(key.clustering) == nullptr) {
      return NotFound("clustering {} has been deleted",
                      Quoted(clustering->record.id()));
    }
    Curation curation = *transaction.state.curation;
    Curation::Mark mark = curation.MarkOf(key);
    if (asked.has_title()) mark.title = asked.title();
    if (asked.has_hidden()) mark.hidden = asked.hidden();
    response = ClusterCuration(*clustering, key.id, mark);
    curation.SetMark(key, std::move(mark));
    return StoreCuration(std::move(curation), transaction);
  });
}

absl::Status UpdateCuration(const Call& call,
                            const v1::UpdateCurationRequest& request,
                            v1::Curation& response) {
  ASSIGN_OR_RETURN(const Target target,
                   call.Find(request.parent(), kGraphPattern));
  const v1::Curation& asked = request.curation();
  RETURN_IF_ERROR(CheckCuration(asked));
  return asked.author().empty() ? CurateCluster(target, asked, response)
                                : CurateAuthor(target, asked, response);
}

absl::Status ListCurations(const Call& call,
                           const v1::ListCurationsRequest& request,
                           v1::ListCurationsResponse& response) {
  ASSIGN_OR_RETURN(Page page, Page::Of(request, call.limits()));
  ASSIGN_OR_RETURN(const Target target,
                   call.Find(request.parent(), kGraphPattern));
  RETURN_IF_ERROR(page.Bind(target.graph->number()));
  const Curation& curation = *target.state->curation;
  using Entry = std::pair<std::string, v1::Curation>;  // The keys ascend.
  std::vector<Entry> entries;
  entries.reserve(curation.hidden_authors.size() + curation.clusters.size());
  for (const std::string& author : curation.hidden_authors)
    entries.emplace_back("author " + author, AuthorCuration(author, true));
  for (const auto& [key, mark] : curation.clusters) {
    const ClusteringState* clustering =
        target.state->ClusteringNumbered(key.clustering);
    if (clustering == nullptr) continue;  // Damage, which verifying reports.
    entries.emplace_back(
        fmt::format("cluster {:016x} {:016x}", key.clustering, key.id),
        ClusterCuration(*clustering, key.id, mark));
  }
  page.ForEach(
      entries, [](const Entry& entry) { return entry.first; }, response,
      [&](const Entry& entry) { *response.add_curations() = entry.second; });
  return absl::OkStatus();
}

}  // namespace

void AddCurationHandlers(RpcTable& table) {
  table.Add(kBriefingService, "UpdateCuration", Access::kWrite, UpdateCuration);
  table.Add(kBriefingService, "ListCurations", Access::kRead, ListCurations);
}

}  // namespace himag::rpc
