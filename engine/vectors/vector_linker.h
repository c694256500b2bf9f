// Keeps the lists of nearest vectors up to date, in steps that can be stored.

#ifndef HIMAG_ENGINE_VECTORS_VECTOR_LINKER_H_
#define HIMAG_ENGINE_VECTORS_VECTOR_LINKER_H_

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/coding.h"
#include "engine/context.h"
#include "engine/data/node_log.h"
#include "engine/vectors/nearest_lists.h"
#include "engine/vectors/vector_table.h"

namespace himag {

// The approximate search compares a vector with at least so many others. Up to
// twice as many vectors are searched exactly, which costs no more.
inline constexpr uint32_t kLeastReach = 1 << 14;

// A step's record has the revisions that it linked, the numbers of their cells,
// and what each list gained. It holds no vector and no centre. A linker that
// has replayed the steps goes on just as the one that took them.
//
// Each `nodes` extends the log of the steps so far, and each `table` is up to
// date with it. After an error the linker is of no further use.
class VectorLinker {
 public:
  explicit VectorLinker(uint32_t least_reach = kLeastReach)
      : least_reach_(least_reach) {}

  static absl::StatusOr<VectorLinker> Replay(
      std::span<const std::string> steps, const NodeLog& nodes,
      const Context& context, uint32_t least_reach = kLeastReach);

  bool IsUpToDate(const NodeLog& nodes) const;

  // Whether to link all nodes anew rather than take another step: if the size
  // now calls for the other search, or most of what the steps linked is not
  // what the first one did, or has gone.
  bool IsOutgrown(const NodeLog& nodes, const VectorTable& table) const;

  // Searches for the nodes that are new or changed, or whose lists are short.
  // `sorted` has the nodes that are present, by id.
  absl::Status TakeStep(const NodeLog& nodes, const VectorTable& table,
                        std::span<const uint32_t> sorted,
                        const Context& context, Encoder& record);

  const NearestLists& lists() const { return lists_; }
  uint32_t node_limit() const { return revisions_.size(); }
  // The revision at which `node` is linked, or kNone.
  uint32_t RevisionOf(uint32_t node) const {
    return node < revisions_.size() ? revisions_[node] : kNone;
  }
  // How many others a vector is compared with, or 0 for all.
  uint32_t reach() const { return reach_; }
  uint64_t bytes() const { return BytesFor(revisions_.size()); }

 private:
  static uint64_t BytesFor(uint64_t nodes);

  bool NeedsCells(const VectorTable& table) const {
    return table.size() > 2 * least_reach_;
  }
  std::vector<uint32_t> ChangedNodes(const NodeLog& nodes) const;
  void Grow(uint32_t node_limit);
  void SetRevision(uint32_t node, uint32_t revision);
  void FinishStep();

  void ForgetChanged(const NodeLog& nodes, std::span<const uint32_t> changed);
  void OfferKnownPairs(std::span<const uint32_t> choosers);
  absl::Status SearchInCells(const VectorTable& table,
                             std::span<const uint32_t> sorted,
                             std::span<const uint32_t> choosers,
                             const Context& context);

  void EncodeStep(std::span<const uint32_t> changed, Encoder& record) const;
  absl::Status DecodeStep(std::string_view record, const NodeLog& nodes,
                          std::span<uint32_t> current_at);

  uint32_t least_reach_;
  uint32_t reach_ = 0;
  NearestLists lists_;
  std::vector<uint32_t> revisions_;  // By node.
  std::vector<uint32_t> cell_of_;    // By node, or kNone.
  // By node: the step that linked its revision, or kNone if it has none.
  std::vector<uint32_t> since_;
  uint32_t steps_ = 0;
  uint64_t linked_first_ = 0;  // Revisions, by the first step.
  uint64_t linked_ = 0;        // Revisions, by all steps.
};

}  // namespace himag

#endif  // HIMAG_ENGINE_VECTORS_VECTOR_LINKER_H_
