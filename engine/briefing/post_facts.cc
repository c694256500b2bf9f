#include "engine/briefing/post_facts.h"

#include <algorithm>
#include <limits>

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

std::vector<uint32_t> SortNewestFirst(const NodeLog& nodes) {
  std::vector<std::pair<int64_t, uint32_t>> posts;
  posts.reserve(nodes.size());
  nodes.ForEach(
      [&](uint32_t node) { posts.emplace_back(nodes.Of(node).time, node); });
  std::ranges::sort(posts, [&](const auto& a, const auto& b) {
    if (a.first != b.first) return a.first > b.first;
    return nodes.ids()[a.second] < nodes.ids()[b.second];
  });
  std::vector<uint32_t> sorted;
  sorted.reserve(posts.size());
  for (const auto& [time, node] : posts) sorted.push_back(node);
  return sorted;
}

}  // namespace

PostFacts::PostFacts(const NodeLog& nodes)
    : nodes_(&nodes),
      newest_first_(SortNewestFirst(nodes)),
      tag_counts_(nodes.tags().size()),
      followers_(nodes.authors().size(), kUnknown),
      voices_(nodes.node_limit(), kNone),
      engagements_(nodes.node_limit(), kUnknown) {
  nodes.ForEach([&](uint32_t node) {
    for (const uint32_t tag : nodes.TagsOf(node)) ++tag_counts_[tag];
  });
}

absl::StatusOr<PostFacts> PostFacts::Find(const NodeLog& nodes, BodyReader read,
                                          const Context& context) {
  constexpr size_t kPostsPerTask = 4096;
  PostFacts facts(nodes);
  std::vector<uint64_t> tag_hashes(nodes.tags().size());
  for (uint32_t tag = 0; tag < tag_hashes.size(); ++tag)
    tag_hashes[tag] = HashOfWord(nodes.tags()[tag]);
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
        sketches[node].Add(tag_hashes[tag]);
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

  const CopySearch search = {nodes, facts.newest_first_, sketches,
                             facts.tag_counts_, tag_hashes};
  ASSIGN_OR_RETURN(facts.copy_groups_, GroupCopies(search, context));
  facts.AssignVoices(followers);
  return facts;
}

void PostFacts::AssignVoices(std::span<const int64_t> followers) {
  for (const uint32_t node : newest_first_) {
    if (engagements_[node] != kUnknown) ++coverage_.engagements;
    if (followers[node] != kUnknown) ++coverage_.followers;
    const uint32_t author = nodes_->Of(node).author;
    if (author == kNone) {
      voices_[node] = nodes_->authors().size() + copy_groups_[node];
      continue;
    }
    ++coverage_.authors;
    voices_[node] = author;
    if (followers_[author] == kUnknown) followers_[author] = followers[node];
  }
}

PostList PostFacts::Between(int64_t begin, int64_t end) const {
  const auto first_before = [&](int64_t time) {
    return std::ranges::partition_point(
        newest_first_, [&](uint32_t node) { return TimeOf(node) >= time; });
  };
  return {first_before(end), first_before(std::min(begin, end))};
}

PostList PostFacts::timed() const {
  return Between(kNoTime + 1, std::numeric_limits<int64_t>::max());
}

uint32_t PostFacts::CountVoices(PostList posts) const {
  return FirstOfEachVoice(posts, posts.size()).size();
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
