#include "files/reading.h"

#include <algorithm>

#include "files/writing/output.h"
#include "himag/v1/graphs.pb.h"

namespace himag::files {
namespace {

std::string_view NameOf(Content content) {
  if (content == Content::kPosts) return "posts";
  if (content == Content::kVectors) return "vectors";
  return content == Content::kPoints ? "points" : "edges";
}

}  // namespace

void Reading::BeginFile(std::string path) {
  reports_.push_back({.path = std::move(path)});
  repeats_.BeginFile();
  skipping_helps_ = true;
}

void Reading::EndFile() {
  for (const auto& [kind, first] : first_skipped_) {
    Warn(fmt::format("skipped {}: {}{}", kind, reports_.back().skipped[kind],
                     first));
  }
  for (const std::string& warning : warnings_) {
    sink_.Warn(fmt::format("{}: {}", Place(0), Printable(warning)));
  }
  first_skipped_.clear();
  warnings_.clear();
}

absl::Status Reading::RecordTooLong(int64_t line) const {
  return ResourceExhausted(
      "{}: a record is too large for --max-record-bytes {}; is a quotation "
      "mark not closed?",
      Place(line), options_.max_record_bytes);
}

void Reading::Detect(std::string_view property, std::string_view value) {
  auto& detected = reports_.back().detected;
  if (std::ranges::none_of(
          detected, [&](const auto& pair) { return pair.first == property; })) {
    detected.emplace_back(property, value);
  }
}

void Reading::Skip(std::string_view kind, int64_t count) {
  if (count > 0) reports_.back().skipped[std::string(kind)] += count;
}

void Reading::SkipAndWarn(std::string_view kind, int64_t line,
                          std::string_view detail) {
  Skip(kind);
  if (first_skipped_.contains(kind)) return;
  std::string first;
  if (line > 0) first = fmt::format(", first on line {}", line);
  if (!detail.empty()) first += fmt::format(" ({})", detail);
  first_skipped_.emplace(kind, std::move(first));
}

void Reading::Warn(std::string message) {
  if (std::ranges::find(warnings_, message) == warnings_.end()) {
    warnings_.push_back(std::move(message));
  }
}

absl::Status Reading::Expect(int64_t line, Content content) {
  if (content != Content::kPosts && options_.attaches_vectors()) {
    return Error(line,
                 "holds {}, but --vectors and --vector-column go with posts",
                 NameOf(content));
  }
  if (options_.as != Content::kDetect &&
      NameOf(options_.as) != NameOf(content)) {
    return Error(line, "holds {}, but --as asks for {}", NameOf(content),
                 NameOf(options_.as));
  }
  if (content_ != Content::kDetect && NameOf(content_) != NameOf(content)) {
    return Error(line, "holds {}, which cannot be in one batch with {}",
                 NameOf(content), NameOf(content_));
  }
  content_ = content;
  Detect("content", NameOf(content));
  return absl::OkStatus();
}

absl::Status Reading::ExpectWeights(int64_t line, bool weighted) {
  if (weighted_.value_or(weighted) != weighted) {
    return Error(line,
                 "this edge has {} weight, unlike those before it; give all "
                 "edges one, or pass --weights ignore",
                 weighted ? "a" : "no");
  }
  weighted_ = weighted;
  return absl::OkStatus();
}

absl::Status Reading::Emit(v1::Post& post) {
  ++reports_.back().post_count;
  return sink_.AddPost(post);
}

absl::Status Reading::Emit(v1::EdgeBlock& block) {
  reports_.back().edge_count += block.sources_size();
  return sink_.AddEdges(block);
}

std::string Reading::Place(int64_t line) const {
  const std::string& path = reports_.back().path;
  std::string place = path == "-" ? "standard input" : Printable(path);
  return line > 0 ? fmt::format("{}:{}", place, line) : place;
}

absl::Status Reading::ErrorAt(int64_t line, std::string_view message) const {
  return InvalidArgument("{}: {}", Place(line), Printable(message));
}

absl::Status Reading::RejectAt(int64_t line, std::string_view cause) {
  if (!options_.skip_bad_records) {
    if (!skipping_helps_) return ErrorAt(line, cause);
    return Error(line, "{} (--skip-bad-records leaves such records out)",
                 cause);
  }
  SkipAndWarn("bad records", line, cause);
  return absl::OkStatus();
}

}  // namespace himag::files
