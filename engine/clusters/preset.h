// Settings for HIMAG on posts that are known to work well together.

#ifndef HIMAG_ENGINE_CLUSTERS_PRESET_H_
#define HIMAG_ENGINE_CLUSTERS_PRESET_H_

#include "engine/clusters/selection.h"
#include "engine/method.h"
#include "engine/tags/similarity.h"

namespace himag {

struct Preset {
  SimilaritySettings similarity;
  Parameters parameters;  // Those that differ from their defaults.
  Selection selection;
};

// Two posts that share a few common tags are seldom related. So this weighs
// tags, and its large regularizer asks for more shared weight before posts look
// alike. All similarities shrink with that, and the other figures follow suit.
// bench/quality measures it.
inline Preset PrecisePreset() {
  return {{.threshold = 0.125,
           .regularizer = 6,
           .tag_weighting = TagWeighting::kSpecificity},
          {{"min_flow", 0.05}, {"shave_rate", 0.02}, {"min_size", 3}},
          {.rule = Selection::kCohesion, .min_cohesion = 0.08}};
}

}  // namespace himag

#endif  // HIMAG_ENGINE_CLUSTERS_PRESET_H_
