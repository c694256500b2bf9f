// Multilevel hierarchical kernel spectral clustering, by Mall, Langone and
// Suykens (PLoS ONE 9(6), 2014): a model is trained on a sample of the graph,
// and then places every vertex, now and in later refreshes.

#ifndef HIMAG_ENGINE_KSC_KSC_H_
#define HIMAG_ENGINE_KSC_KSC_H_

#include "engine/method.h"

namespace himag {

const Method& KscMethod();

}  // namespace himag

#endif  // HIMAG_ENGINE_KSC_KSC_H_
