#include "files/records/vectors.h"

#include <algorithm>
#include <cmath>

#include "files/bytes/compression.h"
#include "files/bytes/encoding.h"
#include "files/text.h"
#include "files/vectors/lists.h"
#include "files/vectors/number_list.h"
#include "himag/v1/graphs.pb.h"

namespace himag::files {

VectorWriter::VectorWriter(Reading& reading, Sink& sink)
    : reading_(reading),
      options_(reading.options()),
      sink_(sink),
      side_reading_(options_, sink) {}

absl::Status VectorWriter::AddArray(Input& bytes) {
  RETURN_IF_ERROR(Begin(/*numbered=*/options_.ids.empty()));
  NpyRows rows(bytes, reading_);
  RETURN_IF_ERROR(rows.Open(rules_->dimension));
  const int64_t ids_left = std::ssize(ids_) - reading_.record_count();
  if (!options_.ids.empty() && rows.row_count() > ids_left) {
    return reading_.Error(
        0, "has {} rows, but {} has {} ids for them, so row {} has none",
        rows.row_count(), options_.ids, ids_left, ids_left);
  }
  v1::Post post;
  for (int64_t row = 0; row < rows.row_count(); ++row) {
    ASSIGN_OR_RETURN(const auto vector, rows.Next());
    const int64_t number = reading_.record_count();
    reading_.CountRecord();
    post.Clear();
    if (const std::optional<std::string> fault = SetVector(vector, post)) {
      RETURN_IF_ERROR(reading_.Reject(0, "row {} {}", row, *fault));
      continue;
    }
    post.set_id(options_.ids.empty() ? std::to_string(number) : ids_[number]);
    RETURN_IF_ERROR(reading_.Emit(post));
  }
  return rows.Finish();
}

absl::Status VectorWriter::AddPoint(
    int64_t line, std::optional<std::string_view> id,
    std::span<const std::string_view> coordinates, char decimal_mark) {
  RETURN_IF_ERROR(Begin(/*numbered=*/!id));
  v1::Post post;
  post.set_id(id ? std::string(*id)
                 : std::to_string(reading_.record_count() - 1));
  if (const std::optional<std::string> fault = FaultOfId(post.id())) {
    return reading_.Reject(line, "the id {}", *fault);
  }
  NormalizeToNfc(*post.mutable_id());
  if (!point_ids_.insert(post.id()).second) {
    return reading_.Reject(line, "the id {} is that of an earlier vector",
                           Quoted(post.id()));
  }
  ASSIGN_OR_RETURN(const bool kept,
                   AttachItems(line, coordinates, decimal_mark, post));
  return kept ? reading_.Emit(post) : absl::OkStatus();
}

absl::StatusOr<bool> VectorWriter::Attach(const PostFields& fields,
                                          bool numbered, v1::Post& post) {
  RETURN_IF_ERROR(Begin(numbered));
  if (numbered) post.set_id(std::to_string(fields.record));
  if (rows_) return AttachRow(fields.line, fields.record, post);
  const std::vector<std::string_view> items = SplitNumberList(fields.vector);
  if (!items.empty()) return AttachItems(fields.line, items, '.', post);
  reading_.SkipAndWarn("empty vectors", fields.line,
                       "these posts are kept without one");
  return true;
}

absl::Status VectorWriter::Finish() {
  if (options_.vectors.empty() && options_.ids.empty()) return absl::OkStatus();
  if (!rules_) RETURN_IF_ERROR(Begin(/*numbered=*/false));
  const int64_t records = reading_.record_count();
  if (!rows_) {
    if (records == std::ssize(ids_)) return absl::OkStatus();
    return side_reading_.Error(
        0, "has {} ids, but there are {} rows, so {} has none{}", ids_.size(),
        records, Quoted(ids_[records]),
        options_.header.empty() ? "; --header yes skips a first line" : "");
  }
  if (records == rows_->row_count()) return rows_->Finish();
  return side_reading_.Error(
      0,
      "has {} rows, but there are {} records of posts{}; each record needs a "
      "row, even one that is skipped",
      rows_->row_count(), records,
      first_without_row_.empty()
          ? ""
          : fmt::format(", and {} has none", first_without_row_));
}

absl::Status VectorWriter::Begin(bool numbered) {
  if (rules_ && numbered == numbered_) return absl::OkStatus();
  if (rules_) {
    return reading_.Error(
        0, "some records have ids and others none, so that they could collide");
  }
  numbered_ = numbered;
  ASSIGN_OR_RETURN(rules_, sink_.ExpectVectors(numbered));
  if (numbered) reading_.Detect("id", "the number of the record");
  if (!options_.vectors.empty()) {
    ASSIGN_OR_RETURN(row_bytes_, OpenSideFile(options_.vectors));
    rows_.emplace(*row_bytes_, side_reading_);
    return rows_->Open(rules_->dimension);
  }
  if (options_.ids.empty()) return absl::OkStatus();
  ASSIGN_OR_RETURN(auto bytes, OpenSideFile(options_.ids));
  RETURN_IF_ERROR(bytes->Peek(kNpyMagic.size()));
  if (bytes->window().starts_with(kNpyMagic)) {
    return side_reading_.Error(0,
                               "--ids takes text; write the ids with "
                               "numpy.savetxt(path, ids, fmt=\"%s\")");
  }
  ASSIGN_OR_RETURN(const auto text, Decode(std::move(bytes), side_reading_));
  ASSIGN_OR_RETURN(ids_, ReadIds(*text, side_reading_));
  side_reading_.EndFile();
  reading_.Detect("id", options_.ids);
  return absl::OkStatus();
}

absl::StatusOr<std::unique_ptr<Input>> VectorWriter::OpenSideFile(
    const std::string& path) {
  side_reading_.BeginFile(path);
  ASSIGN_OR_RETURN(auto file, OpenFile(path, side_reading_));
  return Decompress(std::move(file), side_reading_);
}

absl::StatusOr<bool> VectorWriter::AttachRow(int64_t line, int64_t row,
                                             v1::Post& post) {
  reading_.Detect("vector", options_.vectors);
  if (row >= rows_->row_count()) {
    // Finish() fails, once it knows how many records there are.
    if (first_without_row_.empty()) first_without_row_ = reading_.Place(line);
    return false;
  }
  std::span<const float> vector;
  while (rows_->rows_read() <= row) {
    ASSIGN_OR_RETURN(vector, rows_->Next());
  }
  if (const std::optional<std::string> fault = SetVector(vector, post)) {
    RETURN_IF_ERROR(reading_.Reject(line, "the vector, row {} of {}, {}", row,
                                    side_reading_.Place(0), *fault));
    return false;
  }
  return true;
}

absl::StatusOr<bool> VectorWriter::AttachItems(
    int64_t line, std::span<const std::string_view> items, char decimal_mark,
    v1::Post& post) {
  const auto vector = ParseVector(items, decimal_mark);
  const std::optional<std::string> fault =
      vector.ok() ? SetVector(*vector, post)
                  : std::string(MessageOf(vector.status()));
  if (fault) RETURN_IF_ERROR(reading_.Reject(line, "the vector {}", *fault));
  return !fault;
}

std::optional<std::string> VectorWriter::SetVector(
    std::span<const float> vector, v1::Post& post) {
  if (vector.empty() || vector.size() > kLongestVector) {
    return fmt::format("has {} dimensions, but a vector has from 1 to {}",
                       vector.size(), kLongestVector);
  }
  if (rules_->dimension > 0 && vector.size() != rules_->dimension) {
    return fmt::format(
        "has {} dimensions, but the graph's other vectors have {}",
        vector.size(), rules_->dimension);
  }
  const auto odd = std::ranges::find_if_not(
      vector, [](float number) { return std::isfinite(number); });
  if (odd != vector.end()) {
    return fmt::format("has {} at index {}",
                       std::isnan(*odd)
                           ? "NaN"
                           : "a number that is infinite, or beyond float32,",
                       odd - vector.begin());
  }
  if (std::ranges::all_of(vector, [](float number) { return number == 0; })) {
    if (rules_->metric == VectorRules::kCosine) {
      return "is zero, and so has no cosine; only a graph with --metric "
             "euclidean takes it";
    }
    if (rules_->metric == VectorRules::kUnknown) {
      reading_.Warn("it has zero vectors, which need --metric euclidean");
    }
  }
  rules_->dimension = vector.size();
  reading_.Detect("dimensions", fmt::format_int(vector.size()).c_str());
  post.mutable_vector()->Assign(vector.begin(), vector.end());
  return std::nullopt;
}

}  // namespace himag::files
