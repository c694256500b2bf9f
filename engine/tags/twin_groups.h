// Posts grouped by their tags.

#ifndef HIMAG_ENGINE_TAGS_TWIN_GROUPS_H_
#define HIMAG_ENGINE_TAGS_TWIN_GROUPS_H_

#include <cstdint>
#include <span>
#include <vector>

#include "engine/data/node_log.h"
#include "engine/tags/set_index.h"

namespace himag {

// A node has joined a group, or left its own if `group` is kNone.
struct Move {
  uint32_t node;
  uint32_t group;

  bool operator==(const Move&) const = default;
};

// Twins are posts with the same tags, those of weight 0 aside. They have the
// same edges, so each group of them is one vertex. A post without tags is in no
// group.
//
// Groups follow the node log in steps. They are numbered as they appear. One
// that a step leaves empty is retired: its tags would start a new group.
class TwinGroups {
 public:
  uint32_t size() const { return static_cast<uint32_t>(twins_.size()); }
  uint32_t steps() const { return steps_; }
  const TagSets& sets() const { return sets_; }
  std::span<const uint32_t> twins() const { return twins_; }  // By group.

  uint32_t GroupOf(uint32_t node) const {
    return node < group_of_.size() ? group_of_[node] : kNone;
  }

  // Takes a step that covers the revisions of `nodes` from `first_revision` on,
  // and returns what it did.
  std::vector<Move> Advance(const NodeLog& nodes, uint32_t first_revision,
                            const Similarity& similarity);

  // To restore the groups, replay the moves of every step, and then recover the
  // tags from the revisions that those steps covered.
  void Replay(std::span<const Move> moves);
  void RecoverTags(const NodeLog& nodes, uint32_t revision_count,
                   const Similarity& similarity);

  // Whether any group has lost posts after the first `steps` steps.
  bool ShrankAfter(uint32_t steps) const { return shrank_at_ > steps; }
  // The groups that have appeared or grown after them, ascending.
  std::vector<uint32_t> GrownAfter(uint32_t steps) const;

 private:
  // Where a group with these tags is recorded.
  uint32_t& SlotFor(std::span<const uint32_t> tags);

  TagSets sets_;
  std::vector<uint32_t> twins_;
  std::vector<uint32_t> group_of_;
  // Open addressing: the newest group with each set of tags, or kNone.
  std::vector<uint32_t> slots_;

  uint32_t steps_ = 0;
  std::vector<uint32_t> grew_at_;  // By group.
  uint32_t shrank_at_ = 0;
};

}  // namespace himag

#endif  // HIMAG_ENGINE_TAGS_TWIN_GROUPS_H_
