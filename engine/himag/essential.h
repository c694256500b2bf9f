// The few edges that can stand in for a graph that only grows.
//
// New edges and new twins only raise flows, births and effective weights. So
// the new edges give the births and components of the whole graph, together
// with the old edges of four kinds:
//
//  1. the edges above the birth of either end;
//  2. of a vertex's edges exactly at its birth, enough to make it dense there;
//  3. the spanning forest;
//  4. each vertex's strongest, until its degree alone makes a neighbour dense.
//
// Any set of the graph's edges that includes them does as well. So does the
// union of the essential edges of shards that divide the edges.

#ifndef HIMAG_ENGINE_HIMAG_ESSENTIAL_H_
#define HIMAG_ENGINE_HIMAG_ESSENTIAL_H_

#include "engine/himag/forest.h"
#include "engine/himag/weight_bins.h"

namespace himag {

// `floor` is the least weight that any edge, present or future, can have. If
// there is none, pass 0: the result then stands in for the graph only together
// with all edges, old ones too, of the ends of the new edges.
EdgeList EssentialEdges(const BinnedGraph& graph, const Forest& forest,
                        double min_flow, double floor);

}  // namespace himag

#endif  // HIMAG_ENGINE_HIMAG_ESSENTIAL_H_
