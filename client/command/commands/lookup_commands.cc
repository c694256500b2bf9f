// The commands that say where a post or a node belongs.

#include "absl/strings/str_join.h"
#include "client/command/commands/commands.h"
#include "client/command/printing/results.h"

namespace himag::command {
namespace {

class Lookup final : public TargetCommand {
 public:
  explicit Lookup(const Flags& flags)
      : TargetCommand(flags, Target::kSnapshot) {
    flags.Texts("NODE", "", ids_, "Ids of posts or nodes").Required();
  }

  absl::Status RunWith(const Session& session, const Client& client) override {
    files::RowPrinter printer =
        session.Printer({"id", "found", "cluster", "strength", "path"});
    const auto print = [&](const v1::LookupNodesResponse::Node& node) {
      printer.Text(node.id()).Bool(node.found());
      PrintId(node.selected_cluster_id(), printer)
          .Number(NumberIf(node.has_row(), node.strength()))
          .Integers(Span(node.cluster_ids()));
    };
    RETURN_IF_ERROR(LookUp(client, target_.SnapshotName(), ids_, print));
    return printer.Finish();
  }

 private:
  std::vector<std::string> ids_;
};

class Match final : public TargetCommand {
 public:
  explicit Match(const Flags& flags) : TargetCommand(flags, Target::kSnapshot) {
    flags
        .Texts("TEXT", "", words_,
               "A caption; with links by tags, one without hashtags is a list "
               "of tags")
        .Required();
    flags.Count("--limit", limit_,
                "The most posts, or 0 for all that the server gives [10]");
  }

  absl::Status RunWith(const Session& session, const Client& client) override {
    ASSIGN_OR_RETURN(const auto match,
                     client.Call(&Snapshots::MatchPost, Request()));
    ASSIGN_OR_RETURN(const v1::Snapshot snapshot,
                     FetchSnapshot(client, match.snapshot()));
    const bool by_words = snapshot.links() == kWordLinks;
    if (match.tags().empty() && !by_words) Warn("the text holds no tags");
    return session.for_people() ? Explain(session, match, by_words)
                                : Print(session, match, HasTopics(snapshot));
  }

 private:
  v1::MatchPostRequest Request() const {
    v1::MatchPostRequest request;
    request.set_snapshot(target_.SnapshotName());
    request.set_neighbor_limit(
        limit_ == 0 ? INT32_MAX : std::min<int64_t>(limit_, INT32_MAX));
    request.set_caption(absl::StrJoin(words_, " "));
    return request;
  }

  static absl::Status Explain(const Session& session,
                              const v1::MatchPostResponse& match,
                              bool by_words) {
    if (match.has_cluster()) {
      const v1::Cluster& cluster = match.cluster();
      Say("Would join cluster {} with score {:.2f}: {}, {}", cluster.id(),
          match.score(), Counted(cluster.size(), "post"), LabelOf(cluster));
    } else {
      SayLine(
          "Would join no cluster: the posts in them are not similar enough.");
    }
    if (match.neighbors().empty()) return absl::OkStatus();
    SayLine();
    files::RowPrinter printer =
        session.Printer({"similarity", "cluster", "id", "author",
                         by_words ? "caption" : "tags"});
    for (const auto& neighbor : match.neighbors()) {
      PrintId(neighbor.selected_cluster_id(),
              printer.Number(neighbor.similarity()))
          .Text(neighbor.post().id());
      PrintText(neighbor.post().author(), printer);
      if (by_words) {
        printer.Text(Excerpt(neighbor.post()));
      } else {
        printer.Texts(Views(neighbor.post().tags()));
      }
    }
    return printer.Finish();
  }

  static absl::Status Print(const Session& session,
                            const v1::MatchPostResponse& match, bool topics) {
    std::vector<std::string_view> ids;
    std::vector<double> similarities;
    for (const auto& neighbor : match.neighbors()) {
      ids.push_back(neighbor.post().id());
      similarities.push_back(neighbor.similarity());
    }
    files::RowPrinter printer = session.Printer(TopicColumns(
        topics, {"cluster", "score", "tags", "neighbors", "similarities"}));
    PrintId(match.cluster().id(), printer)
        .Number(NumberIf(match.has_cluster(), match.score()))
        .Texts(Views(match.tags()))
        .Texts(ids)
        .Numbers(similarities);
    if (topics) files::PrintTopic(match.cluster(), printer);
    return printer.Finish();
  }

  std::vector<std::string> words_;
  int64_t limit_ = 10;
};

}  // namespace

void AddLookupCommands(CommandLine& line) {
  line.Add<Lookup>("lookup", "Say which clusters hold some posts or nodes");
  line.Add<Match>("match",
                  "Say where a new post would belong, storing nothing");
}

}  // namespace himag::command
