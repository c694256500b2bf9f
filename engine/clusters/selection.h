// Choosing the flat clustering from a hierarchy.

#ifndef HIMAG_ENGINE_CLUSTERS_SELECTION_H_
#define HIMAG_ENGINE_CLUSTERS_SELECTION_H_

#include <cstdint>

#include "absl/status/status.h"
#include "engine/hierarchy.h"

namespace himag {

struct Selection {
  // The numbers are those of the store.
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
  // Whether AssignBackground() follows. Select() does not look at it.
  bool assign_background = false;

  absl::Status Check() const;
  bool operator==(const Selection&) const = default;
};

// Changes which clusters are selected, from the method's choice. Cohesion must
// be set. The graph has `nodes`, background included.
void Select(const Selection& selection, uint32_t nodes, Hierarchy& hierarchy);

}  // namespace himag

#endif  // HIMAG_ENGINE_CLUSTERS_SELECTION_H_
