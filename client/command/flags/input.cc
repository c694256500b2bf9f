#include "client/command/flags/input.h"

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
    {"--source-column", "COL", &ReadOptions::source_column, "One end of edges"},
    {"--target-column", "COL", &ReadOptions::target_column, "The other end"},
    {"--weight-column", "COL", &ReadOptions::weight_column, "Their weights"},
};

class UploadSink final : public files::Sink {
 public:
  explicit UploadSink(client::Uploader& uploader) : uploader_(uploader) {}

  absl::Status AddPost(v1::Post& post) override {
    if (++count_ % 1024 == 0)
      ShowProgress("Reading: " + Counted(count_, "post"));
    return uploader_.TakePost(post);
  }
  absl::Status AddEdges(v1::EdgeBlock& block) override {
    count_ += block.sources_size();
    ShowProgress("Reading: " + Counted(count_, "edge"));
    return uploader_.TakeEdges(block);
  }
  void Warn(std::string_view message) override { command::Warn(message); }

  int64_t count() const { return count_; }

 private:
  client::Uploader& uploader_;
  int64_t count_ = 0;
};

}  // namespace

Input::Input(const Flags& flags) {
  flags
      .Add("FILE", "", "Files or folders; - is standard input",
           [this](const std::string& path) {
             paths_.push_back(path);
             return absl::OkStatus();
           })
      .Repeated()
      .Required();

  const Flags reading = flags.Under("Reading (detected unless given)");
  reading.Choice("--as", options_.as,
                 {{"posts", files::Content::kPosts},
                  {"edges", files::Content::kEdges},
                  {"points", files::Content::kPoints},
                  {"matrix", files::Content::kMatrix}},
                 "What the files hold");
  reading.Parsed(
      "--columns", "COL,...", "The coordinates of points", ParseList,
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
  return files::CheckOptions(options_);
}

absl::StatusOr<v1::Batch> Input::Upload(const Client& client,
                                        const Target& target,
                                        const std::string& request_id,
                                        bool dry_run) const {
  const auto produce = [this](client::Uploader& uploader) {
    UploadSink sink(uploader);
    RETURN_IF_ERROR(Read(sink).status());
    if (sink.count() == 0) {
      Warn(
          "the input holds no posts or edges; `himag inspect` shows what was "
          "skipped, and --caption-column names the field of a text");
    }
    ShowProgress("Storing");
    return absl::OkStatus();
  };
  absl::StatusOr<v1::Batch> batch =
      client.Upload(target.GraphName(), produce,
                    {.request_id = request_id,
                     .repeatable = files::CanReadAgain(paths_),
                     .create_graph = true,
                     .validate_only = dry_run});
  if (absl::IsUnavailable(batch.status())) {
    return Unavailable("the upload broke off: {}. It is safe to repeat it",
                       MessageOf(batch.status()));
  }
  RETURN_IF_ERROR(batch.status());
  for (const std::string& warning : batch->warnings()) Warn(warning);
  if (batch->self_loop_count() > 0) {
    Warn("dropped " + Counted(batch->self_loop_count(), "self-loop"));
  }
  return batch;
}

}  // namespace himag::command
