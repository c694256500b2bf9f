// Choosing what leaves memory.

#ifndef HIMAG_SERVER_GRAPHS_CACHES_H_
#define HIMAG_SERVER_GRAPHS_CACHES_H_

#include <chrono>

#include "server/graphs/catalog.h"

namespace himag {

// Frees the allocator's spare pages if that helps, or else what is unused of
// the graph that has been idle longest. Returns false if there was nothing.
bool DropOneCache(const Catalog& catalog);

// Unloads the graphs that have not been used for `idle`.
void UnloadIdleGraphs(const Catalog& catalog, std::chrono::seconds idle);

}  // namespace himag

#endif  // HIMAG_SERVER_GRAPHS_CACHES_H_
