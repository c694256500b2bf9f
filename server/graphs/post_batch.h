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

  uint64_t ContentFingerprint() const override;
  absl::Status Apply(BatchTarget& target) const override;

 private:
  absl::Status Pack(const v1::Post& post);
  absl::Status ReadTags(const v1::Post& post);
  absl::StatusOr<uint64_t> ReadText(const v1::Post& post);

  const Limits& limits_;
  // With numbers of its own, and tags in no order. The last version of a post
  // is its current revision.
  NodeLog posts_;
  SharedLists<char> texts_;  // By revision.

  // Scratch space.
  std::vector<uint32_t> tags_;
  std::vector<uint32_t> last_use_;  // For each tag, the revision.
  Encoder text_;
};

}  // namespace himag

#endif  // HIMAG_SERVER_GRAPHS_POST_BATCH_H_
