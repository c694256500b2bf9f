#include "server/graphs/caches.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "server/base/log.h"
#include "server/base/options.h"

namespace himag {
namespace {

bool DropUnused(HostedGraph& graph) {
  const bool was_loaded = graph.loaded();
  if (!graph.DropUnused()) return false;
  if (was_loaded && !graph.loaded())
    Log(Severity::kInfo, "graph unloaded", {{"graph", graph.id()}});
  return true;
}

}  // namespace

bool DropOneCache(const Catalog& catalog) {
  // Running work frees a little all the time, which must not count as success.
  constexpr uint64_t kLeastGain = uint64_t{16} << 20;
  const uint64_t resident = ResidentMemory();
  ReturnFreeMemory();
  if (ResidentMemory() + kLeastGain <= resident) return true;

  std::vector<
      std::pair<HostedGraph::Clock::time_point, std::shared_ptr<HostedGraph>>>
      graphs;
  for (const auto& graph : catalog.List())
    graphs.emplace_back(graph->last_use(), graph);
  std::ranges::sort(graphs);
  for (const auto& [last_use, graph] : graphs) {
    if (!DropUnused(*graph)) continue;
    ReturnFreeMemory();
    return true;
  }
  return false;
}

void UnloadIdleGraphs(const Catalog& catalog, std::chrono::seconds idle) {
  for (const auto& graph : catalog.List()) {
    if (HostedGraph::Clock::now() - graph->last_use() >= idle)
      DropUnused(*graph);
  }
}

}  // namespace himag
