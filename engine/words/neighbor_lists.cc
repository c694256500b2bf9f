#include "engine/words/neighbor_lists.h"

#include <utility>

#include "util/assert.h"

namespace himag {
namespace {

// Reads a node that is at least `least`, and raises `least` above it.
uint32_t DecodeAscendingNode(Decoder& in, uint32_t node_limit,
                             uint32_t& least) {
  const uint32_t node = least + in.Below(node_limit - least);
  if (in.ok()) least = node + 1;
  return node;
}

void EncodeAscendingNode(uint32_t node, uint32_t& least, Encoder& out) {
  out.Number(node - least);
  least = node + 1;
}

bool HasLinkTo(const WordList& list, uint32_t node) {
  return std::ranges::find(list, node, &WordLink::node) != list.end();
}

}  // namespace

NeighborLists::Plan NeighborLists::PlanStep(const NodeLog& nodes) const {
  ASSERT(node_limit() <= nodes.node_limit());
  // By node: Post::since as it will be for the lists that exist.
  std::vector<uint32_t> since(node_limit(), kNone);
  for (uint32_t node = 0; node < node_limit(); ++node) {
    if (posts_[node].revision == nodes.Current(node))
      since[node] = posts_[node].since;
  }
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
               has_lost_much(posts_[node])) {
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
                             std::vector<WordList> lists, Encoder& record) {
  ASSERT(lists.size() == plan.choosers.size());
  posts_.resize(nodes.node_limit());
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
  FinishStep(lists.size());
}

absl::Status NeighborLists::Replay(std::string_view record,
                                   const NodeLog& nodes) {
  posts_.resize(nodes.node_limit());
  Decoder in(record);
  uint32_t least = 0;
  for (size_t left = in.Count(); left > 0; --left) {
    const uint32_t node = DecodeAscendingNode(in, node_limit(), least);
    if (!in.Require(RevisionOf(node) != kNone)) break;
    SetList(node, kNone, {});
  }
  const size_t lists = in.Count();
  least = 0;
  for (size_t left = lists; left > 0; --left) {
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
  }
  FinishStep(lists);
  return in.Finish("a step of the links by words");
}

uint64_t NeighborLists::bytes() const {
  return sizeof(Post) * posts_.size() + sizeof(WordLink) * links_;
}

void NeighborLists::AppendEdgesOf(uint32_t node, EdgeList& edges) const {
  const Post& post = posts_[node];
  for (const WordLink& link : post.list)
    __builtin_prefetch(posts_[link.node].list.data());
  for (const WordLink& link : post.list) {
    if (!Stands(post, link)) continue;
    // If each has chosen the other, the later choice owns the edge. Choices of
    // one step have the same weight.
    const Post& other = posts_[link.node];
    const bool other_comes_first =
        std::pair(other.chose_at, link.node) > std::pair(post.chose_at, node);
    if (other_comes_first && HasLinkTo(other.list, node)) continue;
    edges.push_back(
        {std::min(node, link.node), std::max(node, link.node), link.weight()});
  }
}

void NeighborLists::SetList(uint32_t node, uint32_t revision, WordList list) {
  Post& post = posts_[node];
  if (post.revision != revision)
    post.since = revision == kNone ? kNone : steps_;
  post.revision = revision;
  post.chose_at = steps_;
  links_ += list.size() - post.list.size();
  post.list = std::move(list);
}

void NeighborLists::FinishStep(size_t lists) {
  if (steps_ == 0) first_lists_ = lists;
  all_lists_ += lists;
  ++steps_;
}

}  // namespace himag
