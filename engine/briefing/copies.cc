#include "engine/briefing/copies.h"

#include <algorithm>
#include <array>

#include "absl/container/flat_hash_map.h"
#include "engine/briefing/repeated_tags.h"
#include "engine/disjoint_sets.h"
#include "util/status.h"

namespace himag::briefing {
namespace {

NodePairs FindCopiedTexts(const PostOrder& posts,
                          std::span<const TextSketch> sketches, size_t band) {
  NodePairs pairs;
  absl::flat_hash_map<uint64_t, uint32_t> last_with_key(
      posts.newest_first().size());
  for (const uint32_t node : posts.newest_first()) {
    const TextSketch& sketch = sketches[node];
    const uint64_t key = sketch.KeyOfBand(band);
    if (key == 0) continue;
    uint32_t& last = last_with_key.try_emplace(key, node).first->second;
    if (last != node && sketch.IsNearCopyOf(sketches[last]))
      pairs.emplace_back(node, last);
    last = node;
  }
  return pairs;
}

}  // namespace

absl::StatusOr<std::vector<uint32_t>> GroupCopies(
    const PostOrder& posts, std::span<const TextSketch> sketches,
    const Context& context) {
  constexpr int kMostThreads = 2;  // Each has a table of all posts.
  Context few_threads = context;
  few_threads.threads = std::min(context.threads, kMostThreads);
  std::array<NodePairs, TextSketch::kBands + 3> found;
  const auto find = [&](size_t task, int /*worker*/) {
    if (task == 0) found[task] = FindRepeatedTags(posts);
    if (task == 1) found[task] = FindSignedPosts(posts);
    if (task >= 2) found[task] = FindCopiedTexts(posts, sketches, task - 2);
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(
      ParallelFor(few_threads, "finding near copies", found.size(), find));

  DisjointSets sets(posts.nodes().node_limit());
  for (const NodePairs& pairs : found) {
    for (const auto& [a, b] : pairs) sets.Unite(a, b);
  }
  std::vector<uint32_t> groups(posts.nodes().node_limit());
  for (uint32_t node = 0; node < groups.size(); ++node)
    groups[node] = sets.Find(node);
  return groups;
}

}  // namespace himag::briefing
