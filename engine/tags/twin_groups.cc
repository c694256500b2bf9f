#include "engine/tags/twin_groups.h"

#include <algorithm>
#include <bit>

#include "absl/hash/hash.h"

namespace himag {
namespace {

void KeepWeighty(std::span<const uint32_t> tags, const Similarity& similarity,
                 std::vector<uint32_t>& kept) {
  kept.assign(tags.begin(), tags.end());
  std::erase_if(kept,
                [&](uint32_t tag) { return similarity.WeightOf(tag) == 0; });
}

}  // namespace

uint32_t& TwinGroups::SlotFor(std::span<const uint32_t> tags) {
  const std::string_view bytes(reinterpret_cast<const char*>(tags.data()),
                               tags.size_bytes());
  const size_t mask = slots_.size() - 1;
  size_t slot = absl::Hash<std::string_view>()(bytes) & mask;
  while (slots_[slot] != kNone &&
         !std::ranges::equal(sets_[slots_[slot]], tags)) {
    slot = (slot + 1) & mask;
  }
  return slots_[slot];
}

std::vector<Move> TwinGroups::Advance(const NodeLog& nodes,
                                      uint32_t first_revision,
                                      const Similarity& similarity) {
  const size_t most_groups = size() + (nodes.revision_count() - first_revision);
  if (slots_.size() <= 2 * most_groups) {
    slots_.assign(std::bit_ceil(3 * most_groups + 1), kNone);
    for (uint32_t group = 0; group < size(); ++group) {
      if (twins_[group] > 0) SlotFor(sets_[group]) = group;
    }
  }

  std::vector<Move> moves;
  std::vector<bool> seen(nodes.node_limit());
  std::vector<uint32_t> tags;
  for (uint32_t index = first_revision; index < nodes.revision_count();
       ++index) {
    const uint32_t node = nodes.revision(index).node;
    if (seen[node]) continue;
    seen[node] = true;
    tags.clear();
    if (nodes.Has(node)) KeepWeighty(nodes.TagsOf(node), similarity, tags);
    uint32_t group = kNone;
    if (!tags.empty()) {
      uint32_t& slot = SlotFor(tags);
      if (slot == kNone || (slot < size() && twins_[slot] == 0)) {
        slot = sets_.size();
        sets_.Append(tags);
      }
      group = slot;
    }
    if (group != GroupOf(node)) moves.push_back({node, group});
  }
  Replay(moves);
  return moves;
}

void TwinGroups::Replay(std::span<const Move> moves) {
  ++steps_;
  const std::vector<uint32_t> before = twins_;
  for (const auto [node, group] : moves) {
    if (node >= group_of_.size()) group_of_.resize(node + 1, kNone);
    if (group_of_[node] != kNone) --twins_[group_of_[node]];
    group_of_[node] = group;
    if (group == kNone) continue;
    if (group >= twins_.size()) twins_.resize(group + 1);
    ++twins_[group];
  }
  grew_at_.resize(size(), steps_);
  for (uint32_t group = 0; group < before.size(); ++group) {
    if (twins_[group] > before[group]) grew_at_[group] = steps_;
    if (twins_[group] < before[group]) shrank_at_ = steps_;
  }
}

void TwinGroups::RecoverTags(const NodeLog& nodes, uint32_t revision_count,
                             const Similarity& similarity) {
  // A group whose posts are all purged stays without tags. They have later
  // revisions, so the next step retires it.
  std::vector<uint32_t> sources(size(), kNone);
  std::vector<bool> seen(nodes.node_limit());
  for (uint32_t index = revision_count; index-- > 0;) {
    const Revision& revision = nodes.revision(index);
    const uint32_t group = GroupOf(revision.node);
    if (!seen[revision.node] && group != kNone &&
        revision.kind == Revision::Kind::kPresent) {
      sources[group] = index;
    }
    seen[revision.node] = true;
  }
  std::vector<uint32_t> tags;
  for (const uint32_t source : sources) {
    tags.clear();
    if (source != kNone)
      KeepWeighty(nodes.revision_tags(source), similarity, tags);
    sets_.Append(tags);
  }
}

std::vector<uint32_t> TwinGroups::GrownAfter(uint32_t steps) const {
  std::vector<uint32_t> groups;
  for (uint32_t group = 0; group < size(); ++group) {
    if (grew_at_[group] > steps) groups.push_back(group);
  }
  return groups;
}

}  // namespace himag
