// Advice on a result that is unlikely to be useful.

#ifndef HIMAG_ENGINE_CLUSTERS_WARNINGS_H_
#define HIMAG_ENGINE_CLUSTERS_WARNINGS_H_

#include <cstdint>
#include <string>
#include <vector>

#include "engine/clusters/selection.h"
#include "engine/method.h"

namespace himag {

// What Warnings() needs to know of a result.
struct ResultShape {
  uint64_t nodes = 0;
  uint64_t edges = 0;
  uint64_t clusters = 0;  // In the whole tree.
  uint64_t selected_nodes = 0;
  uint64_t largest_selected = 0;
  bool posts = false;              // The edges come from posts.
  const Method* method = nullptr;  // Null if this program lacks it.
  Selection selection;
  bool flat = false;      // It has one level, so no cluster has children.
  bool words = false;     // The edges come from words.
  uint64_t untagged = 0;  // With edges from tags, the posts that have none.
  uint64_t selected_clusters = 0;
  uint64_t wanted_topics = 0;  // 0 if no number was asked for.
  // Another clustering of the graph that finds topics by words, if it has one.
  std::string clustering_of_topics;
  bool vectors = false;  // The edges come from vectors.
  uint64_t nodes_with_vectors = 0;
  uint64_t assigned_nodes = 0;
};

// Advice on a result that is one giant cluster or nearly all background, that
// falls short of the coverage or the topics asked for, or that has few tags or
// vectors to go by.
std::vector<std::string> Warnings(const ResultShape& shape);

}  // namespace himag

#endif  // HIMAG_ENGINE_CLUSTERS_WARNINGS_H_
