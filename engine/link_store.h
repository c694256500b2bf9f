// What a kind of links keeps from one refresh to the next.

#ifndef HIMAG_ENGINE_LINK_STORE_H_
#define HIMAG_ENGINE_LINK_STORE_H_

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "engine/graph.h"

namespace himag {

// How far the nodes of a graph have been linked. Each refresh that finds new
// nodes takes a step.
struct LinkProgress {
  uint64_t epoch = 0;  // Rises when all nodes are linked anew.
  uint32_t steps = 0;  // In this epoch.
  uint64_t similarity_version = 0;
  uint64_t graph_version = 0;
  uint64_t pairs = 0;  // Of nodes that are linked.
  uint64_t stored_edges = 0;
  bool edges_dropped = false;  // None are stored, for the rest of the epoch.
};

// What a kind of links holds in memory so that it need not read its steps
// again. It may be dropped between any two refreshes.
class LinkCache {
 public:
  virtual ~LinkCache() = default;
  virtual uint64_t bytes() const = 0;  // About.
};

// Two lists that only grow during an epoch: the records of its steps, in a
// format of the kind's own, and its edges. Reads show the lists as they were
// before the refresh. This base class keeps nothing, for links that are used
// only once.
class LinkStore {
 public:
  using EdgeVisitor = absl::FunctionRef<absl::Status(std::span<const Edge>)>;

  virtual ~LinkStore() = default;

  virtual absl::StatusOr<std::vector<std::string>> ReadSteps() const {
    return std::vector<std::string>();
  }
  // Visits, in blocks, the first `count` edges. DATA_LOSS unless their ends are
  // below `vertex_limit`.
  virtual absl::Status ReadEdges(uint64_t /*count*/, uint32_t /*vertex_limit*/,
                                 EdgeVisitor /*visit*/) const {
    return absl::OkStatus();
  }
  // Stores a step with `progress`, whose counts of steps and edges it raises.
  // The first step of an epoch drops the lists of the epoch before.
  virtual void AppendStep(std::string_view /*record*/,
                          std::span<const Edge> /*new_edges*/,
                          int /*threads*/) {}

  LinkProgress progress;
  std::unique_ptr<LinkCache> cache;  // Null, or up to date with `progress`.
};

}  // namespace himag

#endif  // HIMAG_ENGINE_LINK_STORE_H_
