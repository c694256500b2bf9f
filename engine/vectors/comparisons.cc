#include "engine/vectors/comparisons.h"

#include <algorithm>
#include <random>
#include <vector>

#include "engine/vectors/kernels.h"
#include "engine/vectors/vector_panel.h"

namespace himag {
namespace {

void CompareInPanel(const Meeting& meeting, const VectorTable& table,
                    NearestLists& lists) {
  const std::span<const uint32_t> visitors = meeting.visitors;
  const std::span<const uint32_t> members = meeting.members;
  const VectorPanel panel(table.space(), table.RowsOf(members));
  // Other threads may lower a bound meanwhile, which only wastes an offer.
  std::vector<Distance> bounds(panel.width());
  for (size_t place = 0; place < members.size(); ++place)
    bounds[place] = lists.BoundOf(members[place]);
  std::vector<uint32_t> near(panel.width());
  const auto offer = [&](size_t query, std::span<Distance> distances) {
    if (query + kQueriesAtOnce < visitors.size())
      lists.Prefetch(visitors[query + kQueriesAtOnce]);
    const uint32_t visitor = visitors[query];
    const size_t count = FindWithinBounds(distances, bounds.data(),
                                          lists.BoundOf(visitor), near.data());
    for (const uint32_t place : std::span(near).first(count)) {
      if (place >= members.size() || members[place] == visitor) continue;
      lists.OfferPair(visitor, members[place], distances[place]);
      bounds[place] = lists.BoundOf(members[place]);
    }
  };
  panel.Measure(table.RowsOf(visitors), offer);
}

}  // namespace

absl::Status CompareAt(std::span<const Meeting> meetings,
                       const VectorTable& table, NearestLists& lists,
                       const Context& context) {
  constexpr size_t kMostVisitors = 1 << 14;  // So that a job can be cancelled.
  const size_t most_members = VectorPanel::BestSize(table.space());
  const auto part_of = [](std::span<const uint32_t> nodes, size_t first,
                          size_t most) {
    return nodes.subspan(first, std::min(most, nodes.size() - first));
  };
  std::vector<Meeting> tasks;
  for (const auto& [visitors, members] : meetings) {
    for (size_t m = 0; m < members.size(); m += most_members) {
      for (size_t v = 0; v < visitors.size(); v += kMostVisitors) {
        tasks.push_back({part_of(visitors, v, kMostVisitors),
                         part_of(members, m, most_members)});
      }
    }
  }
  return ParallelFor(context, "linking vectors", tasks.size(),
                     [&](size_t task, int /*worker*/) {
                       CompareInPanel(tasks[task], table, lists);
                       return absl::OkStatus();
                     });
}

absl::Status CompareWithAll(std::span<const uint32_t> choosers,
                            std::span<const uint32_t> nodes,
                            const VectorTable& table, NearestLists& lists,
                            const Context& context) {
  std::vector<uint8_t> chooses(lists.node_limit());
  for (const uint32_t node : choosers) chooses[node] = 1;
  // Points that came in order along a line would each displace the one before.
  std::vector<uint32_t> order(nodes.begin(), nodes.end());
  std::ranges::shuffle(order, std::minstd_rand());
  std::ranges::partition(order, [&](uint32_t node) { return chooses[node]; });

  // Two choosers need to meet only once.
  const std::span<const uint32_t> all = order;
  const size_t step = VectorPanel::BestSize(table.space());
  std::vector<Meeting> meetings;
  for (size_t first = 0; first < all.size(); first += step) {
    const size_t end = std::min(first + step, all.size());
    meetings.push_back({all.first(std::min(end, choosers.size())),
                        all.subspan(first, end - first)});
  }
  return CompareAt(meetings, table, lists, context);
}

}  // namespace himag
