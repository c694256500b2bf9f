// Listing the clusters of a snapshot.

#ifndef HIMAG_CLIENT_COMMAND_PRINTING_CLUSTER_QUERY_H_
#define HIMAG_CLIENT_COMMAND_PRINTING_CLUSTER_QUERY_H_

#include <optional>
#include <string>

#include "client/command/frame/session.h"

namespace himag::command {

// The flags that rank clusters, and say how many to list.
class ClusterQuery {
 public:
  explicit ClusterQuery(const Flags& flags);

  // --order or --limit was given.
  bool ranks() const { return order_.has_value() || limit_.given(); }

  // Prints the clusters of `snapshot` with their descriptions. `request` may
  // hold further filters.
  absl::Status Print(const Session& session, const Client& client,
                     const std::string& snapshot,
                     v1::ListClustersRequest request = {}) const;

 private:
  Limit limit_;
  bool all_ = false;
  std::optional<v1::ListClustersRequest::Order> order_;
};

}  // namespace himag::command

#endif  // HIMAG_CLIENT_COMMAND_PRINTING_CLUSTER_QUERY_H_
