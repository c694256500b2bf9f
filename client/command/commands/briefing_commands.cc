// The commands that answer a marketer's questions.

#include "absl/strings/str_join.h"
#include "client/command/commands/commands.h"
#include "client/command/printing/activity.h"
#include "client/command/printing/changes.h"
#include "client/command/printing/listings.h"

namespace himag::command {
namespace {

// A command that asks about a graph's posts, in a period.
class Question : public TargetCommand {
 protected:
  Question(const Flags& flags, Period::Usual usual)
      : TargetCommand(flags, Target::kGraph), period_(flags, usual) {
    flags.Parsed("--clustering", "NAME",
                 "Whose clusters are the topics [topics, or else default]",
                 ParseText,
                 [this](const std::string& id) { target_.clustering = id; });
    flags.Count("--snapshot", target_.snapshot,
                "Read this snapshot of it, with its posts [the newest posts]");
  }

  // Lists up to `limit` items, and passes on the warnings.
  template <typename Request, typename Response>
  absl::StatusOr<Response> Ask(
      const Client& client, client::UnaryRpc<Briefings, Request, Response> rpc,
      Request request, int64_t limit) const {
    ShowProgress("Reading the posts");
    ASSIGN_OR_RETURN(*request.mutable_parent(),
                     BriefingParent(client, target_));
    period_.Fill(request);
    ASSIGN_OR_RETURN(Response listed, client.List(rpc, request, limit));
    ClearProgress();
    WarnOf(listed.basis());
    return listed;
  }

  // Prints a table that stands alone, with what helps to read it.
  absl::Status Present(const Listing& listing, const v1::Basis& basis) const {
    RETURN_IF_ERROR(PrintListing(listing));
    for (const std::string& sentence : Legend({&listing, 1})) Note(sentence);
    if (std::ranges::any_of(listing.rows, &Listing::Row::topic_id)) {
      NoteHowToOpen(basis);
    }
    return absl::OkStatus();
  }

  void NoteHowToOpen(const v1::Basis& basis) const {
    Note(ShowCommand(target_, basis.snapshot()) + " opens a topic.");
  }

  Period period_;
};

void AddSubjectFlags(const Flags& flags, std::string& about,
                     std::optional<int64_t>& topic) {
  flags.Text("--about", "TEXT", about, "Posts about these words or tags");
  flags.Add("--topic", "ID", "Posts of this topic",
            [&topic](const std::string& text) {
              topic = ParseCount(text).value_or(0);
              return *topic > 0 ? absl::OkStatus()
                                : InvalidArgument("{} is not the id of a topic",
                                                  Quoted(text));
            });
}

class Report final : public Question {
 public:
  explicit Report(const Flags& flags) : Question(flags, Period::kLastWeek) {
    flags.Count("--limit", limit_,
                "The most rows in a section, or 0 for all [5]");
  }

  bool prints_json() const override { return true; }

  absl::Status Check(const Session& session) const override {
    if (HasOnlyChanges(session) && period_.given()) {
      return InvalidArgument(
          "jsonl and csv have only a snapshot's changes, and take no --until "
          "or --period; --format json has the whole briefing");
    }
    return absl::OkStatus();
  }

  absl::Status RunWith(const Session& session, const Client& client) override {
    if (HasOnlyChanges(session)) return PrintRows(session, client);
    ASSIGN_OR_RETURN(const Briefing briefing,
                     FetchBriefing(client, target_, period_, limit_));
    return session.for_people() ? Tell(briefing)
                                : PrintBriefingAsJson(briefing);
  }

 private:
  static bool HasOnlyChanges(const Session& session) {
    return !session.for_people() && session.format() != files::Format::kJson;
  }

  absl::Status Tell(const Briefing& briefing) const {
    Say("The {} on {}", briefing.only_events ? "report" : "briefing",
        target_.graph);
    for (const std::string& sentence : Opening(briefing)) SayLine(sentence);
    const std::vector<Listing> listings = ListingsOf(briefing);
    for (const Listing& listing : listings) {
      SayLine();
      Say("{}: {}", listing.title, listing.remark);
      RETURN_IF_ERROR(PrintListing(listing));
    }
    SayLine();
    if (listings.empty()) {
      SayLine("There is nothing to report.");
      return absl::OkStatus();
    }
    for (const std::string& sentence : Legend(listings)) SayLine(sentence);
    if (!briefing.snapshot.name().empty()) {
      Say("{} opens a {}.", ShowCommand(target_, briefing.snapshot.name()),
          NounOf(briefing.snapshot));
    }
    if (!briefing.report.trends().empty()) {
      Say("`himag posts {} --period 7d --term WORD`, with a --term for each of "
          "its words, has the posts of a trend.",
          target_.graph);
    }
    return absl::OkStatus();
  }

  absl::Status PrintRows(const Session& session, const Client& client) const {
    ASSIGN_OR_RETURN(const v1::Snapshot snapshot,
                     FetchSnapshot(client, target_.SnapshotName()));
    ASSIGN_OR_RETURN(const auto events,
                     LargestChanges(client, target_, snapshot, limit_));
    const bool topics = HasTopics(snapshot);
    files::RowPrinter printer = session.Printer(TopicColumns(
        topics, {"kind", "id", "size", "previous_size", "related", "tags",
                 "authors", "top_author", "top_author_share"}));
    for (const v1::Report::Event& event : events) {
      const v1::Cluster& cluster = event.cluster();
      PrintChange(event.change(), printer).Texts(DistinctiveTags(cluster));
      PrintAuthorship(cluster, printer);
      if (topics) files::PrintTopic(cluster, printer);
    }
    return printer.Finish();
  }

  int64_t limit_ = 5;
};

class Trends final : public Question {
 public:
  explicit Trends(const Flags& flags)
      : Question(flags, Period::kLastWeek), limit_(flags, 10) {}

  absl::Status RunWith(const Session& session, const Client& client) override {
    ASSIGN_OR_RETURN(const auto listed,
                     Ask(client, &Briefings::ListTrends,
                         v1::ListTrendsRequest(), limit_.rows(session)));
    if (!session.for_people()) {
      return PrintTrends(listed.trends(), session.format());
    }
    Say("{} taking off among {}.",
        listed.trends().empty() ? "Nothing is" : "What is",
        PostsOfPeriod(listed.basis()));
    if (listed.trends().empty()) return absl::OkStatus();
    RETURN_IF_ERROR(Present(TrendListing(listed.trends()), listed.basis()));
    limit_.NoteRest(listed.trends_size(), listed.total_size());
    return absl::OkStatus();
  }

 private:
  Limit limit_;
};

class Influencers final : public Question {
 public:
  explicit Influencers(const Flags& flags)
      : Question(flags, Period::kAllPosts), limit_(flags) {
    flags.Choice("--order", order_,
                 {{"relevance", Request::ORDER_RELEVANCE},
                  {"engagement", Request::ORDER_ENGAGEMENT},
                  {"rate", Request::ORDER_RATE},
                  {"followers", Request::ORDER_FOLLOWERS}},
                 "What to rank by [relevance: many posts on the subject, and "
                 "mostly on it]");
    AddSubjectFlags(flags.Under("The subject (without one, all posts)"),
                    *request_.mutable_about(), topic_);
    const Flags only = flags.Under("Only authors");
    only.Parsed("--min-followers", "N", "With this many followers or more",
                ParseCount,
                [this](int64_t count) { request_.set_min_followers(count); });
    only.Parsed("--max-followers", "N", "With this many or fewer", ParseCount,
                [this](int64_t count) { request_.set_max_followers(count); });
    only.Parsed("--min-posts", "N", "With this many posts on the subject",
                ParseCount,
                [this](int64_t count) { request_.set_min_posts(count); });
  }

  absl::Status Check(const Session& /*unused*/) const override {
    if (topic_ && !request_.about().empty()) {
      return InvalidArgument("give --about or --topic, not both");
    }
    if (request_.has_max_followers() &&
        request_.min_followers() > request_.max_followers()) {
      return InvalidArgument("--min-followers is above --max-followers");
    }
    return absl::OkStatus();
  }

  absl::Status RunWith(const Session& session, const Client& client) override {
    request_.set_order(order_);
    request_.set_topic_id(topic_.value_or(0));
    ASSIGN_OR_RETURN(const auto listed, Ask(client, &Briefings::ListInfluencers,
                                            request_, limit_.rows(session)));
    if (!session.for_people()) {
      return PrintInfluencers(listed.influencers(), session.format());
    }
    Say("{} found, among {}.", Counted(listed.total_size(), "author"),
        PostsOfPeriod(listed.basis()));
    if (listed.influencers().empty()) return absl::OkStatus();
    RETURN_IF_ERROR(
        Present(InfluencerListing(listed.influencers()), listed.basis()));
    Note(fmt::format("`himag posts {} --author NAME` has an author's posts.",
                     target_.graph));
    limit_.NoteRest(listed.influencers_size(), listed.total_size());
    return absl::OkStatus();
  }

 private:
  using Request = v1::ListInfluencersRequest;

  Limit limit_;
  Request request_;
  Request::Order order_ = Request::ORDER_RELEVANCE;
  std::optional<int64_t> topic_;
};

class Suggest final : public Question {
 public:
  explicit Suggest(const Flags& flags)
      : Question(flags, Period::kAllPosts), limit_(flags, 10) {
    flags.Texts("TEXT", "", words_, "The caption").Required();
  }

  absl::Status RunWith(const Session& session, const Client& client) override {
    v1::SuggestTagsRequest request;
    request.set_caption(absl::StrJoin(words_, " "));
    ASSIGN_OR_RETURN(const auto listed, Ask(client, &Briefings::SuggestTags,
                                            request, limit_.rows(session)));
    if (session.for_people() && listed.suggestions().empty()) {
      SayLine("No posts like this caption have a hashtag that several use.");
      return absl::OkStatus();
    }
    files::RowPrinter printer =
        session.Printer({"tag", "score", "posts", "engagement"});
    for (const auto& one : listed.suggestions()) {
      const auto engagement = NumberIf(one.has_engagement(), one.engagement());
      if (session.for_people()) {
        printer.Text("#" + one.tag())
            .Number(one.score())
            .Figure(Grouped(one.post_count()));
        PrintFigure(Rounded(engagement), printer);
      } else {
        printer.Text(one.tag())
            .Number(one.score())
            .Integer(one.post_count())
            .Number(engagement);
      }
    }
    return limit_.Finish(printer, listed.suggestions_size(),
                         listed.total_size());
  }

 private:
  Limit limit_;
  std::vector<std::string> words_;
};

class ListPosts final : public Question {
 public:
  explicit ListPosts(const Flags& flags)
      : Question(flags, Period::kAllPosts), limit_(flags) {
    flags.Texts("ID", "", ids_, "Only these posts");
    const Flags only = flags.Under("Search (newest first, with captions)");
    only.Texts("--term", "WORD", terms_,
               "Posts with this word or tag; may be repeated, for any of them");
    only.Text("--author", "NAME", author_, "Posts of this author");
    AddSubjectFlags(only, about_, topic_);
  }

  absl::Status Check(const Session& /*unused*/) const override {
    if (Searches() && !ids_.empty()) {
      return InvalidArgument("give ids or flags that choose posts, not both");
    }
    return absl::OkStatus();
  }

  absl::Status RunWith(const Session& session, const Client& client) override {
    return Searches() ? Search(session, client) : PrintStored(session, client);
  }

 private:
  bool Searches() const {
    return !terms_.empty() || !author_.empty() || !about_.empty() || topic_ ||
           period_.given() || target_.clustering || target_.snapshot;
  }

  absl::Status Search(const Session& session, const Client& client) const {
    v1::ListPostsRequest request;
    request.mutable_terms()->Add(terms_.begin(), terms_.end());
    request.set_author(author_);
    request.set_about(about_);
    request.set_topic_id(topic_.value_or(0));
    ASSIGN_OR_RETURN(const auto listed, Ask(client, &Briefings::ListPosts,
                                            request, limit_.rows(session)));
    std::vector<std::string> columns = PostColumns();
    if (session.for_people()) columns = {"id", "day", "author"};
    columns.insert(columns.end(), {"topic", "engagement", "caption"});
    files::RowPrinter printer = session.Printer(columns);
    for (const auto& entry : listed.entries()) {
      const v1::Post& post = entry.post();
      const auto engagement =
          NumberIf(entry.has_engagement(), entry.engagement());
      if (session.for_people()) {
        printer.Text(post.id());
        PrintText(post.has_post_time() ? DayOf(post.post_time()) : "", printer);
        PrintText(post.author(), printer);
        PrintId(entry.topic_id(), printer);
        PrintFigure(Rounded(engagement), printer).Text(Excerpt(post));
      } else {
        PrintPost(post.id(), post, printer);
        PrintId(entry.topic_id(), printer).Number(engagement);
        PrintText(post.caption(), printer);
      }
    }
    RETURN_IF_ERROR(
        limit_.Finish(printer, listed.entries_size(), listed.total_size()));
    if (session.for_people() &&
        std::ranges::any_of(listed.entries(),
                            &v1::ListPostsResponse::Entry::topic_id)) {
      NoteHowToOpen(listed.basis());
    }
    return absl::OkStatus();
  }

  absl::Status PrintStored(const Session& session, const Client& client) const {
    v1::ReadPostsRequest request;
    request.set_graph(target_.GraphName());
    request.mutable_ids()->Add(ids_.begin(), ids_.end());
    files::RowPrinter printer = session.Printer(PostColumns());
    int64_t shown = 0;
    bool more = false;
    const auto print = [&](const v1::ReadPostsResponse& part) {
      for (const v1::Post& post : part.posts()) {
        more = !limit_.Admits(session, shown);
        if (more) return absl::CancelledError();
        PrintPost(post.id(), post, printer);
        ++shown;
      }
      return absl::OkStatus();
    };
    const absl::Status read = client.Read(&Graphs::ReadPosts, request, print);
    if (!more) RETURN_IF_ERROR(read);
    RETURN_IF_ERROR(printer.Finish());
    if (more) limit_.NoteRest(shown);
    return absl::OkStatus();
  }

  Limit limit_;
  std::vector<std::string> ids_;
  std::vector<std::string> terms_;
  std::string author_;
  std::string about_;
  std::optional<int64_t> topic_;
};

}  // namespace

void AddBriefingCommands(CommandLine& line) {
  line.Add<Report>("report",
                   "The briefing: trends, topics, authors and what changed");
  line.Add<Trends>("trends", "Say what is taking off");
  line.Add<Influencers>("influencers", "Say whom to contact about a subject");
  line.Add<Suggest>("suggest", "Say which hashtags suit a caption");
  line.Add<ListPosts>("posts", "Print the stored posts, or search them");
}

}  // namespace himag::command
