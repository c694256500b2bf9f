// Choosing the flat clustering from a hierarchy.

#ifndef HIMAG_ENGINE_SELECTION_H_
#define HIMAG_ENGINE_SELECTION_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "engine/hierarchy.h"

namespace himag {

struct Selection {
  // The numbers are those of the API and of the store.
  enum Rule {
    kStability = 0,  // For a method that has none, the method's own choice.
    kLeaves = 1,
    // The most cohesion above `min_cohesion`, summed over all members but one
    // of each cluster. A parent is taken only if it beats its children.
    kCohesion = 2,
  };

  Rule rule = kStability;
  // Larger clusters give way to those inside them. 0 allows any size.
  uint64_t max_size = 0;
  // Of those that the rule has chosen, less cohesive clusters are dropped.
  double min_cohesion = 0;
  // Of the rest, the most cohesive are kept until they hold this share of all
  // nodes.
  double coverage = 1;

  absl::Status Check() const;
  bool operator==(const Selection&) const = default;
};

// Changes which clusters are selected, from the method's choice. Cohesion must
// be set. The graph has `nodes`, background included.
void Select(const Selection& selection, uint32_t nodes, Hierarchy& hierarchy);

// What Warnings() needs to know of a result.
struct ResultShape {
  uint64_t nodes = 0;
  uint64_t edges = 0;
  uint64_t clusters = 0;  // In the whole tree.
  uint64_t selected_nodes = 0;
  uint64_t largest_selected = 0;
  bool posts = false;  // The edges come from tags.
  std::string method;
  Selection selection;
};

// Advice on a result that is one giant cluster or nearly all background, or
// that falls short of the coverage asked for.
std::vector<std::string> Warnings(const ResultShape& shape);

}  // namespace himag

#endif  // HIMAG_ENGINE_SELECTION_H_
