// The state of one call of ReadFiles, which every format reports to.

#ifndef HIMAG_FILES_READING_H_
#define HIMAG_FILES_READING_H_

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "files/reader.h"
#include "files/records/repeats.h"
#include "util/status.h"

namespace himag::files {

class VectorWriter;

// Lines count from 1. Line 0 stands for the file as a whole. Not thread-safe.
class Reading {
 public:
  // `options` and `sink` must outlive this object.
  Reading(const ReadOptions& options, Sink& sink)
      : options_(options), sink_(sink) {}

  const ReadOptions& options() const { return options_; }
  size_t max_record_bytes() const { return options_.max_record_bytes; }

  // Set by ReadFiles, for the formats that make posts.
  void set_vectors(VectorWriter& vectors) { vectors_ = &vectors; }
  VectorWriter& vectors() const { return *vectors_; }

  // Errors, warnings and counts belong to the file that was begun last.
  void BeginFile(std::string path);
  // Gives the file's warnings to the sink.
  void EndFile();
  std::vector<FileReport> TakeReports() { return std::move(reports_); }

  // A format counts each row or object that is meant for a post or a point,
  // good or bad, so that a skipped one keeps its row of --vectors.
  void CountRecord() { ++record_count_; }
  // Through all files.
  int64_t record_count() const { return record_count_; }

  // As in "posts.csv:12".
  std::string Place(int64_t line) const;

  // An error that ends the read.
  template <typename... Args>
  absl::Status Error(int64_t line, fmt::format_string<Args...> format,
                     Args&&... args) const {
    return ErrorAt(line, fmt::format(format, std::forward<Args>(args)...));
  }
  absl::Status RecordTooLong(int64_t line) const;

  // A bad record: an error, or OK if the user asked to skip such records.
  template <typename... Args>
  absl::Status Reject(int64_t line, fmt::format_string<Args...> format,
                      Args&&... args) {
    return RejectAt(line, fmt::format(format, std::forward<Args>(args)...));
  }

  // Most of the file's records look bad, so errors must not advise skipping.
  void AdviseAgainstSkipping() { skipping_helps_ = false; }

  // Only the first value of a property is kept.
  void Detect(std::string_view property, std::string_view value);
  // `kind` is a plural, such as "comments".
  void Skip(std::string_view kind, int64_t count = 1);
  // As Skip(), and EndFile() warns of the count and of the earliest `line`.
  void SkipAndWarn(std::string_view kind, int64_t line,
                   std::string_view detail = {});
  void Warn(std::string message);

  // Fails if `content`, which the file showed at `line`, is not what the
  // options ask for or what earlier files held.
  absl::Status Expect(int64_t line, Content content);
  // Fails if some edges have weights and others do not.
  absl::Status ExpectWeights(int64_t line, bool weighted);
  absl::Status Emit(v1::Post& post);
  absl::Status Emit(v1::EdgeBlock& block);
  // Knows the posts of all the files.
  RepeatWatch& repeats() { return repeats_; }

 private:
  absl::Status ErrorAt(int64_t line, std::string_view message) const;
  absl::Status RejectAt(int64_t line, std::string_view cause);

  const ReadOptions& options_;
  Sink& sink_;
  VectorWriter* vectors_ = nullptr;
  int64_t record_count_ = 0;
  std::vector<FileReport> reports_;
  std::vector<std::string> warnings_;
  std::map<std::string, std::string, std::less<>> first_skipped_;
  Content content_ = Content::kDetect;
  std::optional<bool> weighted_;
  RepeatWatch repeats_;
  bool skipping_helps_ = true;
};

}  // namespace himag::files

#endif  // HIMAG_FILES_READING_H_
