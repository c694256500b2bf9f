#include "engine/vectors/vector_estimate.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <vector>

#include "engine/vectors/comparisons.h"
#include "engine/vectors/vector_cells.h"
#include "engine/vectors/vector_edges.h"
#include "engine/vectors/vector_linker.h"
#include "util/status.h"

namespace himag {

absl::StatusOr<LinkEstimate> EstimateVectorLinks(const LinkInput& input,
                                                 const Context& context) {
  using Clock = std::chrono::steady_clock;
  constexpr size_t kSampleSize = 4096;
  const NodeLog& nodes = input.nodes;
  const std::vector<uint32_t> sample =
      SpreadSample(IdOrder().Sort(nodes), kSampleSize);
  std::vector<uint32_t> revisions(sample.size());
  std::vector<uint32_t> places(sample.size());
  for (uint32_t place = 0; place < sample.size(); ++place) {
    revisions[place] = nodes.Current(sample[place]);
    places[place] = place;
  }

  const Clock::time_point start = Clock::now();
  VectorTable table;
  RETURN_IF_ERROR(table.Update(revisions, *input.vectors, context));
  if (table.size() == 0)
    return LinkEstimate{.exact = sample.size() == nodes.size()};
  const std::vector<uint32_t> linked = table.WithVectors(places);
  NearestLists lists;
  lists.Grow(sample.size());
  lists.StartOffers(places);
  RETURN_IF_ERROR(CompareWithAll(linked, linked, table, lists, context));
  const Clock::time_point searched = Clock::now();
  // Now that no list gains, the time is that of the comparisons alone.
  RETURN_IF_ERROR(CompareWithAll(linked, linked, table, lists, context));
  const Clock::duration comparing = Clock::now() - searched;

  const double scale = static_cast<double>(nodes.size()) / sample.size();
  const double comparisons =
      std::min(scale, 2.0 * kLeastReach / linked.size());  // Over the sample's.
  const uint64_t pairs = std::llround(
      scale * VectorEdges(lists, table.space().metric, context.threads).size());
  return LinkEstimate{
      .edges = pairs,
      .pairs = pairs,
      .exact = sample.size() == nodes.size(),
      .time = scale * (searched - start + (comparisons - 1) * comparing)};
}

}  // namespace himag
