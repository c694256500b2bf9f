#include "server/queries/purity.h"

#include <algorithm>

namespace himag {

Purity PurityOf(const LabelSet& labels, std::vector<uint32_t> members) {
  std::ranges::sort(members);
  const auto& rows = labels.links.empty() ? labels.classes : labels.links;
  Partition classes;
  uint64_t hits = 0;
  for (const uint32_t node : members) {
    for (const auto& [member, class_or_partner] :
         std::ranges::equal_range(rows, node, {}, &NodePair::first)) {
      if (labels.links.empty()) {
        classes.push_back(class_or_partner);
      } else if (std::ranges::binary_search(members, class_or_partner)) {
        ++hits;
      }
    }
  }
  if (!labels.links.empty()) {
    const uint32_t size = members.size();
    PairScores scores(size, hits);
    scores.Add({size, hits});
    return {size, scores.PointPrecision()};
  }
  if (classes.empty()) return {};
  const Partition one_cluster(classes.size(), 0);
  const Tally tally = MustLinks(std::move(classes)).Tallies(one_cluster)[0];
  return {tally.size, 1.0 * tally.top_count / tally.size, tally.top_class};
}

}  // namespace himag
