// What every answer of a briefing needs to know of the posts: their order in
// time, their voices, and the numbers in their attributes.

#ifndef HIMAG_ENGINE_BRIEFING_POST_FACTS_H_
#define HIMAG_ENGINE_BRIEFING_POST_FACTS_H_

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "engine/briefing/post_order.h"
#include "engine/context.h"

namespace himag::briefing {

struct PostBody {
  std::string_view caption;
  std::vector<std::pair<std::string_view, std::string_view>> attributes;
};

// Reads a revision. Each `worker` is one thread, whose revisions mostly ascend,
// and the result must last until that worker's next call.
using BodyReader =
    absl::FunctionRef<absl::StatusOr<PostBody>(uint32_t revision, int worker)>;

// Immutable, so thread-safe. A voice is an author or, for posts without one, a
// group of near copies.
class PostFacts : public PostOrder {
 public:
  // About the most memory that Find() takes.
  static uint64_t PeakBytesFor(const NodeLog& nodes);

  // `nodes` must outlive the result.
  static absl::StatusOr<PostFacts> Find(const NodeLog& nodes, BodyReader read,
                                        const Context& context);

  // An author's voice has the author's number. Other voices have higher ones.
  uint32_t VoiceOf(uint32_t node) const { return voices_[node]; }
  bool IsAuthor(uint32_t voice) const {
    return voice < nodes().authors().size();
  }
  bool HasAuthor(uint32_t node) const { return IsAuthor(voices_[node]); }
  // The same for the posts of one group of near copies, by any authors.
  uint32_t CopyGroupOf(uint32_t node) const { return copy_groups_[node]; }
  uint32_t CountVoices(PostList posts) const;
  // The voice that has more than half of `posts`, and how many it has. If there
  // is none, these are kNone and 0.
  std::pair<uint32_t, size_t> FindMajority(PostList posts) const;
  // Keeps the order of each voice's posts.
  std::vector<uint32_t> SortByVoice(PostList posts) const;
  // The first of each voice's `posts`, up to `limit` of them.
  std::vector<uint32_t> FirstOfEachVoice(PostList posts, size_t limit) const;

  // Likes plus comments, of which one is enough.
  std::optional<int64_t> EngagementOf(uint32_t node) const {
    return Known(engagements_[node]);
  }
  // Of the `posts` that have an engagement.
  std::optional<double> MedianEngagement(PostList posts) const;
  // From the author's newest post that has a number of followers.
  std::optional<int64_t> FollowersOf(uint32_t author) const {
    return Known(followers_[author]);
  }

  // How many posts have an author, an engagement, or a number of followers.
  struct Coverage {
    uint32_t authors = 0;
    uint32_t engagements = 0;
    uint32_t followers = 0;
  };
  const Coverage& coverage() const { return coverage_; }

 private:
  static constexpr int64_t kUnknown = -1;

  static std::optional<int64_t> Known(int64_t count) {
    return count == kUnknown ? std::nullopt : std::optional(count);
  }

  explicit PostFacts(const NodeLog& nodes);

  // `followers` is by node.
  void AssignVoices(std::span<const int64_t> followers);

  std::vector<int64_t> followers_;  // By author.
  Coverage coverage_;

  // By node.
  std::vector<uint32_t> copy_groups_;
  std::vector<uint32_t> voices_;
  std::vector<int64_t> engagements_;
};

}  // namespace himag::briefing

#endif  // HIMAG_ENGINE_BRIEFING_POST_FACTS_H_
