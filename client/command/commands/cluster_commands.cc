// The commands that ask about the clusters of one snapshot.

#include "absl/strings/str_join.h"
#include "client/command/commands/commands.h"
#include "client/command/flags/period.h"
#include "client/command/printing/activity.h"
#include "client/command/printing/cluster_query.h"
#include "client/command/printing/results.h"

namespace himag::command {
namespace {

// Says so if the id was merged. The name of the result has the number of its
// snapshot, so further calls stay with that snapshot.
absl::StatusOr<v1::Cluster> FindCluster(const Client& client,
                                        const Target& target, int64_t id,
                                        v1::GetClusterRequest request = {}) {
  request.set_name(client::ClusterName(target.SnapshotName(), id));
  ASSIGN_OR_RETURN(v1::Cluster cluster,
                   client.Call(&Snapshots::GetCluster, request));
  if (cluster.id() != id) {
    Note(fmt::format("Cluster {} was merged into {}.", id, cluster.id()));
  }
  return cluster;
}

absl::StatusOr<v1::ListMembersResponse> MembersOf(const Client& client,
                                                  const v1::Cluster& cluster,
                                                  bool posts, int64_t limit) {
  auto request = Below<v1::ListMembersRequest>(cluster.name());
  request.set_include_posts(posts);
  return client.List(&Snapshots::ListMembers, request, limit);
}

class ListClusters final : public TargetCommand {
 public:
  explicit ListClusters(const Flags& flags)
      : TargetCommand(flags, Target::kSnapshot), query_(flags), period_(flags) {
    flags.Switch("--include-hidden", include_hidden_,
                 "Also those that `himag hide` has hidden");
    const Flags only = flags.Under("Only clusters");
    only.Text("--tag", "TAG", *filters_.mutable_tag(), "With this tag");
    only.Text("--author", "NAME", *filters_.mutable_author(),
              "With posts of this author");
    only.Parsed("--min-size", "N", "Of this size or more", ParseCount,
                [this](int64_t size) { filters_.set_min_size(size); });
    only.Parsed("--max-size", "N", "Of this size or less [0: any size]",
                ParseCount,
                [this](int64_t size) { filters_.set_max_size(size); });
    only.Parsed("--parent", "ID",
                "Just below this one, selected or not; 0 is the top",
                ParseCount, [this](int64_t id) { filters_.set_parent_id(id); });
    only.Parsed("--level", "N",
                "At this one of `himag levels`, selected or not: a flat cut",
                ParseCount, [this](int64_t level) {
                  filters_.set_level(std::min<int64_t>(level, INT32_MAX));
                });
    only.Text("--about", "TEXT", *filters_.mutable_about(),
              "About these words or tags");
    only.Choice("--profile", profile_,
                {{"account", v1::Activity::PROFILE_ACCOUNT},
                 {"campaign", v1::Activity::PROFILE_CAMPAIGN},
                 {"community", v1::Activity::PROFILE_COMMUNITY}},
                "Of one voice, of several that post near copies, or of several "
                "in their own words");
    only.Parsed("--active-within", "TIME",
                "With a post this long before --until, or later", ParseSpan,
                [this](absl::Duration time) {
                  SetDuration(time, *filters_.mutable_active_within());
                });
  }

  absl::Status RunWith(const Session& session, const Client& client) override {
    filters_.set_profile(profile_);
    filters_.set_include_hidden(include_hidden_);
    period_.Fill(filters_);
    return query_.Print(session, client, target_.SnapshotName(), filters_);
  }

 private:
  ClusterQuery query_;
  Period period_;
  v1::ListClustersRequest filters_;
  v1::Activity::Profile profile_ = v1::Activity::PROFILE_UNSPECIFIED;
  bool include_hidden_ = false;
};

class Show final : public TargetCommand {
 public:
  explicit Show(const Flags& flags)
      : TargetCommand(flags, Target::kSnapshot), period_(flags) {
    flags.Count("ID", id_, "The cluster").Required();
  }

  absl::Status RunWith(const Session& session, const Client& client) override {
    v1::GetClusterRequest request;
    period_.Fill(request);
    ASSIGN_OR_RETURN(const auto cluster,
                     FindCluster(client, target_, id_, request));
    ASSIGN_OR_RETURN(
        const auto listed,
        MembersOf(client, cluster, false, session.for_people() ? kFew : 0));
    std::vector<std::string> members;
    for (const auto& member : listed.members()) members.push_back(member.id());

    if (session.for_people()) {
      PrintFigures(cluster);
      if (cluster.has_activity() && !HasOnlyVectors(cluster)) {
        SayActivity(cluster);
      }
      Line("Members", absl::StrJoin(members, " ") +
                          (listed.total_size() > kFew ? " ..." : ""));
      return Describe(client, cluster);
    }
    const std::string& name = cluster.name();
    ASSIGN_OR_RETURN(
        const v1::Snapshot snapshot,
        FetchSnapshot(client, name.substr(0, name.rfind("/clusters/"))));
    const bool topics = HasTopics(snapshot);
    std::vector<std::string> columns = ClusterColumns(topics);
    columns.emplace_back("members");
    files::RowPrinter printer =
        session.Printer(ActivityColumns(topics, columns));
    PrintCluster(topics, cluster, printer);
    PrintActivity(topics, cluster, printer.Texts(members));
    return printer.Finish();
  }

 private:
  static constexpr int kFew = 5;

  static void Line(std::string_view label, std::string_view text) {
    Say("{:<11}{}", label, text);
  }

  static void PrintFigures(const v1::Cluster& cluster) {
    Say("Cluster {}{}{}", cluster.id(), cluster.selected() ? " (selected)" : "",
        cluster.hidden() ? " (hidden)" : "");
    if (!cluster.title().empty()) Line("Name", cluster.title());
    if (!cluster.terms().empty()) {
      Line("Terms", absl::StrJoin(cluster.terms(), ", "));
    }
    Line("Size", fmt::format("{} ({:+} in this snapshot)",
                             Grouped(cluster.size()), cluster.growth()));
    Line("Cohesion", fmt::format("{:.2f}", cluster.cohesion()));
    if (cluster.has_stability()) {
      Line("Stability", fmt::format("{:.1f}", cluster.stability()));
    }
    if (cluster.has_min_threshold()) {
      Line("Threshold", fmt::format("{:.3g} to {:.3g}", cluster.min_threshold(),
                                    cluster.max_threshold()));
    }
    if (cluster.parent_id() != 0) {
      Line("Part of", "cluster " + absl::StrJoin(cluster.parent_ids(), ", "));
    }
    if (cluster.child_count() > 0) {
      Line("Parts", fmt::format("{}, listed by `himag clusters --parent {}`",
                                cluster.child_count(), cluster.id()));
    }
  }

  static void SayActivity(const v1::Cluster& cluster) {
    const v1::Activity& activity = cluster.activity();
    Line("Profile", fmt::format("{}, with {}", ProfileOf(cluster),
                                Counted(activity.voice_count(), "voice")));
    if (HasTimeline(cluster)) {
      Line("New", fmt::format("{} from {} in the period; usually {}",
                              Counted(activity.new_post_count(), "post"),
                              Counted(activity.new_voice_count(), "voice"),
                              Rounded(activity.usual_post_count())));
      Line("Timeline",
           fmt::format("{}  momentum {}", Sparkline(Span(activity.timeline())),
                       Rounded(activity.momentum())));
    }
    if (activity.has_engagement()) {
      Line("Engagement", Rounded(activity.engagement()) +
                             " likes and comments on a typical post");
    }
  }

  static absl::Status Describe(const Client& client,
                               const v1::Cluster& cluster) {
    if (!cluster.has_description()) return absl::OkStatus();
    const v1::Description& description = cluster.description();
    if (HasOnlyVectors(cluster)) {
      const auto ids = IdsOf(description.typical_posts());
      Line("Typical", fmt::format("{}", fmt::join(ids, " ")));
      return absl::OkStatus();
    }
    if (description.has_first_post_time()) {
      Line("Posted", DayOf(description.first_post_time()) + " to " +
                         DayOf(description.last_post_time()));
    }
    if (!description.tags().empty()) {
      SayLine();
      SayLine("Distinctive tags");
    }
    for (const auto& tag : description.tags()) {
      Say("  {:>4}  #{}, {:.0f} times as common as overall",
          Percent(static_cast<double>(tag.post_count()) / cluster.size()),
          tag.tag(), tag.lift());
    }
    if (description.author_count() > 0) {
      ASSIGN_OR_RETURN(
          const auto listed,
          client.List(&Snapshots::ListAuthors,
                      Below<v1::ListAuthorsRequest>(cluster.name()), kFew));
      SayLine();
      Say("Leading authors, of {}", Grouped(description.author_count()));
      for (const auto& author : listed.authors()) {
        Say("  {:>4}  {}", Percent(author.share()), author.author());
      }
    }
    SayLine();
    SayLine("Typical posts");
    for (const v1::Post& post : description.typical_posts()) {
      Say("  {}{}{}", post.url().empty() ? post.id() : post.url(),
          post.author().empty() ? "" : " by ", post.author());
      const std::string text = Excerpt(post, SIZE_MAX);
      if (!text.empty()) Say("    {}", text);
    }
    return absl::OkStatus();
  }

  Period period_;
  int64_t id_ = 0;
};

class ListMembers final : public TargetCommand {
 public:
  explicit ListMembers(const Flags& flags)
      : TargetCommand(flags, Target::kSnapshot), limit_(flags) {
    flags.Count("ID", id_, "The cluster").Required();
  }

  absl::Status RunWith(const Session& session, const Client& client) override {
    ASSIGN_OR_RETURN(const auto cluster, FindCluster(client, target_, id_));
    const bool posts = cluster.has_description() &&
                       !(session.for_people() && HasOnlyVectors(cluster));
    ASSIGN_OR_RETURN(const auto listed,
                     MembersOf(client, cluster, posts, limit_.rows(session)));
    const bool by_captions =
        !cluster.terms().empty() || cluster.description().tags().empty();
    if (session.for_people() && posts && by_captions) {
      return PrintCaptions(session, listed);
    }
    files::RowPrinter printer = session.Printer(MemberColumns(posts));
    for (const v1::Member& member : listed.members()) {
      PrintMember(posts, member, printer);
    }
    return limit_.Finish(printer, listed.members_size(), listed.total_size());
  }

 private:
  // Posts that words or vectors link may have no tags to tell them by.
  absl::Status PrintCaptions(const Session& session,
                             const v1::ListMembersResponse& listed) const {
    files::RowPrinter printer =
        session.Printer({"strength", "id", "posted_at", "author", "caption"});
    for (const v1::Member& member : listed.members()) {
      const v1::Post& post = member.post();
      printer.Number(member.strength())
          .Text(member.id())
          .Time(TimeOf(post.post_time()));
      PrintText(post.author(), printer).Text(Excerpt(post));
    }
    return limit_.Finish(printer, listed.members_size(), listed.total_size());
  }

  Limit limit_;
  int64_t id_ = 0;
};

class ListAuthors final : public TargetCommand {
 public:
  explicit ListAuthors(const Flags& flags)
      : TargetCommand(flags, Target::kSnapshot), limit_(flags) {
    flags.Count("ID", id_, "A cluster [all the selected ones]");
  }

  absl::Status RunWith(const Session& session, const Client& client) override {
    auto request = Below<v1::ListAuthorsRequest>(target_.SnapshotName());
    if (id_) {
      ASSIGN_OR_RETURN(const auto cluster, FindCluster(client, target_, *id_));
      request.set_parent(cluster.name());
    }
    ASSIGN_OR_RETURN(
        const auto listed,
        client.List(&Snapshots::ListAuthors, request, limit_.rows(session)));
    files::RowPrinter printer = session.Printer(
        {"author", "posts", "share", "total_posts", "cluster_ids"});
    for (const auto& author : listed.authors()) {
      printer.Text(author.author())
          .Integer(author.post_count())
          .Number(author.share())
          .Integer(author.total_post_count())
          .Integers(Span(author.cluster_ids()));
    }
    return limit_.Finish(printer, listed.authors_size(), listed.total_size());
  }

 private:
  Limit limit_;
  std::optional<int64_t> id_;
};

class ListLevels final : public TargetCommand {
 public:
  explicit ListLevels(const Flags& flags)
      : TargetCommand(flags, Target::kSnapshot), limit_(flags) {}

  absl::Status RunWith(const Session& session, const Client& client) override {
    ASSIGN_OR_RETURN(
        const auto listed,
        client.List(&Snapshots::ListLevels,
                    Below<v1::ListLevelsRequest>(target_.SnapshotName()),
                    limit_.rows(session)));
    files::RowPrinter printer =
        session.Printer({"level", "threshold", "nodes", "components"});
    for (const auto& level : listed.levels()) {
      printer.Integer(level.level())
          .Number(NumberIf(level.has_threshold(), level.threshold()))
          .Integer(level.node_count())
          .Integer(level.component_count());
    }
    return limit_.Finish(printer, listed.levels_size(), listed.total_size());
  }

 private:
  Limit limit_;
};

}  // namespace

void AddClusterCommands(CommandLine& line) {
  line.Add<ListClusters>("clusters", "List the clusters, best first");
  line.Add<Show>("show", "Describe one cluster");
  line.Add<ListMembers>("members", "List a cluster's members, strongest first");
  line.Add<ListAuthors>("authors", "Rank the authors of a graph or a cluster");
  line.Add<ListLevels>("levels", "List the resolutions of the hierarchy");
}

}  // namespace himag::command
