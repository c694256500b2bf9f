#include "engine/data/node_log.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "util/assert.h"

namespace himag {

int64_t NodeLog::NewestTime(int64_t limit) const {
  int64_t newest = kNoTime;
  ForEach([&](uint32_t node) {
    if (Of(node).time <= limit) newest = std::max(newest, Of(node).time);
  });
  return newest;
}

bool NodeLog::IsAt(const Revision& revision,
                   std::span<const uint32_t> tags) const {
  const Revision& old = Of(revision.node);
  return old.author == revision.author && old.time == revision.time &&
         old.fingerprint == revision.fingerprint &&
         old.vector_fingerprint == revision.vector_fingerprint &&
         std::ranges::equal(TagsOf(revision.node), tags);
}

std::vector<uint32_t> NodeLog::SupersededBy(uint32_t begin,
                                            uint32_t end) const {
  ASSERT(end <= revision_count());
  std::vector<uint32_t> superseded;
  std::vector<uint32_t> last(node_limit(), kNone);
  for (uint32_t index = 0; index < end; ++index) {
    const uint32_t previous =
        std::exchange(last[revisions_[index].node], index);
    if (index >= begin && previous != kNone &&
        revisions_[previous].kind == Revision::Kind::kPresent) {
      superseded.push_back(previous);
    }
  }
  std::ranges::sort(superseded);
  return superseded;
}

void NodeLog::Append(const Revision& revision, std::span<const uint32_t> tags) {
  ASSERT(revision.node != kNone);
  if (current_.size() <= revision.node)
    current_.resize(revision.node + 1, kNone);
  const bool present = revision.kind == Revision::Kind::kPresent;
  size_ += static_cast<int>(present) - static_cast<int>(Has(revision.node));
  current_[revision.node] = present ? revision_count() : kNone;
  revisions_.Append(revision);
  tag_lists_.Append(tags);
}

void NodeLog::Reserve(size_t revisions, size_t tags) {
  revisions_.Reserve(revisions);
  tag_lists_.Reserve(revisions, tags);
}

NodeLog NodeLog::AsOf(uint32_t revision_count) const {
  ASSERT(revision_count <= this->revision_count());
  NodeLog past = *this;
  if (revision_count == this->revision_count()) return past;
  std::ranges::fill(past.current_, kNone);
  for (uint32_t index = 0; index < revision_count; ++index) {
    const Revision& revision = revisions_[index];
    uint32_t& current = past.current_[revision.node];
    switch (revision.kind) {
      case Revision::Kind::kPresent:
        current = index;
        break;
      case Revision::Kind::kRemoved:
        current = kNone;
        break;
      case Revision::Kind::kErased:
        current = current_[revision.node];
        break;
    }
  }
  past.size_ = current_.size() - std::ranges::count(past.current_, kNone);
  return past;
}

std::vector<uint32_t> IdOrder::Sort(const NodeLog& nodes) {
  ASSERT(sorted_.size() <= nodes.node_limit());
  const auto id_of = [&](uint32_t node) { return nodes.ids()[node]; };
  std::vector<uint32_t> added(nodes.node_limit() - sorted_.size());
  std::iota(added.begin(), added.end(), sorted_.size());
  std::ranges::stable_sort(added, {}, id_of);

  // Comparing ids is slow and copying numbers is not, so search for each.
  std::vector<uint32_t> merged;
  merged.reserve(nodes.node_limit());
  auto rest = sorted_.begin();
  for (const uint32_t node : added) {
    const auto place =
        std::ranges::upper_bound(rest, sorted_.end(), id_of(node), {}, id_of);
    merged.insert(merged.end(), rest, place);
    merged.push_back(node);
    rest = place;
  }
  merged.insert(merged.end(), rest, sorted_.end());
  sorted_ = merged;
  std::erase_if(merged, [&](uint32_t node) { return !nodes.Has(node); });
  return merged;
}

}  // namespace himag
