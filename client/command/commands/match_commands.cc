// The command that says where new posts or vectors would belong.

#include <algorithm>
#include <map>

#include "absl/strings/str_join.h"
#include "client/command/commands/commands.h"
#include "client/command/flags/input.h"
#include "client/command/flags/vector_rules.h"
#include "client/command/printing/results.h"
#include "files/vectors/number_list.h"

namespace himag::command {
namespace {

using Neighbors = Repeated<v1::MatchPostResponse::Neighbor>;

// The cells `neighbors` and `similarities`.
void PrintNeighbors(const Neighbors& neighbors, files::RowPrinter& printer) {
  std::vector<std::string_view> ids;
  std::vector<double> similarities;
  for (const auto& neighbor : neighbors) {
    ids.push_back(neighbor.post().id());
    similarities.push_back(neighbor.similarity());
  }
  printer.Texts(ids).Numbers(similarities);
}

absl::Status PrintMatch(const Session& session,
                        const v1::MatchPostResponse& match, bool topics) {
  files::RowPrinter printer = session.Printer(TopicColumns(
      topics, {"cluster", "score", "tags", "neighbors", "similarities"}));
  PrintId(match.cluster().id(), printer)
      .Number(NumberIf(match.has_cluster(), match.score()))
      .Texts(Views(match.tags()));
  PrintNeighbors(match.neighbors(), printer);
  if (topics) files::PrintTopic(match.cluster(), printer);
  return printer.Finish();
}

absl::Status ExplainMatch(const Session& session,
                          const v1::MatchPostResponse& match, bool by_tags) {
  if (match.has_cluster()) {
    const v1::Cluster& cluster = match.cluster();
    const std::string label = LabelOf(cluster);
    Say("Would join cluster {} with score {:.2f}: {}{}{}", cluster.id(),
        match.score(), Counted(cluster.size(), "post"),
        label.empty() ? "" : ", ", label);
  } else {
    SayLine("Would join no cluster: the posts in them are not similar enough.");
  }
  if (match.neighbors().empty()) return absl::OkStatus();
  SayLine();
  const bool bare = std::ranges::all_of(match.neighbors(), IsBare,
                                        &v1::MatchPostResponse::Neighbor::post);
  std::vector<std::string> columns = {"similarity", "cluster", "id"};
  if (!bare)
    columns.insert(columns.end(), {"author", by_tags ? "tags" : "caption"});
  files::RowPrinter printer = session.Printer(columns);
  for (const auto& neighbor : match.neighbors()) {
    PrintId(neighbor.selected_cluster_id(),
            printer.Number(neighbor.similarity()))
        .Text(neighbor.post().id());
    if (bare) continue;
    PrintText(neighbor.post().author(), printer);
    if (by_tags) {
      printer.Texts(Views(neighbor.post().tags()));
    } else {
      printer.Text(Excerpt(neighbor.post()));
    }
  }
  return printer.Finish();
}

// Asks about the posts that it is given, many in a call, and prints a row for
// each.
class MatchPrinter final : public files::Sink {
 public:
  // `topics` has the clusters by id if they have names, and is null if not.
  MatchPrinter(const Session& session, const Client& client,
               const Target& target, v1::MatchPostsRequest request,
               std::map<int64_t, v1::Cluster>* topics)
      : client_(client),
        target_(target),
        for_people_(session.for_people()),
        request_(std::move(request)),
        topics_(topics),
        printer_(session.Printer(Columns())) {}

  absl::StatusOr<files::VectorRules> ExpectVectors(bool /*numbered*/) override {
    return FetchVectorRules(client_, target_);
  }
  absl::Status AddPost(v1::Post& post) override {
    bytes_ += post.ByteSizeLong();
    request_.add_posts()->Swap(&post);
    const bool full =
        request_.posts_size() == int{kIdsPerCall} || bytes_ > kBytesPerCall;
    return full ? Ask() : absl::OkStatus();
  }
  absl::Status AddEdges(v1::EdgeBlock& /*unused*/) override {
    return InvalidArgument(
        "--file takes posts or vectors, and the input holds edges; give a file "
        "with a caption on each line to --captions");
  }
  void Warn(std::string_view message) override { command::Warn(message); }

  absl::Status Finish() {
    if (!request_.posts().empty()) RETURN_IF_ERROR(Ask());
    return printer_.Finish();
  }

 private:
  static constexpr size_t kBytesPerCall = 1 << 20;

  std::vector<std::string> Columns() const {
    if (!for_people_) {
      return TopicColumns(topics_ != nullptr, {"id", "cluster", "score",
                                               "neighbors", "similarities"});
    }
    std::vector<std::string> columns = {"id", "cluster", "score", "nearest",
                                        "similarity"};
    if (topics_ != nullptr) columns.emplace_back("name");
    return columns;
  }

  absl::Status Ask() {
    ASSIGN_OR_RETURN(const auto listed,
                     client_.List(&Snapshots::MatchPosts, request_));
    if (listed.matches_size() != request_.posts_size()) {
      return Internal("the server has matched other posts than it was sent");
    }
    for (int i = 0; i < listed.matches_size(); ++i) {
      PrintRow(request_.posts(i).id(), listed.matches(i));
    }
    request_.clear_posts();
    bytes_ = 0;
    return absl::OkStatus();
  }

  void PrintRow(const std::string& id,
                const v1::MatchPostsResponse::Match& match) {
    PrintId(match.cluster_id(), printer_.Text(id))
        .Number(NumberIf(match.cluster_id() != 0, match.score()));
    if (!for_people_) {
      PrintNeighbors(match.neighbors(), printer_);
    } else if (match.neighbors().empty()) {
      printer_.Null().Null();
    } else {
      printer_.Text(match.neighbors(0).post().id())
          .Number(match.neighbors(0).similarity());
    }
    if (topics_ == nullptr) return;
    const v1::Cluster& topic = (*topics_)[match.cluster_id()];
    if (for_people_) {
      PrintText(topic.title(), printer_);
    } else {
      files::PrintTopic(topic, printer_);
    }
  }

  const Client& client_;
  const Target& target_;
  const bool for_people_;
  v1::MatchPostsRequest request_;
  size_t bytes_ = 0;  // Of the posts in `request_`.
  std::map<int64_t, v1::Cluster>* topics_;
  files::RowPrinter printer_;
};

absl::StatusOr<std::vector<float>> ParseVectorFlag(const std::string& text) {
  auto vector = files::ParseVector(files::SplitNumberList(text), '.');
  if (vector.ok() && vector->empty()) return InvalidArgument("is empty");
  return vector;
}

class Match final : public TargetCommand {
 public:
  explicit Match(const Flags& flags)
      : TargetCommand(flags, Target::kSnapshot),
        input_(flags, Input::kQueries) {
    flags.Texts("TEXT", "", words_,
                "A caption; with links by tags, one without hashtags is a list "
                "of tags");
    flags.Parsed("--vector", "X,Y,...", "Its vector, for links by vectors",
                 ParseVectorFlag, [this](const std::vector<float>& vector) {
                   vector_ = vector;
                 });
    flags.Count("--limit", limit_,
                "The most posts, or 0 for all that the server gives [10]");
  }

  absl::Status Check(const Session& /*unused*/) const override {
    const bool asks_one = !words_.empty() || !vector_.empty();
    if (asks_one == input_.given()) {
      return InvalidArgument(
          "give either TEXT or --vector for one post, or else --captions, "
          "--vectors or --file for many");
    }
    return input_.Check();
  }

  absl::Status RunWith(const Session& session, const Client& client) override {
    return input_.given() ? MatchMany(session, client)
                          : MatchOne(session, client);
  }

 private:
  int32_t NeighborLimit() const {
    return limit_ == 0 ? INT32_MAX : std::min<int64_t>(limit_, INT32_MAX);
  }

  absl::Status MatchOne(const Session& session, const Client& client) const {
    if (!vector_.empty()) {
      RETURN_IF_ERROR(CheckServerKnowsVectors(client, "--vector"));
    }
    v1::MatchPostRequest request;
    request.set_snapshot(target_.SnapshotName());
    request.set_neighbor_limit(NeighborLimit());
    request.set_caption(absl::StrJoin(words_, " "));
    request.mutable_vector()->Assign(vector_.begin(), vector_.end());
    ASSIGN_OR_RETURN(const auto match,
                     client.Call(&Snapshots::MatchPost, request));
    ASSIGN_OR_RETURN(const v1::Snapshot snapshot,
                     FetchSnapshot(client, match.snapshot()));
    const bool by_tags = !AreOwnLinks(snapshot.links());
    if (match.tags().empty() && by_tags) Warn("the text holds no tags");
    return session.for_people()
               ? ExplainMatch(session, match, by_tags)
               : PrintMatch(session, match, HasTopics(snapshot));
  }

  absl::Status MatchMany(const Session& session, const Client& client) const {
    ASSIGN_OR_RETURN(const v1::Snapshot snapshot,
                     FetchSnapshot(client, target_.SnapshotName()));
    std::map<int64_t, v1::Cluster> topics;
    if (HasTopics(snapshot)) {
      ASSIGN_OR_RETURN(topics, FetchTopics(client, snapshot.name()));
    }
    const bool named =
        session.for_people()
            ? std::ranges::any_of(topics,
                                  [](const auto& entry) {
                                    return !entry.second.title().empty();
                                  })
            : HasTopics(snapshot);
    v1::MatchPostsRequest request;
    request.set_snapshot(snapshot.name());
    request.set_neighbor_limit(session.for_people() ? 1 : NeighborLimit());
    MatchPrinter printer(session, client, target_, std::move(request),
                         named ? &topics : nullptr);
    RETURN_IF_ERROR(input_.Read(printer).status());
    return printer.Finish();
  }

  Input input_;
  std::vector<std::string> words_;
  std::vector<float> vector_;
  int64_t limit_ = 10;
};

}  // namespace

void AddMatchCommands(CommandLine& line) {
  line.Add<Match>(
      "match", "Say where new posts or vectors would belong, storing nothing");
}

}  // namespace himag::command
