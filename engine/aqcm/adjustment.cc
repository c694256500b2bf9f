#include "engine/aqcm/adjustment.h"

#include <algorithm>
#include <functional>
#include <list>
#include <utility>

#include "util/status.h"

namespace himag::aqcm {
namespace {

constexpr std::string_view kStage = "adjustment";

struct Entry {
  Group group;
  bool settled = false;  // It had no rivals when its turn came.

  double density() const { return group.density(); }
};

using Entries = std::list<Entry>;  // Densest first.

// The entries that overlap `current` too much. Settled ones count as well,
// since a merger can overlap a group that neither of its parts did.
std::vector<Entries::iterator> Rivals(Entries& entries, const Group& current,
                                      uint32_t points) {
  std::vector<uint8_t> inside(points);
  for (const uint32_t point : current.points) inside[point] = 1;
  std::vector<Entries::iterator> rivals;
  for (auto entry = entries.begin(); entry != entries.end(); ++entry) {
    const Group& other = entry->group;
    if (&other == &current) continue;
    size_t shared = 0;
    for (const uint32_t point : other.points) shared += inside[point];
    if (2 * shared > std::min(current.points.size(), other.points.size())) {
      rivals.push_back(entry);
    }
  }
  return rivals;
}

Group Merger(const Similarity& similarity, const Group& a, const Group& b) {
  const auto [small, large] =
      a.points.size() < b.points.size() ? std::pair(&a, &b) : std::pair(&b, &a);
  const Members added = Difference(small->points, large->points);
  double pair_sum = large->pair_sum + similarity.PairSum(added);
  for (const uint32_t point : added) {
    pair_sum += similarity.Sum(point, large->points);
  }
  return {Union(a.vertices, b.vertices), Union(a.points, b.points), pair_sum};
}

}  // namespace

absl::StatusOr<std::vector<Group>> MakeGroups(const Similarity& similarity,
                                              std::span<const Members> vertices,
                                              std::vector<Members> clusters,
                                              const Context& context) {
  std::vector<Group> groups(clusters.size());
  const auto make = [&](size_t index, int /*worker*/) {
    Group& group = groups[index];
    group.vertices = std::move(clusters[index]);
    Members& points = group.points;
    for (const uint32_t vertex : group.vertices) {
      points.insert(points.end(), vertices[vertex].begin(),
                    vertices[vertex].end());
    }
    std::ranges::sort(points);
    points.erase(std::unique(points.begin(), points.end()), points.end());
    group.pair_sum = similarity.PairSum(points);
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(ParallelFor(context, "densities", groups.size(), make));
  return groups;
}

absl::StatusOr<std::vector<Group>> Adjust(const Similarity& similarity,
                                          std::vector<Group> groups,
                                          Overlap remedy,
                                          const Context& context) {
  std::ranges::stable_sort(groups, std::greater(), &Group::density);
  Entries entries;
  for (Group& group : groups) entries.push_back({std::move(group)});

  double steps = 0;  // Each settles an entry, or leaves one fewer.
  for (auto current = entries.begin(); current != entries.end();
       current = std::ranges::find(entries, false, &Entry::settled)) {
    const double done = steps++ / static_cast<double>(groups.size());
    RETURN_IF_ERROR(context.Progress(kStage, std::min(done, 1.0)));
    const auto rivals = Rivals(entries, current->group, similarity.size());
    if (remedy == Overlap::kRemove || rivals.empty()) {
      for (const auto rival : rivals) entries.erase(rival);
      current->settled = true;
      continue;
    }
    std::vector<Group> mergers(rivals.size());
    ParallelFor(context.threads, rivals.size(), [&](size_t i, int /*worker*/) {
      mergers[i] = Merger(similarity, current->group, rivals[i]->group);
    });
    const auto best = std::ranges::max_element(mergers, {}, &Group::density);
    entries.erase(rivals[best - mergers.begin()]);
    entries.erase(current);
    const auto place = std::ranges::upper_bound(
        entries, best->density(), std::greater(), &Entry::density);
    entries.insert(place, {std::move(*best)});
  }

  groups.clear();
  for (Entry& entry : entries) groups.push_back(std::move(entry.group));
  return groups;
}

}  // namespace himag::aqcm
