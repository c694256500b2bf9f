// Reading the stored edges between posts, a block at a time.

#ifndef HIMAG_SERVER_GRAPHS_LINK_EDGES_H_
#define HIMAG_SERVER_GRAPHS_LINK_EDGES_H_

#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "engine/graph.h"
#include "storage/link_tables.h"
#include "util/mutex.h"

namespace himag {

// The table of edges between the vertices of links. It only grows, until all
// posts are linked anew. Between blocks a reader holds nothing of the store, so
// it can be as slow as it likes. Thread-safe.
class LinkEdges {
 public:
  using Visitor = absl::FunctionRef<absl::Status(std::span<const Edge> block)>;

  explicit LinkEdges(storage::LinkTables tables) : tables_(std::move(tables)) {}

  // Visits the first `count` edges, as a LinkState counts them, whose ends are
  // below `group_limit`.
  absl::Status ForEachBlock(uint64_t count, uint32_t group_limit,
                            Visitor visit) const;

  // Copies the table to memory, still packed, so that its readers can go on
  // when the store has dropped it. If that fails, so do the readers.
  void Detach(uint64_t count);

 private:
  using Blocks = std::map<std::string, std::string, std::less<>>;  // By key.

  absl::StatusOr<Blocks> ReadAll(uint64_t count) const;
  absl::StatusOr<std::string> ReadBlock(uint64_t first_edge) const;

  const storage::LinkTables tables_;
  mutable Mutex mutex_;
  std::optional<absl::StatusOr<Blocks>> detached_ GUARDED_BY(mutex_);
};

}  // namespace himag

#endif  // HIMAG_SERVER_GRAPHS_LINK_EDGES_H_
