#include "files/records/repeats.h"

#include <xxhash.h>

#include <string>
#include <utility>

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
  slots_.resize(kRememberedPosts);
  const uint64_t id = HashOfText(post.id());
  Slot& slot = slots_[id % kRememberedPosts];
  __builtin_prefetch(&slot);
  uint64_t text = HashOfText(post.caption());
  for (const std::string& tag : post.tags()) text = HashOfText(tag, text);
  const uint64_t origin = HashOfText(post.author(), post.post_time().seconds());
  const Slot now{id, static_cast<uint16_t>(text), static_cast<uint16_t>(origin),
                 file_};
  const Slot before = std::exchange(slot, now);
  if (before.id != now.id) return Kind::kNone;
  const bool edited = post.has_post_time() && before.origin == now.origin;
  if (before.text != now.text && !edited) return Kind::kOtherPost;
  return before.file == file_ ? Kind::kSamePost : Kind::kNone;
}

}  // namespace himag::files
