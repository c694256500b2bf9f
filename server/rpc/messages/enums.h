// The API's values for the engine's. They are one higher, since 0 is
// "unspecified" there.

#ifndef HIMAG_SERVER_RPC_MESSAGES_ENUMS_H_
#define HIMAG_SERVER_RPC_MESSAGES_ENUMS_H_

#include "engine/clusters/selection.h"
#include "engine/tags/similarity.h"
#include "himag/v1/clusterings.pb.h"
#include "himag/v1/graphs.pb.h"

namespace himag::rpc {

constexpr v1::Selection::Rule RuleOf(Selection::Rule rule) {
  return static_cast<v1::Selection::Rule>(rule + 1);
}
static_assert(RuleOf(Selection::kStability) == v1::Selection::RULE_STABILITY &&
              RuleOf(Selection::kLeaves) == v1::Selection::RULE_LEAVES &&
              RuleOf(Selection::kCohesion) == v1::Selection::RULE_COHESION);

constexpr v1::TagWeights::Source SourceOf(TagWeighting weighting) {
  return static_cast<v1::TagWeights::Source>(static_cast<int>(weighting) + 1);
}
static_assert(SourceOf(TagWeighting::kGiven) == v1::TagWeights::SOURCE_GIVEN &&
              SourceOf(TagWeighting::kRarity) ==
                  v1::TagWeights::SOURCE_RARITY &&
              SourceOf(TagWeighting::kSpecificity) ==
                  v1::TagWeights::SOURCE_SPECIFICITY);

}  // namespace himag::rpc

#endif  // HIMAG_SERVER_RPC_MESSAGES_ENUMS_H_
