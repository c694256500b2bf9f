#include "client/command/printing/results.h"

#include <charconv>
#include <map>

#include "absl/strings/str_join.h"
#include "client/command/frame/field_flags.h"
#include "client/command/printing/activity.h"

namespace himag::command {
namespace {

// Above this share of a cluster, its top author is who is behind it.
constexpr double kLeadingShare = 0.5;

}  // namespace

std::optional<double> StabilityOf(const v1::Cluster& cluster) {
  return NumberIf(cluster.has_stability(), cluster.stability());
}

std::vector<std::string_view> Views(const Repeated<std::string>& texts) {
  return {texts.begin(), texts.end()};
}

int64_t NumberOf(std::string_view name) {
  const std::string_view id = client::IdOf(name);
  int64_t number = 0;
  std::from_chars(id.data(), id.data() + id.size(), number);
  return number;
}

std::string_view ClusteringIdOf(std::string_view snapshot) {
  return client::IdOf(snapshot.substr(0, snapshot.rfind("/snapshots/")));
}

std::vector<std::string_view> IdsOf(const Repeated<v1::Post>& posts) {
  std::vector<std::string_view> ids;
  for (const v1::Post& post : posts) ids.push_back(post.id());
  return ids;
}

files::RowPrinter& PrintCountIf(bool known, int64_t count,
                                files::RowPrinter& printer) {
  return known ? printer.Integer(count) : printer.Null();
}

files::RowPrinter& PrintFigure(std::string_view figure,
                               files::RowPrinter& printer) {
  return figure.empty() ? printer.Null() : printer.Figure(figure);
}

bool HasTopics(const v1::Snapshot& snapshot) {
  return AreOwnLinks(snapshot.links()) || snapshot.method() == "topics";
}

std::vector<std::string> TopicColumns(bool topics,
                                      std::vector<std::string> before) {
  if (topics) before.insert(before.end(), {"name", "terms"});
  return before;
}

bool IsBare(const v1::Post& post) {
  return post.caption().empty() && post.tags().empty() &&
         post.author().empty() && post.url().empty() && !post.has_post_time();
}

bool HasOnlyVectors(const v1::Cluster& cluster) {
  const v1::Description& description = cluster.description();
  return cluster.has_description() && description.tags().empty() &&
         description.author_count() == 0 && !description.has_last_post_time() &&
         std::ranges::all_of(description.typical_posts(), IsBare);
}

std::vector<std::string_view> DistinctiveTags(const v1::Cluster& cluster) {
  std::vector<std::string_view> tags;
  for (const auto& tag : cluster.description().tags())
    tags.push_back(tag.tag());
  return tags;
}

std::string LabelOf(const v1::Cluster& cluster, size_t most_tags) {
  if (!cluster.title().empty()) return cluster.title();
  std::string text;
  for (const std::string_view tag : DistinctiveTags(cluster)) {
    if (most_tags-- == 0) break;
    text.append(text.empty() ? "#" : " #").append(tag);
  }
  return text;
}

std::string FirstTerms(const Repeated<std::string>& terms, int most) {
  return absl::StrJoin(terms.begin(),
                       terms.begin() + std::min(most, terms.size()), ", ");
}

std::string Excerpt(const v1::Post& post, size_t most_bytes) {
  std::string text = post.caption().empty() && !post.tags().empty()
                         ? "#" + absl::StrJoin(post.tags(), " #")
                         : post.caption();
  if (text.size() <= most_bytes) return text;
  size_t end = most_bytes;
  while ((text[end] & 0xC0) == 0x80) --end;
  text.resize(end);
  return text + "…";
}

std::string WhoIsBehind(const v1::Cluster& cluster) {
  const v1::Description& description = cluster.description();
  if (description.author_count() == 0) return "";
  if (description.top_author_share() <= kLeadingShare) {
    return Counted(description.author_count(), "author");
  }
  return fmt::format("{} ({})", description.top_author(),
                     Percent(description.top_author_share()));
}

std::string DayOf(const google::protobuf::Timestamp& time) {
  return absl::FormatTime("%Y-%m-%d", absl::FromUnixSeconds(time.seconds()),
                          absl::UTCTimeZone());
}

std::string Summary(const v1::Graph& graph, const v1::Snapshot& snapshot) {
  const std::string assigned =
      snapshot.has_assigned_node_count()
          ? fmt::format("; {} more assigned to them",
                        Grouped(snapshot.assigned_node_count()))
          : "";
  return fmt::format(
      "{} selected from a tree of {}, holding {} of {} ({}){}",
      Counted(snapshot.selected_cluster_count(), "cluster"),
      Grouped(snapshot.cluster_count()),
      Grouped(snapshot.selected_node_count()),
      Counted(snapshot.node_count(),
              graph.kind() == v1::Graph::KIND_POSTS ? "post" : "node"),
      Percent(static_cast<double>(snapshot.selected_node_count()) /
              std::max<int64_t>(snapshot.node_count(), 1)),
      assigned);
}

std::vector<std::string> PostColumns(std::vector<std::string> before) {
  before.insert(before.end(), {"id", "posted_at", "author", "url", "tags"});
  return before;
}

void PrintPost(std::string_view id, const v1::Post& post,
               files::RowPrinter& printer) {
  printer.Text(id).Time(TimeOf(post.post_time()));
  PrintText(post.author(), printer);
  PrintText(post.url(), printer).Texts(Views(post.tags()));
}

std::vector<std::string> MemberColumns(bool posts,
                                       std::vector<std::string> before) {
  before.emplace_back("strength");
  if (posts) return PostColumns(std::move(before));
  before.emplace_back("id");
  return before;
}

void PrintMember(bool posts, const v1::Member& member,
                 files::RowPrinter& printer) {
  printer.Number(member.strength());
  if (posts) {
    PrintPost(member.id(), member.post(), printer);
  } else {
    printer.Text(member.id());
  }
}

files::RowPrinter& PrintAuthorship(const v1::Cluster& cluster,
                                   files::RowPrinter& printer) {
  const v1::Description& description = cluster.description();
  printer.Integer(description.author_count());
  return PrintText(description.top_author(), printer)
      .Number(NumberIf(description.author_count() > 0,
                       description.top_author_share()));
}

std::vector<std::string> ClusterColumns(bool topics) {
  return TopicColumns(
      topics, {"id", "parent", "parents", "size", "growth", "stability",
               "cohesion", "selected", "min_threshold", "max_threshold", "tags",
               "authors", "top_author", "top_author_share", "first_posted_at",
               "last_posted_at", "typical_posts"});
}

void PrintCluster(bool topics, const v1::Cluster& cluster,
                  files::RowPrinter& printer) {
  const v1::Description& description = cluster.description();
  PrintId(cluster.parent_id(), printer.Integer(cluster.id()))
      .Integers(Span(cluster.parent_ids()))
      .Integer(cluster.size())
      .Integer(cluster.growth())
      .Number(StabilityOf(cluster))
      .Number(cluster.cohesion())
      .Bool(cluster.selected())
      .Number(NumberIf(cluster.has_min_threshold(), cluster.min_threshold()))
      .Number(NumberIf(cluster.has_max_threshold(), cluster.max_threshold()))
      .Texts(DistinctiveTags(cluster));
  PrintAuthorship(cluster, printer)
      .Time(TimeOf(description.first_post_time()))
      .Time(TimeOf(description.last_post_time()))
      .Texts(IdsOf(description.typical_posts()));
  if (topics) files::PrintTopic(cluster, printer);
}

absl::Status PrintClusters(bool topics, const Repeated<v1::Cluster>& clusters,
                           files::Format format, bool of_level) {
  ClearProgress();
  std::vector<std::string> columns =
      ActivityColumns(topics, ClusterColumns(topics));
  if (of_level) columns.emplace_back("level_size");
  files::RowPrinter printer(format, std::move(columns), stdout);
  for (const v1::Cluster& cluster : clusters) {
    PrintCluster(topics, cluster, printer);
    PrintActivity(topics, cluster, printer);
    if (of_level) printer.Integer(cluster.level_size());
  }
  return printer.Finish();
}

absl::StatusOr<v1::Graph> FetchGraph(const Client& client,
                                     const Target& target) {
  return client.Call(&Graphs::GetGraph,
                     Named<v1::GetGraphRequest>(target.GraphName()));
}

absl::StatusOr<v1::Snapshot> FetchSnapshot(const Client& client,
                                           const std::string& snapshot) {
  return client.Call(&Snapshots::GetSnapshot,
                     Named<v1::GetSnapshotRequest>(snapshot));
}

absl::StatusOr<files::Tree> FetchTree(const Client& client,
                                      const std::string& snapshot) {
  v1::ReadTreeRequest request;
  request.set_snapshot(snapshot);
  files::Tree tree;
  RETURN_IF_ERROR(
      client.Read(&Snapshots::ReadTree, request,
                  [&](v1::ReadTreeResponse& part) { return tree.Add(part); }));
  return tree;
}

absl::StatusOr<files::Tree> FetchAssignedTree(const Client& client,
                                              const v1::Snapshot& snapshot) {
  ASSIGN_OR_RETURN(files::Tree tree, FetchTree(client, snapshot.name()));
  if (!snapshot.has_assigned_node_count()) return tree;
  v1::ReadAssignmentsRequest request;
  request.set_snapshot(snapshot.name());
  files::Assignments all;
  const auto add = [&all](const v1::ReadAssignmentsResponse& part) {
    for (const v1::Assignment& one : part.assignments()) {
      all.insert(all.end(), {one.id(), {one.cluster_id(), one.score()}});
    }
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(client.Read(&Snapshots::ReadAssignments, request, add));
  tree.SetAssignments(std::move(all));
  return tree;
}

absl::StatusOr<std::map<int64_t, v1::Cluster>> FetchTopics(
    const Client& client, const std::string& snapshot) {
  auto request = Below<v1::ListClustersRequest>(snapshot);
  request.set_include_hidden(true);
  ASSIGN_OR_RETURN(auto listed, client.List(&Snapshots::ListClusters, request));
  std::map<int64_t, v1::Cluster> topics;
  for (v1::Cluster& topic : *listed.mutable_clusters()) {
    topics[topic.id()].Swap(&topic);
  }
  return topics;
}

absl::Status PrintTree(const Client& client, const v1::Snapshot& snapshot,
                       files::Format format, std::FILE* out) {
  ASSIGN_OR_RETURN(const files::Tree tree, FetchAssignedTree(client, snapshot));
  const bool named = HasTopics(snapshot);
  std::map<int64_t, v1::Cluster> topics;
  if (named) {
    ASSIGN_OR_RETURN(topics, FetchTopics(client, snapshot.name()));
  }
  ClearProgress();
  return files::WriteClusters(tree, format, out, named ? &topics : nullptr);
}

absl::Status LookUp(
    const Client& client, const std::string& snapshot,
    std::span<const std::string> ids,
    absl::FunctionRef<void(const v1::LookupNodesResponse::Node&)> visit) {
  v1::LookupNodesRequest request;
  request.set_snapshot(snapshot);
  for (size_t i = 0; i < ids.size(); i += kIdsPerCall) {
    const auto part = ids.subspan(i, std::min(kIdsPerCall, ids.size() - i));
    request.mutable_ids()->Assign(part.begin(), part.end());
    ASSIGN_OR_RETURN(const auto found,
                     client.Call(&Snapshots::LookupNodes, request));
    request.set_snapshot(found.snapshot());
    for (const auto& node : found.nodes()) visit(node);
  }
  return absl::OkStatus();
}

void ShowJob(const v1::Job& job) {
  if (job.state() == v1::Job::STATE_QUEUED) {
    ShowProgress("Waiting for other jobs");
  } else if (job.state() == v1::Job::STATE_RUNNING) {
    ShowProgress(fmt::format("Refreshing: {} {}", job.stage(),
                             Percent(job.stage_progress())));
  }
}

absl::StatusOr<v1::Snapshot> ResultOf(const Client& client,
                                      const v1::Job& job) {
  ASSIGN_OR_RETURN(v1::Snapshot snapshot,
                   FetchSnapshot(client, job.snapshot()));
  for (const std::string& warning : snapshot.warnings())
    Warn(WithFlags(warning));
  return snapshot;
}

}  // namespace himag::command
