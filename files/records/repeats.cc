#include "files/records/repeats.h"

#include <xxhash.h>

#include <string>

#include "himag/v1/graphs.pb.h"

namespace himag::files {
namespace {

constexpr size_t kRememberedPosts = 8192;

uint64_t HashOfText(const std::string& text, uint64_t before = 0) {
  if (text.empty()) return before;
  return 31 * before + XXH3_64bits(text.data(), text.size());
}

}  // namespace

RepeatWatch::Kind RepeatWatch::Add(const v1::Post& post) {
  if (slots_.empty()) slots_.resize(kRememberedPosts);
  const uint64_t id = HashOfText(post.id());
  Slot& slot = slots_[id % kRememberedPosts];
  __builtin_prefetch(&slot);
  uint64_t text = HashOfText(post.caption());
  for (const std::string& tag : post.tags()) text = HashOfText(tag, text);
  const uint64_t origin = HashOfText(post.author(), post.post_time().seconds());
  const auto short_text = static_cast<uint16_t>(text);
  const auto short_origin = static_cast<uint16_t>(origin);
  Kind kind = Kind::kNone;
  if (slot.id == id) {
    const bool edited = post.has_post_time() && slot.origin == short_origin;
    if (slot.text != short_text && !edited) {
      kind = Kind::kOtherPost;
    } else if (slot.file == file_) {
      kind = Kind::kSamePost;
    }
  }
  slot = {id, short_text, short_origin, file_};
  return kind;
}

}  // namespace himag::files
