// All scores of one flat clustering.

#ifndef HIMAG_ENGINE_SCORES_EVALUATION_H_
#define HIMAG_ENGINE_SCORES_EVALUATION_H_

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "engine/scores/labels.h"

namespace himag {

// How a clustering comes down to a lower coverage.
enum class Pruning {
  kCut,     // Whole clusters are kept, by descending merit, until it is met.
  kFlow,    // See pruning.h.
  kRandom,  // See pruning.h.
};

struct EvaluationInput {
  Partition clusters;              // By vertex.
  std::span<const double> merits;  // By cluster. Only kCut needs them.
  // Without them there are no scores of structure, and no kFlow.
  std::optional<std::span<const Edge>> edges;

  uint64_t min_size = 0;  // Smaller clusters are dropped first.
  double coverage = 1;    // A share of all vertices.
  Pruning pruning = Pruning::kCut;
  uint64_t seed = 0;
};

struct Evaluation {
  PairScores pairs;
  std::optional<InformationScores> information;  // Only for classes.
  std::optional<double> modularity;
  std::optional<double> conductance;
  // At rising coverage, by the same pruning, up to `pairs`.
  std::vector<PairScores> curve;
};

Evaluation Evaluate(EvaluationInput input, const Example& example);

}  // namespace himag

#endif  // HIMAG_ENGINE_SCORES_EVALUATION_H_
