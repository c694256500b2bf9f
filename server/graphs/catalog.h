// All graphs of a store.

#ifndef HIMAG_SERVER_GRAPHS_CATALOG_H_
#define HIMAG_SERVER_GRAPHS_CATALOG_H_

#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "server/graphs/hosted_graph.h"
#include "util/mutex.h"

namespace himag {

// Thread-safe.
class Catalog {
 public:
  // Reads only small records. `database` and `memory` must outlive the catalog
  // and its graphs.
  static absl::StatusOr<std::unique_ptr<Catalog>> Open(
      storage::Database& database, MemoryBudget& memory);

  // `record` has the graph's id, kind and settings. It gets a default
  // clustering, with the settings of `clustering` if that has any, and the
  // clusterings in `others`, which lack only their numbers.
  absl::StatusOr<std::shared_ptr<HostedGraph>> Create(
      storage::GraphRecord record, const SimilaritySettings& similarity,
      storage::ClusteringRecord clustering = {},
      std::vector<storage::ClusteringRecord> others = {});
  absl::StatusOr<std::shared_ptr<HostedGraph>> Find(std::string_view id) const;
  std::vector<std::shared_ptr<HostedGraph>> List() const;  // By id.
  absl::Status Delete(HostedGraph& graph);

 private:
  Catalog(storage::Database& database, MemoryBudget& memory)
      : database_(database), memory_(memory) {}

  storage::Database& database_;
  MemoryBudget& memory_;
  TaskMutex create_mutex_;  // Held while a graph is created.
  mutable Mutex mutex_;
  std::map<std::string, std::shared_ptr<HostedGraph>, std::less<>> graphs_
      GUARDED_BY(mutex_);
};

}  // namespace himag

#endif  // HIMAG_SERVER_GRAPHS_CATALOG_H_
