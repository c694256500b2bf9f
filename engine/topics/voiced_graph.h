// The graph that topics are found in.

#ifndef HIMAG_ENGINE_TOPICS_VOICED_GRAPH_H_
#define HIMAG_ENGINE_TOPICS_VOICED_GRAPH_H_

#include <vector>

#include "engine/lambdacc/network.h"
#include "engine/method.h"
#include "engine/partition.h"
#include "engine/topics/voices.h"

namespace himag {

// The edges between different voices, made weaker the more often their ends are
// repeated. An edge between vectors counts by its length beside the shortest
// edges at its ends, since each model has a range of cosines of its own.
struct VoicedGraph {
  explicit VoicedGraph(const MethodInput& input);

  // For each vertex, the weight of its edges within its group. Background
  // counts as one group.
  std::vector<double> WeightsWithin(const Partition& groups) const;

  Voices voices;
  Network network;
  std::vector<double> degrees;
  double neutral_lambda = 1;  // That of modularity.
};

}  // namespace himag

#endif  // HIMAG_ENGINE_TOPICS_VOICED_GRAPH_H_
