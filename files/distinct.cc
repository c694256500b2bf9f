#include "files/distinct.h"

#include <xxhash.h>

#include <algorithm>

#include "himag/v1/graphs.pb.h"
#include "util/status.h"

namespace himag::files {
namespace {

constexpr size_t kMostPostBytes = 16 << 20;
constexpr size_t kPostOverhead = 100;
constexpr size_t kMostEdges = 450'000;  // Just fills a table of 2^19.

}  // namespace

absl::Status DistinctSink::AddPost(v1::Post& post) {
  const auto [place, added] = places_.emplace(post.id(), posts_.size());
  if (added) posts_.emplace_back();
  repeat_count_ += added ? 0 : 1;
  posts_[place->second] = post.SerializeAsString();
  post_bytes_ += posts_[place->second].size() + kPostOverhead;
  return post_bytes_ < kMostPostBytes ? absl::OkStatus() : Flush();
}

absl::Status DistinctSink::Flush() {
  v1::Post post;
  for (const std::string& bytes : posts_) {
    post.ParseFromString(bytes);
    RETURN_IF_ERROR(next_.AddPost(post));
  }
  posts_.clear();
  places_.clear();
  post_bytes_ = 0;
  return absl::OkStatus();
}

absl::Status DistinctSink::AddEdges(v1::EdgeBlock& block) {
  std::vector<uint64_t> hashes;
  for (const std::string& id : block.nodes()) {
    hashes.push_back(XXH3_64bits(id.data(), id.size()));
  }
  const bool weighted = !block.weights().empty();
  int kept = 0;
  for (int i = 0; i < block.sources_size(); ++i) {
    const auto [low, high] =
        std::minmax(hashes[block.sources(i)], hashes[block.targets(i)]);
    const double weight = weighted ? block.weights(i) : 1;
    if (weights_.size() == kMostEdges) weights_.clear();
    const auto [seen, added] = weights_.emplace(3 * low + high, weight);
    if (seen->second != weight) {
      return InvalidArgument("the edge {} to {} has two weights, {} and {}",
                             Quoted(block.nodes(block.sources(i))),
                             Quoted(block.nodes(block.targets(i))),
                             seen->second, weight);
    }
    if (!added) continue;
    block.set_sources(kept, block.sources(i));
    block.set_targets(kept, block.targets(i));
    if (weighted) block.set_weights(kept, weight);
    ++kept;
  }
  repeat_count_ += block.sources_size() - kept;
  block.mutable_sources()->Truncate(kept);
  block.mutable_targets()->Truncate(kept);
  if (weighted) block.mutable_weights()->Truncate(kept);
  return next_.AddEdges(block);
}

}  // namespace himag::files
