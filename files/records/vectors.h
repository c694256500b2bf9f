// Making posts of vectors, and giving posts their vectors.

#ifndef HIMAG_FILES_RECORDS_VECTORS_H_
#define HIMAG_FILES_RECORDS_VECTORS_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "files/records/posts.h"
#include "files/vectors/npy.h"

namespace himag::files {

// Serves one call of ReadFiles. A record's number, which Reading counts, is its
// row of --vectors, its place in --ids, and its id if it has no other.
class VectorWriter {
 public:
  // `reading` and `sink` must outlive this object.
  VectorWriter(Reading& reading, Sink& sink);

  // Makes a post of each row of an .npy file.
  absl::Status AddArray(Input& bytes);
  // Makes a post of the record that was counted last.
  absl::Status AddPoint(int64_t line, std::optional<std::string_view> id,
                        std::span<const std::string_view> coordinates,
                        char decimal_mark);
  // Gives `post` its row of --vectors or the list in its --vector-column, and
  // if it is `numbered`, its id. False if the post is to be left out.
  absl::StatusOr<bool> Attach(const PostFields& fields, bool numbered,
                              v1::Post& post);

  // Fails unless --vectors and --ids had as many rows as there were records.
  absl::Status Finish();

 private:
  // Asks the sink for its rules, and opens the files of --vectors and --ids.
  absl::Status Begin(bool numbered);
  absl::StatusOr<std::unique_ptr<Input>> OpenSideFile(const std::string& path);
  absl::StatusOr<bool> AttachRow(int64_t line, int64_t row, v1::Post& post);
  absl::StatusOr<bool> AttachItems(int64_t line,
                                   std::span<const std::string_view> items,
                                   char decimal_mark, v1::Post& post);
  // Sets the vector of `post`, or else says what is wrong with `vector`, in
  // words that carry on from "the vector".
  std::optional<std::string> SetVector(std::span<const float> vector,
                                       v1::Post& post);

  Reading& reading_;
  const ReadOptions& options_;
  Sink& sink_;
  std::optional<VectorRules> rules_;  // Set by Begin().
  bool numbered_ = false;             // The ids are the numbers of the records.
  absl::flat_hash_set<std::string> point_ids_;

  Reading side_reading_;  // Its errors name the file of --vectors or --ids.
  std::vector<std::string> ids_;
  std::unique_ptr<Input> row_bytes_;
  std::optional<NpyRows> rows_;
  std::string first_without_row_;  // Its file and line.
};

}  // namespace himag::files

#endif  // HIMAG_FILES_RECORDS_VECTORS_H_
