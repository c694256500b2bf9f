// Reading posts, vectors, edges and points from the files that people have.
//
// Compression, encoding, format and fields are recognised from the content. A
// file that could be read in two ways is an error that names the flag which
// settles it. docs/files.md has the rules.

#ifndef HIMAG_FILES_READER_H_
#define HIMAG_FILES_READER_H_

#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

namespace himag::v1 {
class EdgeBlock;
class Post;
}  // namespace himag::v1

namespace himag::files {

// What a file holds. A matrix is a square table of similarities. Vectors are
// read from a table as points are, but become posts that have nothing else.
enum class Content { kDetect, kPosts, kEdges, kPoints, kMatrix, kVectors };

// How to read 03/04/2024.
enum class DateOrder { kDetect, kDayFirst, kMonthFirst };

// What the numbers on edges are, and so how they become weights in (0, 1].
enum class Weights {
  kSimilarities,  // Taken as they are.
  kCounts,        // count / (count + weight_scale)
  kDistances,     // weight_scale / (distance + weight_scale)
  kIgnore,        // The edges have no weights.
};

// Each member stands for the flag of the same name, and messages say so. What
// is empty is detected.
struct ReadOptions {
  Content as = Content::kDetect;
  std::vector<std::string> columns;  // The coordinates of points.

  // A header, a dotted path in JSON, or a position counted from 1. "none"
  // reads no such column.
  std::string id_column;
  std::string caption_column;
  std::string tags_column;
  std::string time_column;
  std::string author_column;
  std::string url_column;
  std::string source_column;
  std::string target_column;
  std::string weight_column;
  std::vector<std::string> keep_columns;  // Stored as attributes of posts.

  std::string input_format;  // Such as csv, json or graphml.
  std::string encoding;      // Any name that ICU knows.
  std::string separator;     // One character, "tab" or "space".
  std::string decimal_mark;  // "." or ",".
  std::string header;        // "yes" or "no".
  std::string sheet;         // Of a workbook.
  std::string time_zone;     // Of times that name none. UTC if empty.
  DateOrder date_order = DateOrder::kDetect;
  Weights weights = Weights::kSimilarities;
  double weight_scale = 1;  // The count or distance that weighs 0.5.
  bool skip_bad_records = false;

  std::string vectors;         // An .npy file with a row for each record.
  std::string vector_column;   // Holds a list of numbers.
  std::string ids;             // A file with an id for each row of .npy files.
  bool caption_lines = false;  // Each line is a caption, as for --captions.

  int64_t max_record_bytes = int64_t{64} << 20;  // A row or a JSON value.
  int64_t max_file_bytes = int64_t{16} << 30;    // After decompression.

  // Whether the files hold posts, which get vectors.
  bool attaches_vectors() const {
    return !vectors.empty() || !vector_column.empty();
  }
  // Whether the files' coordinates become edges.
  bool joins_points() const {
    return as == Content::kPoints ||
           (as == Content::kDetect && !columns.empty());
  }
};

// The most dimensions that the service takes.
inline constexpr size_t kLongestVector = 8192;

// What the graph that is to get the vectors asks of them.
struct VectorRules {
  enum Metric { kUnknown, kCosine, kEuclidean };

  size_t dimension = 0;  // 0 leaves it to the first vector.
  Metric metric = kUnknown;
};

// Receives what is read, on the thread that called ReadFiles. An error ends
// the read, and is returned unchanged.
class Sink {
 public:
  virtual ~Sink() = default;

  // AddPost() and AddEdges() may move from or swap with their argument. A block
  // is under 2 MiB. Blocks come with weights or without, never mixed.
  virtual absl::Status AddPost(v1::Post& post) = 0;
  virtual absl::Status AddEdges(v1::EdgeBlock& block) = 0;

  // Called once, before the first post, if the posts come with vectors. They
  // are `numbered` if their ids are only their places among the records.
  virtual absl::StatusOr<VectorRules> ExpectVectors(bool /*numbered*/) {
    return VectorRules();
  }

  // One line, which names the file. Each kind comes once a file, with a count.
  virtual void Warn(std::string_view message) = 0;
};

// What was detected in one file, and what was skipped.
struct FileReport {
  std::string path;
  // In the order found, such as {"encoding", "UTF-8"} or {"id", "postId"}.
  std::vector<std::pair<std::string, std::string>> detected;
  int64_t post_count = 0;
  int64_t edge_count = 0;
  std::map<std::string, int64_t> skipped;  // Such as {"self-loops", 2}.
};

// INVALID_ARGUMENT, naming the flag, if ReadFiles would refuse them.
absl::Status CheckOptions(const ReadOptions& options);

// Streams the records of `paths` to `sink`. A path is a file, a folder, or "-"
// for standard input. One call gives either posts or edges, so the first record
// tells which; points and matrices become edges. After an error, which names
// file and line, the sink must discard what it has received.
//
// Keeps no state and prints nothing, so calls may run in parallel.
absl::StatusOr<std::vector<FileReport>> ReadFiles(
    std::span<const std::string> paths, const ReadOptions& options, Sink& sink);

// Whether ReadFiles can be called again for a retry. Pipes are read only once.
bool CanReadAgain(std::span<const std::string> paths,
                  const ReadOptions& options);

}  // namespace himag::files

#endif  // HIMAG_FILES_READER_H_
