// The commands that work on files alone, and keep nothing.

#include "client/command/commands/commands.h"
#include "client/command/flags/input.h"
#include "client/command/flags/settings.h"
#include "client/command/frame/field_flags.h"
#include "client/command/printing/cluster_query.h"
#include "client/command/printing/engagement.h"
#include "client/command/printing/results.h"
#include "client/sample/sample.h"
#include "engine/data/hashtags.h"
#include "files/distinct.h"

namespace himag::command {
namespace {

class ClusterFiles final : public Command {
 public:
  explicit ClusterFiles(const Flags& flags)
      : query_(flags.Under("The table (other formats have the whole tree)")),
        settings_(flags, Settings::kOneRun),
        input_(flags) {}

  absl::Status Check(const Session& session) const override {
    if (!session.for_people() && query_.ranks()) {
      return InvalidArgument(
          "--order and --limit are for the table; other formats have the "
          "whole tree");
    }
    return input_.Check();
  }

  absl::Status Run(Session& session) override {
    ASSIGN_OR_RETURN(const Client client, session.OpenTemporary());
    Target target;
    target.graph = "files";
    if (input_.attaches_vectors()) settings_.LinkByVectorsByDefault();
    RETURN_IF_ERROR(settings_.Create(client, target));
    RETURN_IF_ERROR(input_.UploadInParts(client, target));
    ASSIGN_OR_RETURN(const v1::Graph graph, FetchGraph(client, target));
    settings_.WarnIfUnused(graph.kind());
    ASSIGN_OR_RETURN(const v1::Job job,
                     client.Refresh(target.ClusteringName(), ShowJob));
    ASSIGN_OR_RETURN(const v1::Snapshot snapshot,
                     FetchSnapshot(client, job.snapshot()));
    for (const std::string& warning : snapshot.warnings()) {
      Warn(settings_.WithoutOwnPreset(WithFlags(warning)));
    }
    if (!session.for_people()) {
      return PrintTree(client, snapshot, session.format(), stdout);
    }
    Say("{}.", Summary(graph, snapshot));
    if (snapshot.cluster_count() == 0) return absl::OkStatus();
    SayLine();
    return query_.Print(session, client, snapshot.name());
  }

 private:
  ClusterQuery query_;
  Settings settings_;
  Input input_;
};

// Prints records as they would be stored, up to a limit unless that is 0.
class RecordPrinter final : public files::Sink {
 public:
  RecordPrinter(const Session& session, int64_t limit)
      : session_(session), limit_(limit) {}

  absl::StatusOr<files::VectorRules> ExpectVectors(bool /*numbered*/) override {
    has_vectors_ = true;
    return files::VectorRules();
  }

  absl::Status AddPost(v1::Post& post) override {
    if (!Admit()) return absl::OkStatus();
    if (!printer_) {
      // A table cuts the tags short unless they are last, so it has no columns
      // for counts that the file lacks.
      counted_ = !session_.for_people() || !post.attributes().empty();
      std::vector<std::string> columns =
          counted_ ? EngagementColumns(PostColumns()) : PostColumns();
      if (has_vectors_) columns.emplace_back("vector");
      printer_.emplace(session_.Printer(columns));
    }
    const std::vector<std::string> items(post.tags().begin(),
                                         post.tags().end());
    post.clear_tags();
    for (std::string& tag : TagsOf(items, post.caption())) {
      post.add_tags(std::move(tag));
    }
    PrintPost(post.id(), post, *printer_);
    if (counted_) PrintEngagement(post, *printer_);
    if (has_vectors_) PrintVector(post);
    return absl::OkStatus();
  }

  absl::Status AddEdges(v1::EdgeBlock& block) override {
    if (!printer_) {
      printer_.emplace(session_.Printer({"source", "target", "weight"}));
    }
    for (int i = 0; i < block.sources_size() && Admit(); ++i) {
      printer_->Text(block.nodes(block.sources(i)))
          .Text(block.nodes(block.targets(i)))
          .Number(block.weights().empty() ? std::nullopt
                                          : std::optional(block.weights(i)));
    }
    return absl::OkStatus();
  }

  void Warn(std::string_view message) override { command::Warn(message); }

  absl::Status Finish() {
    return printer_ ? printer_->Finish() : absl::OkStatus();
  }
  int64_t printed() const { return printed_; }

 private:
  // People see only its start.
  void PrintVector(const v1::Post& post) {
    constexpr size_t kShownNumbers = 4;
    std::vector<double> numbers(post.vector().begin(), post.vector().end());
    if (!session_.for_people()) {
      printer_->Numbers(numbers);
      return;
    }
    const bool cut = numbers.size() > kShownNumbers;
    if (cut) numbers.resize(kShownNumbers);
    printer_->Text(
        fmt::format("{:.3g}{}", fmt::join(numbers, " "), cut ? " …" : ""));
  }

  bool Admit() {
    if (limit_ > 0 && printed_ == limit_) return false;
    ++printed_;
    return true;
  }

  const Session& session_;
  const int64_t limit_;
  int64_t printed_ = 0;
  bool counted_ = false;  // Posts have the columns of their engagement.
  bool has_vectors_ = false;
  std::optional<files::RowPrinter> printer_;
};

class Inspect final : public Command {
 public:
  explicit Inspect(const Flags& flags) : limit_(flags, 10), input_(flags) {}

  absl::Status Check(const Session& /*unused*/) const override {
    return input_.Check();
  }

  absl::Status Run(Session& session) override {
    RecordPrinter records(session, limit_.rows(session));
    files::DistinctSink distinct(records);
    ASSIGN_OR_RETURN(auto reports, input_.Read(distinct));
    RETURN_IF_ERROR(distinct.Flush());
    RETURN_IF_ERROR(records.Finish());

    const files::FileReport all = Sum(reports);
    const int64_t repeats = distinct.repeat_count();
    limit_.NoteRest(records.printed(),
                    all.post_count + all.edge_count - repeats);
    if (reports.size() > kMostReports) reports = {all};
    // Beside records for a program, the reports are remarks.
    void (*const write)(std::string_view) =
        session.for_people() ? SayLine : Note;
    for (const files::FileReport& report : reports) {
      if (session.for_people()) SayLine();
      write(Heading(report));
      for (const auto& [what, value] : report.detected) {
        write(fmt::format("  {}: {}", what, value));
      }
      for (const auto& [what, count] : report.skipped) {
        write(fmt::format("  skipped {}: {}", what, Grouped(count)));
      }
    }
    if (repeats > 0) write("repeats, which count once: " + Grouped(repeats));
    return absl::OkStatus();
  }

 private:
  // More files than this, as in a folder with one for each post, are summed.
  static constexpr size_t kMostReports = 5;

  static files::FileReport Sum(const std::vector<files::FileReport>& reports) {
    files::FileReport sum{.path = reports[0].path + " and others"};
    for (const files::FileReport& report : reports) {
      sum.post_count += report.post_count;
      sum.edge_count += report.edge_count;
      for (const auto& [what, count] : report.skipped)
        sum.skipped[what] += count;
      for (const auto& found : report.detected) {
        if (std::ranges::count(sum.detected, found) == 0)
          sum.detected.push_back(found);
      }
    }
    return sum;
  }

  static std::string Heading(const files::FileReport& report) {
    std::string heading = report.path == "-" ? "standard input" : report.path;
    if (report.post_count > 0)
      heading += ": " + Counted(report.post_count, "post");
    if (report.edge_count > 0)
      heading += ": " + Counted(report.edge_count, "edge");
    return heading;
  }

  Limit limit_;
  Input input_;
};

class Sample final : public Command {
 public:
  explicit Sample(const Flags& flags) {
    flags.Count("--posts", options_.posts,
                fmt::format("How many, over all weeks [{}]", options_.posts));
    flags.Count("--weeks", options_.weeks,
                fmt::format("The weeks that they span [{}]", options_.weeks));
    flags.Count("--week", week_, "Only those of this week, counted from 1");
    flags.Count("--seed", options_.seed,
                fmt::format("Another gives other posts [{}]", options_.seed));
    flags.Switch("--captions", options_.captions,
                 "Posts like today's: sentences, few tags or none, likes and "
                 "followers, and a burst in the last week");
    flags.Parsed("--density", "X",
                 "Link about this share of all pairs, for benchmarks",
                 ParseNumber, [this](double x) { options_.density = x; });
  }

  absl::Status Check(const Session& /*unused*/) const override {
    if (week_ && (*week_ < 1 || *week_ > options_.weeks)) {
      return InvalidArgument("--week must be from 1 to {}", options_.weeks);
    }
    if (options_.captions && options_.density) {
      return InvalidArgument("give --captions or --density, not both");
    }
    return absl::OkStatus();
  }

  absl::Status Run(Session& session) override {
    ASSIGN_OR_RETURN(const auto generator, sample::Generator::Create(options_));
    std::vector<std::string> columns = {"id", "posted_at", "author", "url",
                                        "caption"};
    if (options_.captions) {
      columns.insert(columns.end(), {"likes", "comments", "followers"});
    }
    files::RowPrinter printer(session.format(files::Format::kCsv), columns,
                              stdout);
    const int64_t end = generator.WeekStart(week_.value_or(options_.weeks));
    for (int64_t i = generator.WeekStart(week_.value_or(1) - 1); i < end; ++i) {
      const sample::Post post = generator.Make(i);
      printer.Text(post.id)
          .Time(post.time)
          .Text(post.author)
          .Text(post.url)
          .Text(post.caption);
      if (!options_.captions) continue;
      printer.Integer(post.likes)
          .Integer(post.comments)
          .Integer(post.followers);
    }
    return printer.Finish();
  }

 private:
  sample::Options options_;
  std::optional<int64_t> week_;
};

}  // namespace

void AddFileCommands(CommandLine& line) {
  line.Add<ClusterFiles>("cluster",
                         "Cluster files in one shot, keeping nothing");
  line.Add<Inspect>("inspect", "Show what would be read from files, and how");
  line.Add<Sample>("sample", "Print invented posts to try things on, as csv");
}

}  // namespace himag::command
