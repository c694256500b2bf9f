// The packed records of a graph's data. Decoding is safe on any bytes, and
// fails with DATA_LOSS.

#ifndef HIMAG_STORAGE_GRAPH_CODEC_H_
#define HIMAG_STORAGE_GRAPH_CODEC_H_

#include <cstdint>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "engine/coding.h"
#include "engine/data/node_log.h"
#include "engine/graph.h"

namespace himag::storage {

// A revision with its strings spelt out. No dictionary is stored, so erasing a
// revision leaves no trace of its id, author or tags.
struct StoredRevision {
  uint32_t node = 0;
  Revision::Kind kind = Revision::Kind::kPresent;
  // Only if it is present.
  std::string_view id;
  std::string_view author;
  int64_t time = kNoTime;
  uint64_t fingerprint = 0;
  uint64_t vector_fingerprint = 0;
  bool only_vector = false;
  std::vector<std::string_view> tags;
};

// A block is its revisions, one after the other.
void EncodeRevision(const StoredRevision& revision, Encoder& out);
absl::Status DecodeRevisions(
    std::string_view block, uint32_t node_limit,
    absl::FunctionRef<void(const StoredRevision&)> visit);

// The parts of a post that clustering does not need.
struct PostText {
  std::string_view caption;
  std::string_view url;
  std::vector<std::pair<std::string_view, std::string_view>>
      attributes;  // Sorted.
};

// Writes nothing for a text that is all empty.
void EncodeText(const PostText& text, Encoder& out);
absl::StatusOr<PostText> DecodeText(std::string_view bytes);

// A block of texts has a string for each revision of its block of revisions.
absl::StatusOr<std::vector<std::string_view>> SplitTexts(
    std::string_view block);

// Keeps the order of `edges`, and is shortest where `a` comes in runs.
void EncodeEdges(std::span<const Edge> edges, Encoder& out);
// Appends to `edges`. Their ends must be below `vertex_limit`.
absl::Status DecodeEdges(std::string_view block, uint32_t vertex_limit,
                         EdgeList& edges);

}  // namespace himag::storage

#endif  // HIMAG_STORAGE_GRAPH_CODEC_H_
