// The steps and the edges of one set of links in the store.

#ifndef HIMAG_STORAGE_LINK_TABLES_H_
#define HIMAG_STORAGE_LINK_TABLES_H_

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "storage/graph_store.h"

namespace himag::storage {

// A stateless handle, like GraphStore.
class LinkTables {
 public:
  // The links that the clusterings of a graph share.
  explicit LinkTables(const GraphStore& graph);
  // The links that belong to a clustering. Its newest snapshot has their state.
  LinkTables(const GraphStore& graph, uint64_t clustering_number);

  const Database& database() const { return *database_; }
  const Key& edges() const { return edges_; }

  absl::StatusOr<std::vector<std::string>> ReadSteps(
      const LinkState& state) const;
  // Stores a step with its `new_edges`, and raises the counts of `state`. The
  // first step of an epoch drops the steps and edges of earlier epochs.
  void AppendStep(std::string_view record, std::span<const Edge> new_edges,
                  int threads, LinkState& state,
                  Transaction& transaction) const;
  void DeleteStepsAndEdges(Transaction& transaction) const;

 private:
  const Database* database_;
  Key steps_;
  Key edges_;
  std::optional<Key> state_;  // Only shared links have a record of their state.
};

}  // namespace himag::storage

#endif  // HIMAG_STORAGE_LINK_TABLES_H_
