// The cluster around some reference nodes.

#ifndef HIMAG_SERVER_QUERIES_LOCAL_CLUSTER_H_
#define HIMAG_SERVER_QUERIES_LOCAL_CLUSTER_H_

#include <optional>
#include <string_view>
#include <vector>

#include "engine/lambdacc/local.h"
#include "server/queries/scoring_graph.h"

namespace himag {

struct LocalTask {
  std::vector<std::string_view> ids;  // Of the reference nodes.
  int64_t region_size;  // The nearest nodes join the reference up to this size.
  double epsilon;       // As in LocalProblem.
  // If unset, it is learnt from the example's nodes or, without any, from the
  // example's cut and volume.
  std::optional<double> alpha;
  std::vector<std::string_view> example_ids;
  double example_cut;
  double example_volume;
};

struct LocalResult {
  LocalCluster cluster;  // Its members are vertices of the graph.
  Fit fit;               // Alpha and, if that was learnt, its fitness.
  size_t region_size;
};

absl::StatusOr<LocalResult> ClusterAround(const LocalTask& task,
                                          ScoringGraph& graph,
                                          const Context& context);

}  // namespace himag

#endif  // HIMAG_SERVER_QUERIES_LOCAL_CLUSTER_H_
