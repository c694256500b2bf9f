// What analysts have said of a graph: names of clusters, and what is hidden.

#ifndef HIMAG_SERVER_GRAPHS_CURATION_H_
#define HIMAG_SERVER_GRAPHS_CURATION_H_

#include <compare>
#include <cstdint>
#include <map>
#include <set>
#include <string>

#include "absl/status/statusor.h"
#include "storage/graph_store.h"

namespace himag {

struct Curation {
  struct ClusterKey {
    uint64_t clustering = 0;  // Its number.
    uint64_t id = 0;

    auto operator<=>(const ClusterKey&) const = default;
  };

  struct Mark {
    std::string title;  // Empty if the cluster has not been named.
    bool hidden = false;

    bool operator==(const Mark&) const = default;
  };

  std::map<ClusterKey, Mark> clusters;  // None has an empty mark.
  std::set<std::string, std::less<>> hidden_authors;
  // Rises with each change, for the keys of caches. It is not stored.
  uint64_t revision = 0;

  // Empty if nothing has been said of the cluster.
  const Mark& MarkOf(ClusterKey cluster) const;
  void SetMark(ClusterKey cluster, Mark mark);
  void EraseClustering(uint64_t number);

  // Of all that is hidden, or 0 if nothing is.
  uint64_t HiddenFingerprint() const;
};

absl::StatusOr<Curation> LoadCuration(const storage::GraphStore& store);
storage::CurationRecord RecordOf(const Curation& curation);

}  // namespace himag

#endif  // HIMAG_SERVER_GRAPHS_CURATION_H_
