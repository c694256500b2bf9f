// The method `lambdacc`: one flat clustering, at the resolution λ.

#ifndef HIMAG_ENGINE_LAMBDACC_LAMBDACC_H_
#define HIMAG_ENGINE_LAMBDACC_LAMBDACC_H_

#include "engine/lambdacc/objective.h"
#include "engine/method.h"

namespace himag {

const Method& LambdaCcMethod();

// The node weights that the method's completed `values` ask for.
NodeWeights NodeWeightsOf(const Parameters& values);

}  // namespace himag

#endif  // HIMAG_ENGINE_LAMBDACC_LAMBDACC_H_
