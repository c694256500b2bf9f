// Finds the sets that may be similar to a set, without looking at all of them.
//
// Put every set's tags in one order, rarest first. The first tag that two
// similar sets share must come early in both, or too little would be left to
// share: in the prefix of the larger set, and in the shorter head of the
// smaller one. So only those tags are indexed, and the commonest seldom are.
// Signatures, stored in the lists, then rule out most sets that remain.

#ifndef HIMAG_ENGINE_TAGS_SET_INDEX_H_
#define HIMAG_ENGINE_TAGS_SET_INDEX_H_

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "engine/buffer.h"
#include "engine/data/shared_vector.h"
#include "engine/tags/signatures.h"
#include "engine/tags/similarity.h"

namespace himag {

// Sets of tags that all weigh more than 0.
using TagSets = SharedLists<uint32_t>;

// Const methods are safe to call from several threads.
class SetIndex {
 public:
  // Indexes the sets that `sets` has gained since the last call.
  void Extend(const TagSets& sets, const Similarity& similarity, int threads);

  // The sum of the weights of a set's tags.
  uint64_t SizeOf(uint32_t set) const { return sizes_[set]; }

  // Returns, in `buffer`, every set below `limit` that is similar to `set`,
  // among some that are not. A set may come several times.
  std::span<uint32_t> Candidates(uint32_t set, uint32_t limit,
                                 Buffer<uint32_t>& buffer) const;

 private:
  struct Entry {
    Signature signature;
    uint32_t head;    // How many of its tags are its head,
    uint32_t prefix;  // and how many, the head included, its prefix.
    size_t begin;     // Of its tags in ordered_tags_.
  };

  // For a range of sets, two lists a tag: list 2t has the sets with tag t in
  // their head, and list 2t + 1 those with it in the rest of their prefix.
  struct Segment {
    std::vector<uint32_t> begins;
    Buffer<uint32_t> words;
  };

  void ChooseOrder(const TagSets& sets, const Similarity& similarity);
  void Describe(uint32_t set, std::span<const uint32_t> tags,
                const Similarity& similarity, std::vector<uint64_t>& keys);
  Segment BuildSegment(uint32_t begin, uint32_t tag_count, int threads) const;

  // Any order is correct, so it is only chosen again when the index is rebuilt.
  std::vector<uint32_t> frequencies_;
  uint32_t weight_per_bit_ = 1;

  Buffer<Entry> entries_;
  Buffer<uint64_t> sizes_;
  Buffer<uint32_t> ordered_tags_;
  // The sets below `settled_`, and those that have come since.
  uint32_t settled_ = 0;
  std::array<Segment, 2> segments_;
};

}  // namespace himag

#endif  // HIMAG_ENGINE_TAGS_SET_INDEX_H_
