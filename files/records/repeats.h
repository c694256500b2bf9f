// Noticing posts that replace an earlier one of the batch by their id.

#ifndef HIMAG_FILES_RECORDS_REPEATS_H_
#define HIMAG_FILES_RECORDS_REPEATS_H_

#include <cstdint>
#include <vector>

#include "files/reader.h"

namespace himag::files {

// Remembers only some thousands of posts, and the more recent the likelier, so
// it may miss a repeat that comes much later.
class RepeatWatch {
 public:
  enum class Kind {
    kNone,       // The id is new, or an earlier file had this post.
    kSamePost,   // The file has had the post, perhaps before an edit.
    kOtherPost,  // The id was that of a post with another text.
  };

  void BeginFile() { ++file_; }
  Kind Add(const v1::Post& post);

 private:
  struct Slot {
    uint64_t id = 0;  // Each of the three is a hash.
    uint16_t text = 0;
    uint16_t origin = 0;
    uint32_t file = 0;
  };

  std::vector<Slot> slots_;
  uint32_t file_ = 0;
};

}  // namespace himag::files

#endif  // HIMAG_FILES_RECORDS_REPEATS_H_
