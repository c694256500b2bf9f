// Tells what many people say from what one of them repeats.

#ifndef HIMAG_ENGINE_TOPICS_VOICES_H_
#define HIMAG_ENGINE_TOPICS_VOICES_H_

#include <cstdint>
#include <span>
#include <vector>

#include "engine/method.h"
#include "engine/partition.h"

namespace himag {

// A topic or subtopic needs this many voices.
inline constexpr double kLeastVoices = 3 - 1e-6;  // Sums of votes are rounded.

// Whether the edges of `input` join the nodes whose vectors are nearest.
inline bool IsOfVectors(const MethodInput& input) {
  return input.of_neighbors && input.words == nullptr;
}

// A voice is an author, or a block of posts. Where words have made the edges, a
// block is near copies of one another or, without authors, posts that repeat
// the same tags. Where vectors have, it is the posts of one vector. Any other
// vertex is a voice of its own.
class Voices {
 public:
  explicit Voices(const MethodInput& input);

  bool AreOne(uint32_t a, uint32_t b) const {
    return blocks_[a] == blocks_[b] || HaveOneAuthor(a, b);
  }

  // For each vertex, the vertex that stands for its block.
  const Partition& blocks() const { return blocks_; }

  // For each vertex, a factor for the weights of its edges. The more often the
  // vertex is repeated, the lower it is.
  std::vector<double> Discounts(std::span<const Edge> edges) const;

  // For each vertex, the share of a vote that it has in its group. The posts of
  // an author in one group share a vote, and so do the posts of a block.
  std::vector<double> Votes(const Partition& groups) const;

  // The sum of Votes() in each group.
  std::vector<double> Count(const Partition& groups) const;

  // Makes background of the groups that have too few voices.
  void DropQuiet(Partition& groups) const;

  // Makes background of the posts of a voice that has more than half of a
  // group, unless the group is tiny.
  void DropDominant(Partition& groups) const;

 private:
  bool HaveOneAuthor(uint32_t a, uint32_t b) const {
    return authors_[a] != kNone && authors_[a] == authors_[b];
  }

  // By vertex.
  Partition authors_;
  Partition blocks_;
  std::vector<uint32_t> block_sizes_;

  std::vector<std::vector<uint32_t>> posts_of_authors_;
};

}  // namespace himag

#endif  // HIMAG_ENGINE_TOPICS_VOICES_H_
