// The label sets of one graph in the store.

#ifndef HIMAG_STORAGE_LABEL_STORE_H_
#define HIMAG_STORAGE_LABEL_STORE_H_

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/scores/labels.h"
#include "storage/graph_store.h"

namespace himag::storage {

// A stateless handle, like GraphStore. Sets name nodes by number, so that the
// id of a purged node does not live on in them.
class LabelStore {
 public:
  explicit LabelStore(const GraphStore& graph)
      : database_(&graph.database()),
        root_(graph.Table(GraphTable::kLabelSets)) {}

  absl::StatusOr<std::vector<std::string>> ListIds() const;  // Ascending.
  // NOT_FOUND, naming it, if there is none.
  absl::StatusOr<LabelSet> Get(std::string_view id) const;
  void Put(std::string_view id, const LabelSet& labels,
           Transaction& transaction) const;
  void Delete(std::string_view id, Transaction& transaction) const;

 private:
  const Database* database_;
  Key root_;
};

}  // namespace himag::storage

#endif  // HIMAG_STORAGE_LABEL_STORE_H_
