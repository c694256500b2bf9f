// The words of posts, as links by words and the method for topics see them.

#ifndef HIMAG_ENGINE_DATA_POST_WORDS_H_
#define HIMAG_ENGINE_DATA_POST_WORDS_H_

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/data/dictionary.h"
#include "engine/data/shared_vector.h"

namespace himag {

// Where the captions of a NodeLog are. Not thread-safe, and fastest when
// revisions are read in ascending order.
class Captions {
 public:
  virtual ~Captions() = default;

  // Empty if the revision has none. Valid until the next call.
  virtual absl::StatusOr<std::string_view> Read(uint32_t revision) = 0;
};

// A term is a word or a tag, normalised. The numbers of terms depend on the
// order in which posts arrived, so no result may depend on them. Never stored,
// so that a purge leaves no word behind.
struct PostWords {
  // The distinct terms of a node, in the order of their spellings. None if it
  // is absent.
  std::span<const uint32_t> Of(uint32_t node) const {
    const bool has_list = node < list_of.size() && list_of[node] != kNone;
    return has_list ? lists[list_of[node]] : std::span<const uint32_t>();
  }

  Dictionary terms;
  std::vector<uint32_t>
      post_counts;             // By term: the present posts that have it.
  std::vector<float> weights;  // By term. 0 if it links nothing.
  SharedLists<uint32_t> lists;
  std::vector<uint32_t> list_of;  // By node: an index into `lists`, or kNone.
};

}  // namespace himag

#endif  // HIMAG_ENGINE_DATA_POST_WORDS_H_
