// The engine's LinkStore, on the tables of a graph or of a clustering.

#ifndef HIMAG_SERVER_GRAPHS_STORED_LINKS_H_
#define HIMAG_SERVER_GRAPHS_STORED_LINKS_H_

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "engine/link_store.h"
#include "server/graphs/link_edges.h"
#include "storage/link_tables.h"

namespace himag {

LinkProgress ProgressOf(const storage::LinkState& state);

// Not thread-safe.
class StoredLinks final : public LinkStore {
 public:
  // `state` is what `tables` hold. Steps are added to `writes`, which a reader
  // leaves null.
  StoredLinks(const storage::LinkTables& tables,
              const storage::LinkState& state,
              storage::Transaction* writes = nullptr);

  // For a reader that refreshes may overtake. Call it while the graph's writers
  // are held off: it reads the steps now, and later the edges through `edges`.
  absl::Status Pin(std::shared_ptr<const LinkEdges> edges);

  // What the store holds once `writes` is written.
  storage::LinkState state() const;

  absl::StatusOr<std::vector<std::string>> ReadSteps() const override;
  absl::Status ReadEdges(uint64_t count, uint32_t vertex_limit,
                         EdgeVisitor visit) const override;
  void AppendStep(std::string_view record, std::span<const Edge> new_edges,
                  int threads) override;

 private:
  const storage::LinkTables tables_;
  storage::Transaction* const writes_;
  std::shared_ptr<const LinkEdges> edges_;
  std::optional<std::vector<std::string>> pinned_steps_;
};

}  // namespace himag

#endif  // HIMAG_SERVER_GRAPHS_STORED_LINKS_H_
