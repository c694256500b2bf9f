// What users know of their nodes: classes, or pairs that belong together.

#ifndef HIMAG_ENGINE_SCORES_LABELS_H_
#define HIMAG_ENGINE_SCORES_LABELS_H_

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "engine/scores/agreement.h"

namespace himag {

// Has classes or links, not both. Nodes are those of a NodeLog.
struct LabelSet {
  std::vector<std::string> class_names;  // Ascending.
  // Nodes, ascending, each with its class or kNone for background.
  std::vector<NodePair> classes;
  std::vector<NodePair> links;

  // Drops the names of classes that no node has, and renumbers the others.
  void DropEmptyClasses();

  bool operator==(const LabelSet&) const = default;
};

// A label set on one version of a graph, whose nodes have become vertices 0 to
// `vertices` - 1. A vertex that has no class takes no part in scores. With
// links, all take part.
class Example {
 public:
  // `ranks` has the vertex of each node, or kNone, and may end early.
  Example(const LabelSet& labels, std::span<const uint32_t> ranks,
          uint32_t vertices);

  // Its nodes are the vertices that take part, numbered in order.
  const MustLinks& links() const { return links_; }

  // The entries of the vertices that take part.
  Partition Restrict(std::span<const uint32_t> by_vertex) const;
  // The edges between them, in the numbers of links().
  std::vector<Edge> Restrict(std::span<const Edge> edges) const;

 private:
  Partition places_;  // By vertex: its node in links_, or kNone.
  MustLinks links_;
};

// The class of each vertex, or kNone. Arguments as for Example.
Partition ClassesByVertex(const LabelSet& labels,
                          std::span<const uint32_t> ranks, uint32_t vertices);

}  // namespace himag

#endif  // HIMAG_ENGINE_SCORES_LABELS_H_
