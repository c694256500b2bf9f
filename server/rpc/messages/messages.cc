#include "server/rpc/messages/messages.h"

#include <google/protobuf/util/time_util.h>

#include <algorithm>
#include <utility>

#include "engine/clusters/description.h"
#include "engine/clusters/warnings.h"
#include "engine/words/naming.h"
#include "server/queries/briefing_posts.h"
#include "server/queries/clusters.h"
#include "server/queries/hidden.h"
#include "server/queries/snapshot_posts.h"
#include "storage/graph_codec.h"

namespace himag::rpc {
namespace {

// 0 if the settings ask for no number.
uint64_t WantedTopics(const storage::ClusteringSettings& settings) {
  const auto found = settings.parameters().find("topics");
  if (found == settings.parameters().end()) return 0;
  return static_cast<uint64_t>(found->second);
}

// The id of a clustering beside that of `target` which finds topics by words,
// whether or not it has been refreshed. Empty if there is none.
std::string OtherClusteringOfTopics(const Target& target) {
  for (const auto& [id, other] : target.state->clusterings) {
    const storage::ClusteringSettings settings =
        SettingsToRun(target.state->record, other.record);
    if (&other != target.clustering && settings.method() == "topics" &&
        LinksOnPosts(settings) == "words") {
      return id;
    }
  }
  return "";
}

std::vector<uint32_t> StrongestMembers(const SnapshotView& view,
                                       std::span<const uint32_t> members,
                                       size_t count) {
  std::vector<uint32_t> strongest(count);
  const auto rank = [&](uint32_t node) { return MemberRank(view, node); };
  std::ranges::partial_sort_copy(members, strongest, {}, rank, rank);
  return strongest;
}

}  // namespace

using google::protobuf::util::TimeUtil;

void SetTime(int64_t microseconds, google::protobuf::Timestamp& time) {
  time = TimeUtil::MicrosecondsToTimestamp(microseconds);
}

void SetDuration(int64_t microseconds, google::protobuf::Duration& duration) {
  duration = TimeUtil::MicrosecondsToDuration(microseconds);
}

absl::Status PostReader::Read(uint32_t node, v1::Post& post) {
  const Revision& revision = nodes_.Of(node);
  post.set_id(std::string(nodes_.ids()[node]));
  for (const uint32_t tag : nodes_.TagsOf(node))
    post.add_tags(std::string(nodes_.tags()[tag]));
  std::sort(post.mutable_tags()->begin(), post.mutable_tags()->end());
  if (revision.time != kNoTime)
    SetTime(revision.time, *post.mutable_post_time());
  if (revision.author != kNone)
    post.set_author(std::string(nodes_.authors()[revision.author]));
  if (revision.fingerprint == 0) return absl::OkStatus();
  ASSIGN_OR_RETURN(const std::string_view bytes,
                   texts_.Read(nodes_.Current(node)));
  if (bytes.empty()) {  // Texts come from the store as it is now.
    return Aborted("post {} was erased while it was being read; try again",
                   Quoted(post.id()));
  }
  ASSIGN_OR_RETURN(const storage::PostText text, storage::DecodeText(bytes));
  post.set_caption(std::string(text.caption));
  post.set_url(std::string(text.url));
  for (const auto& [name, value] : text.attributes) {
    (*post.mutable_attributes())[std::string(name)] = value;
  }
  return absl::OkStatus();
}

bool HasPosts(const GraphState& graph) {
  return graph.record.kind() != storage::GraphRecord::EDGES;
}

void FillSnapshot(const Target& target, const storage::SnapshotRecord& record,
                  v1::Snapshot& out) {
  const Name& clustering = target.name;
  out.set_name(
      SnapshotName(clustering.graph, clustering.clustering, record.number()));
  out.set_number(record.number());
  out.set_graph_version(record.graph_version());
  out.set_method(record.settings().method());
  out.set_links(std::string(LinksOf(record)));
  *out.mutable_parameters() = record.settings().parameters();
  SetTime(record.create_time(), *out.mutable_create_time());
  if (record.has_last_post_time())
    SetTime(record.last_post_time(), *out.mutable_last_post_time());
  out.set_node_count(record.node_count());
  out.set_edge_count(record.edge_count());
  out.set_level_count(record.level_count());
  out.set_row_count(record.row_count());
  out.set_cluster_count(record.cluster_count());
  out.set_selected_cluster_count(record.selected_cluster_count());
  out.set_selected_node_count(record.selected_node_count());
  if (record.settings().selection().assign_background())
    out.set_assigned_node_count(record.assigned_node_count());
  for (std::string& warning : Warnings(
           {.nodes = record.node_count(),
            .edges = record.edge_count(),
            .clusters = record.cluster_count(),
            .selected_nodes = record.selected_node_count(),
            .largest_selected = record.largest_selected_size(),
            .posts = record.has_links() || record.has_own_links(),
            .method = FindMethod(record.settings().method()).value_or(nullptr),
            .selection = SelectionOf(record.settings()),
            .flat = record.level_count() == 1,
            .words = IsLinkedByWords(record),
            .untagged = record.untagged_node_count(),
            .selected_clusters = record.selected_cluster_count(),
            .wanted_topics = WantedTopics(record.settings()),
            .clustering_of_topics = OtherClusteringOfTopics(target),
            .vectors = IsLinkedByVectors(record),
            .nodes_with_vectors = record.vectors().node_count(),
            .assigned_nodes = record.assigned_node_count()})) {
    out.add_warnings(std::move(warning));
  }
}

absl::Status CheckLevel(int level, const Hierarchy& hierarchy) {
  if (level >= 0 && std::cmp_less(level, hierarchy.levels.size()))
    return absl::OkStatus();
  return InvalidArgument(
      "level is {}, but the snapshot has {} levels, counted from 0", level,
      hierarchy.levels.size());
}

void FillCluster(const Target& target, uint32_t cluster, v1::Cluster& out) {
  const SnapshotView& view = *target.view;
  const Hierarchy& hierarchy = view.hierarchy();
  const Cluster& in = hierarchy.clusters[cluster];
  out.set_name(
      fmt::format("{}/clusters/{}", target.snapshot_name, view.IdOf(cluster)));
  out.set_id(view.IdOf(cluster));
  out.set_parent_id(view.IdOf(in.parent));
  if (in.parent != kNone) out.add_parent_ids(view.IdOf(in.parent));
  for (const uint32_t parent : in.other_parents)
    out.add_parent_ids(view.IdOf(parent));
  out.set_child_count(view.ChildCount(cluster));
  out.set_size(in.size());
  out.set_growth(view.GrowthOf(cluster));
  if (in.stability) out.set_stability(*in.stability);
  out.set_cohesion(in.cohesion);
  out.set_selected(in.selected);
  out.set_first_level(in.first_level);
  out.set_last_level(in.last_level);
  if (hierarchy.has_thresholds) {
    out.set_min_threshold(hierarchy.levels[in.first_level].threshold);
    out.set_max_threshold(hierarchy.levels[in.last_level].threshold);
  }
  out.set_begin_row(in.rows.begin);
  out.set_end_row(in.rows.end);
  const Curation& curation = *target.state->curation;
  out.set_title(MarkOf(curation, view, cluster).title);
  out.set_named(!out.title().empty());
  out.set_hidden(IsHidden(curation, view, cluster));
}

absl::Status DescribeCluster(const Target& target, uint32_t cluster,
                             v1::Cluster& out) {
  FillCluster(target, cluster, out);
  if (!HasPosts(*target.state)) return absl::OkStatus();
  const SnapshotView& view = *target.view;
  if (HasTopicNames(view.record()))
    RETURN_IF_ERROR(NameCluster(target, view.MembersOf(cluster), out));
  return DescribePosts(
      target, ShownMembersOf(*target.state->curation, view, cluster), out);
}

absl::Status NameCluster(const Target& target,
                         std::span<const uint32_t> members, v1::Cluster& out) {
  SnapshotPosts posts(target.graph->store(), *target.view);
  ASSIGN_OR_RETURN(const TopicName topic,
                   NameTopic(posts.ToLink(), target.view->indexes(), members));
  if (!out.named()) out.set_title(topic.name);
  out.mutable_terms()->Add(topic.terms.begin(), topic.terms.end());
  return absl::OkStatus();
}

absl::Status DescribePosts(const Target& target,
                           std::span<const uint32_t> members,
                           v1::Cluster& out) {
  const NodeLog& nodes = target.view->nodes();
  Description in = Describe(TagIndexOf(*target.view), members);
  if (target.view->record().has_own_links()) {
    in.typical_posts =
        StrongestMembers(*target.view, members, in.typical_posts.size());
  }
  v1::Description& description = *out.mutable_description();
  for (const auto [tag, posts, lift] : in.tags) {
    v1::Description::Tag& entry = *description.add_tags();
    entry.set_tag(std::string(nodes.tags()[tag]));
    entry.set_post_count(posts);
    entry.set_lift(lift);
  }
  PostReader posts(*target.graph, nodes);
  for (const uint32_t node : in.typical_posts) {
    RETURN_IF_ERROR(posts.Read(node, *description.add_typical_posts()));
  }
  description.set_author_count(in.authors.size());
  if (!in.authors.empty()) {
    description.set_top_author(
        std::string(nodes.authors()[in.authors[0].author]));
    description.set_top_author_share(static_cast<double>(in.authors[0].posts) /
                                     members.size());
  }
  if (in.first_time != kNoTime) {
    SetTime(in.first_time, *description.mutable_first_post_time());
    SetTime(in.last_time, *description.mutable_last_post_time());
  }
  return absl::OkStatus();
}

absl::StatusOr<size_t> FillMember(const Target& target, uint32_t row,
                                  PostReader* posts, v1::Member& out) {
  const SnapshotView& view = *target.view;
  const uint32_t node = view.hierarchy().nodes[row];
  out.set_strength(view.hierarchy().strengths[row]);
  if (view.nodes().Has(node)) {
    out.set_id(std::string(view.nodes().ids()[node]));
    if (posts != nullptr && HasPosts(*target.state))
      RETURN_IF_ERROR(posts->Read(node, *out.mutable_post()));
  }
  return out.ByteSizeLong();
}

absl::StatusOr<uint32_t> FindCluster(const Target& target, uint64_t id) {
  RETURN_IF_ERROR(target.clustering->FindSnapshot(0).status());
  return FindClusterOrHeir(target.graph->store(), *target.view, id);
}

}  // namespace himag::rpc
