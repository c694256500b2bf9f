// The Automatic Quasi-Clique Merger of Payne, Fuller, Spirou and Zhang (Physica
// A 585, 2022): clusters that may overlap, grown from a similarity matrix.

#ifndef HIMAG_ENGINE_AQCM_AQCM_H_
#define HIMAG_ENGINE_AQCM_AQCM_H_

#include "engine/method.h"

namespace himag {

const Method& AqcmMethod();

}  // namespace himag

#endif  // HIMAG_ENGINE_AQCM_AQCM_H_
