// An upload of posts.

#ifndef HIMAG_SERVER_GRAPHS_POST_BATCH_H_
#define HIMAG_SERVER_GRAPHS_POST_BATCH_H_

#include <cstdint>
#include <vector>

#include "engine/coding.h"
#include "server/graphs/batch.h"

namespace himag {

namespace v1 {
class Post;
}

// Checks and packs posts as they arrive, under no lock. Not thread-safe.
class PostBatch final : public Batch {
 public:
  explicit PostBatch(const Limits& limits) : limits_(limits) {}

  uint64_t size() const { return posts_.revision_count(); }

  // An error names the post and its place in the batch.
  absl::Status Add(const v1::Post& post);

  // Makes it an error that a post differs from another with its id.
  void RefuseToReplace() { only_new_ = true; }

  uint64_t ContentFingerprint() const override;
  absl::Status Apply(BatchTarget& target) const override;
  absl::Status CheckForNewGraph() const override { return Check({}); }

 private:
  absl::Status Pack(const v1::Post& post);
  absl::Status ReadTags(const v1::Post& post);
  absl::StatusOr<uint64_t> ReadText(const v1::Post& post);
  absl::StatusOr<uint64_t> ReadVector(const v1::Post& post);

  // Checks what Add() cannot, since it depends on the graph or on later posts.
  absl::Status Check(const storage::VectorsRecord& graph) const;
  absl::Status CheckVectors(const storage::VectorsRecord& graph) const;
  // Fails if a post of the batch differs from that with its id in `others`.
  absl::Status CheckNoneReplaces(const NodeLog& others,
                                 std::string_view where) const;
  absl::Status AtPost(uint32_t revision, const absl::Status& status) const;

  const Limits& limits_;
  // With numbers of its own, and tags in no order. The last version of a post
  // is its current revision.
  NodeLog posts_;
  SharedLists<char> texts_;  // By revision.
  // By revision, up to the last that has one.
  std::vector<std::vector<float>> vectors_;
  bool only_new_ = false;

  // Scratch space.
  std::vector<uint32_t> tags_;
  std::vector<uint32_t> last_use_;  // For each tag, the revision.
  Encoder text_;
};

}  // namespace himag

#endif  // HIMAG_SERVER_GRAPHS_POST_BATCH_H_
