#include "client/command/flags/input.h"

#include "client/command/flags/vector_rules.h"
#include "files/text.h"

namespace himag::command {
namespace {

using files::ReadOptions;

constexpr struct {
  const char* flag;
  const char* type;
  std::string ReadOptions::* option;
  const char* help;
} kTextFlags[] = {
    {"--input-format", "NAME", &ReadOptions::input_format,
     "csv, tsv, json, jsonl, xlsx, gml, graphml, gexf, mtx, metis or pajek"},
    {"--encoding", "NAME", &ReadOptions::encoding, "Such as windows-1252"},
    {"--separator", "CHAR", &ReadOptions::separator,
     "One character, tab or space"},
    {"--decimal-mark", ".|,", &ReadOptions::decimal_mark, "That of numbers"},
    {"--header", "yes|no", &ReadOptions::header,
     "Whether a row names the columns"},
    {"--sheet", "NAME", &ReadOptions::sheet, "The sheet of a workbook"},
    {"--time-zone", "ZONE", &ReadOptions::time_zone,
     "The zone of times that name none [UTC]"},
    {"--id-column", "COL", &ReadOptions::id_column,
     "Posts' ids: a header, a path in JSON, a position from 1, or none"},
    {"--caption-column", "COL", &ReadOptions::caption_column, "Their captions"},
    {"--tags-column", "COL", &ReadOptions::tags_column, "Their tags"},
    {"--time-column", "COL", &ReadOptions::time_column, "Their times"},
    {"--author-column", "COL", &ReadOptions::author_column, "Their authors"},
    {"--url-column", "COL", &ReadOptions::url_column, "Their links"},
    {"--vector-column", "COL", &ReadOptions::vector_column,
     "Their vectors, each a list of numbers"},
    {"--source-column", "COL", &ReadOptions::source_column, "One end of edges"},
    {"--target-column", "COL", &ReadOptions::target_column, "The other end"},
    {"--weight-column", "COL", &ReadOptions::weight_column, "Their weights"},
};

class UploadSink final : public files::Sink {
 public:
  // With `in_parts`, posts that come with vectors go in batches of their own.
  UploadSink(const Client& client, const Target& target,
             client::Uploader& uploader, bool in_parts)
      : client_(client),
        target_(target),
        uploader_(uploader),
        in_parts_(in_parts) {}

  absl::StatusOr<files::VectorRules> ExpectVectors(bool numbered) override {
    has_vectors_ = true;
    if (numbered) uploader_.RefuseToReplace();
    return FetchVectorRules(client_, target_);
  }
  absl::Status AddPost(v1::Post& post) override {
    if (++count_ % 1024 == 0)
      ShowProgress("Reading: " + Counted(count_, "post"));
    if (!in_parts_ || !has_vectors_) return uploader_.TakePost(post);
    part_bytes_ += post.ByteSizeLong() + sizeof(post);
    part_.emplace_back().Swap(&post);
    return part_bytes_ < kVectorPartBytes ? absl::OkStatus() : SendPart();
  }
  absl::Status AddEdges(v1::EdgeBlock& block) override {
    count_ += block.sources_size();
    ShowProgress("Reading: " + Counted(count_, "edge"));
    return uploader_.TakeEdges(block);
  }
  void Warn(std::string_view message) override { command::Warn(message); }

  // Stores the posts that are held, if any.
  absl::Status SendPart() {
    if (part_.empty()) return absl::OkStatus();
    const auto produce = [this](client::Uploader& uploader) {
      for (v1::Post& post : part_) RETURN_IF_ERROR(uploader.TakePost(post));
      return absl::OkStatus();
    };
    ASSIGN_OR_RETURN(
        const v1::Batch batch,
        client_.Upload(target_.GraphName(), produce, {.repeatable = false}));
    for (const std::string& warning : batch.warnings()) Warn(warning);
    part_.clear();
    part_bytes_ = 0;
    return absl::OkStatus();
  }

  int64_t count() const { return count_; }
  bool has_vectors() const { return has_vectors_; }

 private:
  static constexpr size_t kVectorPartBytes = 16 << 20;

  const Client& client_;
  const Target& target_;
  client::Uploader& uploader_;
  const bool in_parts_;
  int64_t count_ = 0;
  bool has_vectors_ = false;
  std::vector<v1::Post> part_;
  size_t part_bytes_ = 0;
};

bool HasIdsThatCountRows(const files::FileReport& report) {
  return std::ranges::any_of(report.detected, [](const auto& entry) {
    return entry.first == "ids that count the rows";
  });
}

}  // namespace

Input::Input(const Flags& flags, Use use) {
  const auto add_path = [this](const std::string& path) {
    paths_.push_back(path);
    return absl::OkStatus();
  };
  if (use == kRecords) {
    flags.Add("FILE", "", "Files or folders; - is standard input", add_path)
        .Repeated()
        .Required();
    flags.Path("--vectors", "FILE.npy", options_.vectors,
               "The posts' vectors, with a row for each record");
  } else {
    flags.Add("--file", "FILE", "Many posts, as `himag add` reads them",
              add_path);
    flags.Add("--vectors", "FILE.npy", "Many vectors", add_path);
    flags.Add("--captions", "FILE", "Many captions, one on each line",
              [this, add_path](const std::string& path) {
                options_.caption_lines = true;
                return add_path(path);
              });
  }
  flags.Path("--ids", "FILE", options_.ids,
             "An id for each row of an .npy file [the rows' numbers, from 0]");

  const Flags reading = flags.Under("Reading (detected unless given)");
  reading.Choice("--as", options_.as,
                 {{"posts", files::Content::kPosts},
                  {"edges", files::Content::kEdges},
                  {"points", files::Content::kPoints},
                  {"vectors", files::Content::kVectors},
                  {"matrix", files::Content::kMatrix}},
                 "What the files hold");
  reading.Parsed(
      "--columns", "COL,...", "The coordinates of points or vectors", ParseList,
      [this](const std::vector<std::string>& all) { options_.columns = all; });
  reading.Choice("--weights", options_.weights,
                 {{"similarities", files::Weights::kSimilarities},
                  {"counts", files::Weights::kCounts},
                  {"distances", files::Weights::kDistances},
                  {"ignore", files::Weights::kIgnore}},
                 "What the numbers on edges are [similarities]");
  reading.Parsed("--weight-scale", "X",
                 "The count or distance that weighs 0.5 [1]", ParseNumber,
                 [this](double x) {
                   options_.weight_scale = x;
                   scaled_ = true;
                 });
  reading.Choice("--date-order", options_.date_order,
                 {{"day-first", files::DateOrder::kDayFirst},
                  {"month-first", files::DateOrder::kMonthFirst}},
                 "How to read 03/04/2024");
  for (const auto& text : kTextFlags) {
    reading.Text(text.flag, text.type, options_.*text.option, text.help);
  }
  reading.Parsed("--keep-columns", "COL,...",
                 "Store these too, as attributes of posts", ParseList,
                 [this](const std::vector<std::string>& all) {
                   options_.keep_columns = all;
                 });
  reading.Switch("--skip-bad-records", options_.skip_bad_records,
                 "Warn of records that cannot be read, and go on");
  reading.Parsed("--max-record-bytes", "SIZE",
                 fmt::format("The largest row or JSON value [{}MiB]",
                             options_.max_record_bytes >> 20),
                 ParseSize,
                 [this](int64_t size) { options_.max_record_bytes = size; });
  reading.Parsed("--max-file-bytes", "SIZE",
                 fmt::format("The largest file, decompressed [{}GiB]",
                             options_.max_file_bytes >> 30),
                 ParseSize,
                 [this](int64_t size) { options_.max_file_bytes = size; });
}

absl::Status Input::Check() const {
  if (scaled_ && options_.weights != files::Weights::kCounts &&
      options_.weights != files::Weights::kDistances) {
    return InvalidArgument(
        "--weight-scale needs --weights counts or distances");
  }
  if (std::ranges::count(paths_, "-") > 0 &&
      (options_.vectors == "-" || options_.ids == "-")) {
    return InvalidArgument("only one of the files can be standard input");
  }
  return files::CheckOptions(options_);
}

absl::StatusOr<v1::Batch> Input::Upload(const Client& client,
                                        const Target& target,
                                        const std::string& request_id,
                                        bool dry_run) const {
  return Send(client, target,
              {.request_id = request_id, .validate_only = dry_run},
              /*in_parts=*/false);
}

absl::Status Input::UploadInParts(const Client& client,
                                  const Target& target) const {
  return Send(client, target, {}, /*in_parts=*/true).status();
}

absl::Status Input::WithAdviceOnVectors(const absl::Status& error) const {
  const std::string_view message = MessageOf(error);
  std::string_view advice;
  if (absl::IsAlreadyExists(error) && files::Contains(message, "overwrite")) {
    advice =
        "these are only the numbers of the rows, from 0. Name others with "
        "--ids FILE or --id-column, which can also replace posts on purpose";
  } else if (files::Contains(message, "(--max-batch-bytes); send")) {
    advice = "split the file, and give each part its --ids or --vectors";
  } else {
    return error;
  }
  const std::string place = paths_ == std::vector<std::string>{"-"}
                                ? "standard input"
                                : fmt::format("{}", fmt::join(paths_, ", "));
  return {error.code(), fmt::format("{}: {}: {}", place, message, advice)};
}

absl::StatusOr<v1::Batch> Input::Send(const Client& client,
                                      const Target& target,
                                      client::UploadOptions options,
                                      bool in_parts) const {
  bool has_vectors = false;
  bool ids_count_rows = false;
  const auto produce = [&](client::Uploader& uploader) {
    UploadSink sink(client, target, uploader, in_parts);
    const auto reports = Read(sink);
    has_vectors = sink.has_vectors();
    RETURN_IF_ERROR(reports.status());
    ids_count_rows = std::ranges::any_of(*reports, HasIdsThatCountRows);
    RETURN_IF_ERROR(sink.SendPart());
    if (sink.count() == 0) {
      Warn(
          "the input holds no posts or edges; `himag inspect` shows what was "
          "skipped, and --caption-column names the field of a text");
    }
    ShowProgress("Storing");
    return absl::OkStatus();
  };
  options.repeatable = files::CanReadAgain(paths_, options_);
  options.create_graph = true;
  options.from_points = options_.joins_points();
  absl::StatusOr<v1::Batch> batch =
      client.Upload(target.GraphName(), produce, options);
  if (absl::IsUnavailable(batch.status())) {
    return Unavailable("the upload broke off: {}. It is safe to repeat it",
                       MessageOf(batch.status()));
  }
  if (!batch.ok() && has_vectors) return WithAdviceOnVectors(batch.status());
  RETURN_IF_ERROR(batch.status());
  for (const std::string& warning : batch->warnings()) Warn(warning);
  if (ids_count_rows && batch->replaced_count() > 1 &&
      batch->unchanged_count() == 0) {
    Warn(
        "the ids only count the rows, and replace posts of an earlier file; if "
        "those were other posts, roll back, and add with --id-column none");
  }
  if (batch->self_loop_count() > 0) {
    Warn("dropped " + Counted(batch->self_loop_count(), "self-loop"));
  }
  if (has_vectors && !in_parts && !options.validate_only) {
    WarnIfVectorsAreUnused(client, target);
  }
  return batch;
}

}  // namespace himag::command
