// The neighbours that each post has chosen, and the steps that store them.

#ifndef HIMAG_ENGINE_WORDS_NEIGHBOR_LISTS_H_
#define HIMAG_ENGINE_WORDS_NEIGHBOR_LISTS_H_

#include <algorithm>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "engine/coding.h"
#include "engine/data/node_log.h"
#include "engine/graph.h"

namespace himag {

inline constexpr size_t kWordNeighbors = 30;  // The most in a list.

// A neighbour. Weights are multiples of 2⁻¹⁶, so their sums are exact.
struct WordLink {
  static constexpr int kLevels = 1 << 16;

  static WordLink WithCosine(uint32_t node, float cosine) {
    const int level = static_cast<int>(cosine * kLevels);
    return {node, static_cast<uint16_t>(std::min(level, kLevels - 1))};
  }

  double weight() const { return (level + 1.0) / kLevels; }

  uint32_t node;
  uint16_t level;
  // Set by NeighborLists if `node` has chosen this edge too, and owns it.
  bool yields = false;
};

using WordList = std::vector<WordLink>;

// An edge stands if either end has chosen the other, and neither has changed
// since. Holds no words. The const methods are thread-safe.
class NeighborLists {
 public:
  // What the next step has to do. Both lists ascend.
  struct Plan {
    std::vector<uint32_t> gone;
    // The nodes that are new or changed, or have lost much of their lists.
    std::vector<uint32_t> choosers;
  };

  // `nodes` extends the log of the steps so far.
  Plan PlanStep(const NodeLog& nodes) const;

  // Whether to link all nodes anew rather than follow `plan`: if most lists
  // would have been chosen among other posts than today's, or be dead.
  bool IsOutgrown(const NodeLog& nodes, const Plan& plan) const;

  // Takes a step, with a list for each chooser, and writes its `record`.
  void TakeStep(const NodeLog& nodes, const Plan& plan,
                std::vector<WordList> lists, int threads, Encoder& record);

  // Takes a stored step. After DATA_LOSS the lists are of no further use.
  absl::Status Replay(std::string_view record, const NodeLog& nodes,
                      int threads);

  uint32_t node_limit() const { return posts_.size(); }
  // The revision at which `node` is linked, or kNone.
  uint32_t RevisionOf(uint32_t node) const {
    return node < posts_.size() ? posts_[node].revision : kNone;
  }
  uint64_t link_count() const { return links_; }  // No fewer than the edges.
  uint64_t bytes() const;                         // About.

  // Appends the edges that `node` owns. Each edge is owned by one of its ends.
  void AppendEdgesOf(uint32_t node, EdgeList& edges) const;

 private:
  struct Post {
    uint32_t revision = kNone;
    uint32_t chose_at = 0;  // The step that made the list.
    WordList list;
  };

  void SetList(uint32_t node, uint32_t revision, WordList list);
  void FinishStep(std::span<const uint32_t> choosers, int threads);
  void TakeOverEdges(uint32_t chooser);

  std::vector<Post> posts_;  // By node.
  // By node: the step that first saw its revision, or kNone if it has none.
  std::vector<uint32_t> since_;
  uint32_t steps_ = 0;
  uint64_t first_lists_ = 0;  // How many the first step made.
  uint64_t all_lists_ = 0;    // How many all steps made.
  uint64_t links_ = 0;        // In the lists of `posts_`.
};

}  // namespace himag

#endif  // HIMAG_ENGINE_WORDS_NEIGHBOR_LISTS_H_
