#include "engine/words/neighbor_lists.h"

#include <array>
#include <utility>

#include "engine/context.h"
#include "engine/neighbor_links.h"
#include "util/assert.h"

namespace himag {
namespace {

bool HasLinkTo(const WordList& list, uint32_t node) {
  return std::ranges::find(list, node, &WordLink::node) != list.end();
}

void PrefetchList(const WordList& list) {
  constexpr size_t kLinksPerLine = 8;  // Of the CPU's cache.
  for (size_t place = 0; place < list.size(); place += kLinksPerLine)
    __builtin_prefetch(&list[place]);
}

// Sets WordLink::yields of the link to `node`, if `list` has one.
void SetYielding(WordList& list, uint32_t node, bool yields) {
  const auto link = std::ranges::find(list, node, &WordLink::node);
  if (link != list.end()) link->yields = yields;
}

}  // namespace

NeighborLists::Plan NeighborLists::PlanStep(const NodeLog& nodes) const {
  ASSERT(node_limit() <= nodes.node_limit());
  std::vector<uint32_t> since = since_;  // As it will be for the old lists.
  for (uint32_t node = 0; node < node_limit(); ++node) {
    if (posts_[node].revision != nodes.Current(node)) since[node] = kNone;
  }
  const bool has_losses = since != since_;
  const auto has_lost_much = [&](const Post& post) {
    size_t lost = 0;
    for (const WordLink& link : post.list)
      lost += since[link.node] > post.chose_at ? 1 : 0;
    return 3 * lost > post.list.size();
  };
  Plan plan;
  for (uint32_t node = 0; node < nodes.node_limit(); ++node) {
    if (!nodes.Has(node)) {
      if (RevisionOf(node) != kNone) plan.gone.push_back(node);
    } else if (RevisionOf(node) != nodes.Current(node) ||
               (has_losses && has_lost_much(posts_[node]))) {
      plan.choosers.push_back(node);
    }
  }
  return plan;
}

bool NeighborLists::IsOutgrown(const NodeLog& nodes, const Plan& plan) const {
  const uint64_t lists = all_lists_ + plan.choosers.size();
  return lists > 2 * std::min<uint64_t>(first_lists_, nodes.size());
}

void NeighborLists::TakeStep(const NodeLog& nodes, const Plan& plan,
                             std::vector<WordList> lists, int threads,
                             Encoder& record) {
  ASSERT(lists.size() == plan.choosers.size());
  posts_.resize(nodes.node_limit());
  since_.resize(nodes.node_limit(), kNone);
  record.Number(plan.gone.size());
  uint32_t least = 0;
  for (const uint32_t node : plan.gone) {
    EncodeAscendingNode(node, least, record);
    SetList(node, kNone, {});
  }
  record.Number(lists.size());
  least = 0;
  for (size_t place = 0; place < lists.size(); ++place) {
    const uint32_t node = plan.choosers[place];
    EncodeAscendingNode(node, least, record);
    record.Number(nodes.Current(node));
    record.Number(lists[place].size());
    for (const WordLink& link : lists[place]) {
      record.Number(link.node);
      record.Fixed(link.level, sizeof(link.level));
    }
    SetList(node, nodes.Current(node), std::move(lists[place]));
  }
  FinishStep(plan.choosers, threads);
}

absl::Status NeighborLists::Replay(std::string_view record,
                                   const NodeLog& nodes, int threads) {
  posts_.resize(nodes.node_limit());
  since_.resize(nodes.node_limit(), kNone);
  Decoder in(record);
  uint32_t least = 0;
  for (size_t left = in.Count(); left > 0; --left) {
    const uint32_t node = DecodeAscendingNode(in, node_limit(), least);
    if (!in.Require(RevisionOf(node) != kNone)) break;
    SetList(node, kNone, {});
  }
  std::vector<uint32_t> choosers;
  least = 0;
  for (size_t left = in.Count(); left > 0; --left) {
    const uint32_t node = DecodeAscendingNode(in, node_limit(), least);
    const uint32_t revision = in.Below(nodes.revision_count());
    const size_t size = in.Below(kWordNeighbors + 1);
    WordList list;
    list.reserve(size);
    while (list.size() < size) {
      const uint32_t other = in.Below(node_limit());
      const auto level = static_cast<uint16_t>(in.Fixed(sizeof(uint16_t)));
      in.Require(other != node && !HasLinkTo(list, other));
      list.push_back({other, level});
    }
    if (!in.ok() || !in.Require(nodes.revision(revision).node == node)) break;
    SetList(node, revision, std::move(list));
    choosers.push_back(node);
  }
  FinishStep(choosers, threads);
  return in.Finish("a step of the links by words");
}

uint64_t NeighborLists::bytes() const {
  return (sizeof(Post) + sizeof(uint32_t)) * posts_.size() +
         sizeof(WordLink) * links_;
}

void NeighborLists::AppendEdgesOf(uint32_t node, EdgeList& edges) const {
  constexpr uint32_t kNodesAhead = 8;
  if (node + kNodesAhead < node_limit())
    PrefetchList(posts_[node + kNodesAhead].list);
  const Post& post = posts_[node];
  for (const WordLink& link : post.list) {
    const bool stands = since_[link.node] <= post.chose_at;
    if (!stands || link.yields) continue;
    edges.push_back(
        {std::min(node, link.node), std::max(node, link.node), link.weight()});
  }
}

void NeighborLists::SetList(uint32_t node, uint32_t revision, WordList list) {
  Post& post = posts_[node];
  for (const WordLink& link : post.list)
    SetYielding(posts_[link.node].list, node, false);
  if (post.revision != revision)
    since_[node] = revision == kNone ? kNone : steps_;
  post.revision = revision;
  post.chose_at = steps_;
  links_ += list.size() - post.list.size();
  post.list = std::move(list);
}

void NeighborLists::FinishStep(std::span<const uint32_t> choosers,
                               int threads) {
  constexpr size_t kListsPerTask = 1024;
  const size_t tasks = (choosers.size() + kListsPerTask - 1) / kListsPerTask;
  // A link is written only for the chooser that it leads to.
  ParallelFor(threads, tasks, [&](size_t task, int /*worker*/) {
    const size_t end = std::min(choosers.size(), (task + 1) * kListsPerTask);
    for (size_t place = task * kListsPerTask; place < end; ++place)
      TakeOverEdges(choosers[place]);
  });
  if (steps_ == 0) first_lists_ = choosers.size();
  all_lists_ += choosers.size();
  ++steps_;
}

// If each end has chosen the other, the later choice owns the edge. Choices of
// one step have the same weight, and the higher node's counts as the later.
void NeighborLists::TakeOverEdges(uint32_t chooser) {
  std::array<WordList*, kWordNeighbors> earlier{};
  size_t count = 0;
  for (const WordLink& link : posts_[chooser].list) {
    Post& other = posts_[link.node];
    if (link.node > chooser && other.chose_at == steps_) continue;
    PrefetchList(other.list);
    earlier[count++] = &other.list;
  }
  for (WordList* list : std::span(earlier).first(count))
    SetYielding(*list, chooser, true);
}

}  // namespace himag
