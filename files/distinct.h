// Showing each post and edge once, as a server would store them.

#ifndef HIMAG_FILES_DISTINCT_H_
#define HIMAG_FILES_DISTINCT_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "files/reader.h"

namespace himag::files {

// Passes on the last version of each post, in the place of its first, and each
// edge once. So that memory stays bounded it forgets what it has seen after
// 16 MiB of posts or about 450,000 edges, and may then pass a repeat. Edges are
// compared by a hash: this is for showing records, not for storing them.
class DistinctSink final : public Sink {
 public:
  // `next` must outlive this object.
  explicit DistinctSink(Sink& next) : next_(next) {}

  absl::Status AddPost(v1::Post& post) override;
  absl::Status AddEdges(v1::EdgeBlock& block) override;
  absl::StatusOr<VectorRules> ExpectVectors(bool numbered) override {
    return next_.ExpectVectors(numbered);
  }
  void Warn(std::string_view message) override { next_.Warn(message); }

  // Passes on the posts that are held.
  absl::Status Flush();

  int64_t repeat_count() const { return repeat_count_; }

 private:
  Sink& next_;
  std::vector<std::string> posts_;                   // Serialised.
  absl::flat_hash_map<std::string, size_t> places_;  // In `posts_`, by id.
  size_t post_bytes_ = 0;
  absl::flat_hash_map<uint64_t, double> weights_;  // By the hash of the ends.
  int64_t repeat_count_ = 0;
};

}  // namespace himag::files

#endif  // HIMAG_FILES_DISTINCT_H_
