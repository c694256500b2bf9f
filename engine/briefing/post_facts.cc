#include "engine/briefing/post_facts.h"

#include <algorithm>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/match.h"
#include "engine/briefing/copies.h"
#include "engine/briefing/text_sketch.h"
#include "util/counts.h"
#include "util/status.h"

namespace himag::briefing {
namespace {

// The count in the attribute with this name, in any case.
std::optional<int64_t> CountIn(const PostBody& body, absl::string_view wanted) {
  for (const auto& [name, value] : body.attributes) {
    if (!absl::EqualsIgnoreCase({name.data(), name.size()}, wanted)) continue;
    if (const std::optional<int64_t> count = ParseCount(value)) return count;
  }
  return std::nullopt;
}

}  // namespace

PostFacts::PostFacts(const NodeLog& nodes)
    : PostOrder(nodes),
      followers_(nodes.authors().size(), kUnknown),
      voices_(nodes.node_limit(), kNone),
      engagements_(nodes.node_limit(), kUnknown) {}

uint64_t PostFacts::PeakBytesFor(const NodeLog& nodes) {
  // The facts, two entries in tables of keys, and the pairs that are found.
  constexpr uint64_t kBytesPerNode = sizeof(TextSketch) + 120;
  constexpr uint64_t kBytesPerTag = 32;
  return kBytesPerNode * nodes.node_limit() +
         kBytesPerTag * nodes.tags().size() +
         sizeof(uint32_t) * nodes.tag_count();
}

absl::StatusOr<PostFacts> PostFacts::Find(const NodeLog& nodes, BodyReader read,
                                          const Context& context) {
  constexpr size_t kPostsPerTask = 4096;
  PostFacts facts(nodes);
  std::vector<uint32_t> revisions;
  nodes.ForEach(
      [&](uint32_t node) { revisions.push_back(nodes.Current(node)); });
  if (!std::ranges::is_sorted(revisions)) std::ranges::sort(revisions);

  std::vector<TextSketch> sketches(nodes.node_limit());
  std::vector<int64_t> followers(nodes.node_limit(), kUnknown);
  const auto read_posts = [&](size_t task, int worker) -> absl::Status {
    const size_t end = std::min(revisions.size(), (task + 1) * kPostsPerTask);
    for (size_t place = task * kPostsPerTask; place < end; ++place) {
      const uint32_t node = nodes.revision(revisions[place]).node;
      ASSIGN_OR_RETURN(const PostBody body, read(revisions[place], worker));
      sketches[node].AddCaption(body.caption);
      for (const uint32_t tag : nodes.TagsOf(node))
        sketches[node].Add(facts.HashOfTag(tag));
      const std::optional<int64_t> likes = CountIn(body, "likes");
      const std::optional<int64_t> comments = CountIn(body, "comments");
      if (likes.has_value() || comments.has_value())
        facts.engagements_[node] = likes.value_or(0) + comments.value_or(0);
      followers[node] = CountIn(body, "followers").value_or(kUnknown);
    }
    return absl::OkStatus();
  };
  const size_t tasks = (revisions.size() + kPostsPerTask - 1) / kPostsPerTask;
  RETURN_IF_ERROR(ParallelFor(context, "reading posts", tasks, read_posts));

  ASSIGN_OR_RETURN(facts.copy_groups_, GroupCopies(facts, sketches, context));
  facts.AssignVoices(followers);
  return facts;
}

void PostFacts::AssignVoices(std::span<const int64_t> followers) {
  for (const uint32_t node : newest_first()) {
    if (engagements_[node] != kUnknown) ++coverage_.engagements;
    if (followers[node] != kUnknown) ++coverage_.followers;
    const uint32_t author = nodes().Of(node).author;
    if (author == kNone) {
      voices_[node] = nodes().authors().size() + copy_groups_[node];
      continue;
    }
    ++coverage_.authors;
    voices_[node] = author;
    if (followers_[author] == kUnknown) followers_[author] = followers[node];
  }
}

uint32_t PostFacts::CountVoices(PostList posts) const {
  return FirstOfEachVoice(posts, posts.size()).size();
}

std::pair<uint32_t, size_t> PostFacts::FindMajority(PostList posts) const {
  // Boyer and Moore's vote leaves the only voice that can have a majority.
  uint32_t leader = kNone;
  int64_t lead = 0;
  for (const uint32_t node : posts) {
    if (lead == 0) leader = voices_[node];
    lead += voices_[node] == leader ? 1 : -1;
  }
  const size_t own = std::ranges::count_if(
      posts, [&](uint32_t node) { return voices_[node] == leader; });
  if (2 * own <= posts.size()) return {kNone, 0};
  return {leader, own};
}

std::vector<uint32_t> PostFacts::SortByVoice(PostList posts) const {
  std::vector<uint64_t> keys;  // A voice, above a place in `posts`.
  keys.reserve(posts.size());
  for (const uint32_t node : posts)
    keys.push_back(uint64_t{voices_[node]} << 32 | keys.size());
  std::ranges::sort(keys);
  std::vector<uint32_t> sorted;
  sorted.reserve(posts.size());
  for (const uint64_t key : keys)
    sorted.push_back(posts[static_cast<uint32_t>(key)]);
  return sorted;
}

std::vector<uint32_t> PostFacts::FirstOfEachVoice(PostList posts,
                                                  size_t limit) const {
  absl::flat_hash_set<uint32_t> heard;
  std::vector<uint32_t> firsts;
  for (const uint32_t node : posts) {
    if (firsts.size() == limit) break;
    if (heard.insert(voices_[node]).second) firsts.push_back(node);
  }
  return firsts;
}

std::optional<double> PostFacts::MedianEngagement(PostList posts) const {
  std::vector<int64_t> known;
  for (const uint32_t node : posts) {
    if (engagements_[node] != kUnknown) known.push_back(engagements_[node]);
  }
  if (known.empty()) return std::nullopt;
  const auto middle = known.begin() + known.size() / 2;
  std::ranges::nth_element(known, middle);
  const int64_t lower = known.size() % 2 == 1
                            ? *middle
                            : *std::max_element(known.begin(), middle);
  return static_cast<double>(lower + *middle) / 2;
}

}  // namespace himag::briefing
