#include "engine/vectors/vector_linker.h"

#include <algorithm>

#include "engine/neighbor_links.h"
#include "engine/ranks.h"
#include "engine/vectors/cell_search.h"
#include "engine/vectors/comparisons.h"
#include "engine/vectors/vector_cells.h"
#include "util/status.h"

namespace himag {

absl::StatusOr<VectorLinker> VectorLinker::Replay(
    std::span<const std::string> steps, const NodeLog& nodes,
    const Context& context, uint32_t least_reach) {
  uint64_t bytes = BytesFor(nodes.node_limit());
  for (const std::string& step : steps) bytes += step.size();
  RETURN_IF_ERROR(context.CheckMemory("loading links by vectors", bytes));
  VectorLinker linker(least_reach);
  linker.Grow(nodes.node_limit());
  // By node, the last step whose changes its list has been cleared of. Clearing
  // every list at every step would make many small steps slow.
  std::vector<uint32_t> current_at(nodes.node_limit());
  for (size_t step = 0; step < steps.size(); ++step) {
    RETURN_IF_ERROR(context.Progress("loading links",
                                     static_cast<double>(step) / steps.size()));
    RETURN_IF_ERROR(linker.DecodeStep(steps[step], nodes, current_at));
  }
  for (uint32_t node = 0; node < nodes.node_limit(); ++node)
    linker.lists_.RemoveNewer(node, linker.since_, current_at[node]);
  return linker;
}

bool VectorLinker::IsUpToDate(const NodeLog& nodes) const {
  return steps_ > 0 && ChangedNodes(nodes).empty();
}

bool VectorLinker::IsOutgrown(const NodeLog& nodes,
                              const VectorTable& table) const {
  if (NeedsCells(table) != (reach_ > 0)) return true;
  const uint64_t linked =
      linked_ + std::ranges::count_if(ChangedNodes(nodes), [&](uint32_t node) {
        return nodes.Has(node);
      });
  return linked > 2 * std::min<uint64_t>(linked_first_, nodes.size());
}

absl::Status VectorLinker::TakeStep(const NodeLog& nodes,
                                    const VectorTable& table,
                                    std::span<const uint32_t> sorted,
                                    const Context& context, Encoder& record) {
  const std::vector<uint32_t> changed = ChangedNodes(nodes);
  // A record takes less than the lists that it changes, even as it grows.
  const uint64_t bytes = table.bytes() + BytesFor(nodes.node_limit()) +
                         2 * NearestLists::BytesFor(changed.size());
  RETURN_IF_ERROR(context.CheckMemory(
      "linking vectors",
      bytes + (NeedsCells(table) ? CellSearch::BytesFor(table, context.threads)
                                 : 0)));
  Grow(nodes.node_limit());
  ForgetChanged(nodes, changed);
  const std::vector<uint32_t> with_vectors =
      table.WithVectors({sorted.begin(), sorted.end()});
  std::vector<uint32_t> choosers;
  for (const uint32_t node : with_vectors) {
    if (lists_.IsShort(node)) choosers.push_back(node);
  }
  lists_.StartOffers(RanksOf(sorted, nodes.node_limit()));
  OfferKnownPairs(choosers);
  if (!choosers.empty()) {
    RETURN_IF_ERROR(
        NeedsCells(table)
            ? SearchInCells(table, with_vectors, choosers, context)
            : CompareWithAll(choosers, with_vectors, table, lists_, context));
  }
  EncodeStep(changed, record);
  FinishStep();
  return absl::OkStatus();
}

uint64_t VectorLinker::BytesFor(uint64_t nodes) {
  return NearestLists::BytesFor(nodes) + nodes * 4 * sizeof(uint32_t);
}

std::vector<uint32_t> VectorLinker::ChangedNodes(const NodeLog& nodes) const {
  std::vector<uint32_t> changed;
  for (uint32_t node = 0; node < nodes.node_limit(); ++node) {
    if (RevisionOf(node) != nodes.Current(node)) changed.push_back(node);
  }
  return changed;
}

void VectorLinker::Grow(uint32_t node_limit) {
  lists_.Grow(node_limit);
  revisions_.resize(node_limit, kNone);
  cell_of_.resize(node_limit, kNone);
  since_.resize(node_limit, kNone);
}

void VectorLinker::SetRevision(uint32_t node, uint32_t revision) {
  lists_.Clear(node);
  revisions_[node] = revision;
  cell_of_[node] = kNone;
  since_[node] = revision == kNone ? kNone : steps_;
  if (revision != kNone) ++linked_;
}

void VectorLinker::FinishStep() {
  if (steps_ == 0) linked_first_ = linked_;
  ++steps_;
}

void VectorLinker::ForgetChanged(const NodeLog& nodes,
                                 std::span<const uint32_t> changed) {
  bool has_losses = false;
  for (const uint32_t node : changed) {
    has_losses |= revisions_[node] != kNone;
    SetRevision(node, nodes.Current(node));
  }
  if (!has_losses) return;
  for (uint32_t node = 0; node < lists_.node_limit(); ++node)
    lists_.RemoveNewer(node, since_, steps_ - 1);
}

// An old node whose list is short may now take nodes that it had turned down,
// and that its search may miss. VectorEdges relies on it to take those that
// list it.
void VectorLinker::OfferKnownPairs(std::span<const uint32_t> choosers) {
  const auto is_old = [&](uint32_t node) { return since_[node] < steps_; };
  if (std::ranges::none_of(choosers, is_old)) return;
  struct Pair {
    uint32_t node;
    uint32_t chooser;
    Distance distance;
  };
  std::vector<uint8_t> chooses(lists_.node_limit());
  for (const uint32_t node : choosers) chooses[node] = 1;
  std::vector<Pair> pairs;
  for (uint32_t node = 0; node < lists_.node_limit(); ++node) {
    const std::span<const uint32_t> listed = lists_.NodesOf(node);
    for (size_t place = 0; place < listed.size(); ++place) {
      if (chooses[listed[place]] == 0) continue;
      pairs.push_back({node, listed[place], lists_.DistancesOf(node)[place]});
    }
  }
  for (const Pair& pair : pairs)
    lists_.OfferPair(pair.node, pair.chooser, pair.distance);
}

absl::Status VectorLinker::SearchInCells(const VectorTable& table,
                                         std::span<const uint32_t> sorted,
                                         std::span<const uint32_t> choosers,
                                         const Context& context) {
  ASSIGN_OR_RETURN(VectorCells cells,
                   VectorCells::Make(table, sorted, cell_of_, context));
  // Ties go by id, so no list can take a later copy.
  cells.DropCopies(NearestLists::kPlaces + 1);
  const CellSearch search{table, sorted, cell_of_, cells, lists_, context};
  if (choosers.size() == sorted.size()) {
    RETURN_IF_ERROR(search.SearchOwnCells());
    ASSIGN_OR_RETURN(reach_, search.MeasureReach());
  }
  reach_ = std::max(reach_, least_reach_);
  const bool exact_is_cheaper = sorted.size() - choosers.size() / 2 <= reach_;
  return exact_is_cheaper
             ? CompareWithAll(choosers, sorted, table, lists_, context)
             : search.SearchNearCells(choosers, reach_);
}

// kNone is written as 0, and every other revision or cell as one more.
void VectorLinker::EncodeStep(std::span<const uint32_t> changed,
                              Encoder& record) const {
  record.Number(reach_);
  record.Number(changed.size());
  uint32_t least = 0;
  for (const uint32_t node : changed) {
    EncodeAscendingNode(node, least, record);
    record.Number(revisions_[node] + 1);
    record.Number(cell_of_[node] + 1);
  }
  least = 0;
  for (uint32_t node = 0; node < lists_.node_limit(); ++node) {
    if (!lists_.HasGains(node)) continue;
    EncodeAscendingNode(node, least, record);
    lists_.EncodeGains(node, record);
  }
}

absl::Status VectorLinker::DecodeStep(std::string_view record,
                                      const NodeLog& nodes,
                                      std::span<uint32_t> current_at) {
  const uint32_t node_limit = nodes.node_limit();
  Decoder in(record);
  reach_ = in.Below(kNone);
  uint32_t least = 0;
  for (size_t left = in.Count(); left > 0; --left) {
    const uint32_t node = DecodeAscendingNode(in, node_limit, least);
    const uint32_t revision = in.Below(nodes.revision_count() + 1) - 1;
    const uint32_t cell = in.Below(node_limit + 1) - 1;
    if (!in.Require(revision == kNone || nodes.revision(revision).node == node))
      break;
    SetRevision(node, revision);
    cell_of_[node] = cell;
  }
  least = 0;
  while (!in.done()) {
    const uint32_t node = DecodeAscendingNode(in, node_limit, least);
    if (!in.Require(RevisionOf(node) != kNone)) break;
    lists_.RemoveNewer(node, since_, current_at[node]);
    current_at[node] = steps_;
    lists_.DecodeGains(node, in);
  }
  FinishStep();
  return in.Finish("a step of the links by vectors");
}

}  // namespace himag
