// The connected parts of a graph that a refresh does not touch. Their births
// and components are as before, so they are taken from the previous result.

#ifndef HIMAG_ENGINE_HIMAG_UNTOUCHED_H_
#define HIMAG_ENGINE_HIMAG_UNTOUCHED_H_

#include <cstdint>
#include <span>
#include <vector>

#include "engine/himag/forest.h"

namespace himag {

// For each vertex, 1 if no path along `old_edges` and `new_edges` leads to a
// `touched` one.
std::vector<uint8_t> FindUntouched(std::span<const Edge> old_edges,
                                   std::span<const Edge> new_edges,
                                   std::span<const uint8_t> touched);

// A row of the previous result. Those of a component are passed on together.
struct UntouchedRow {
  uint32_t vertex;
  double birth;
  double bond;
};

// A forest with the same components as `rows`, strongest bond first.
std::vector<ForestEdge> ForestOf(std::span<const UntouchedRow> rows);

}  // namespace himag

#endif  // HIMAG_ENGINE_HIMAG_UNTOUCHED_H_
