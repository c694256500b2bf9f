#include "server/queries/authors.h"

#include <algorithm>
#include <map>

namespace himag {

AuthorList AuthorsOf(const SnapshotView& view, uint32_t cluster) {
  const NodeLog& nodes = view.nodes();
  AuthorList list;
  if (cluster != kNone) list.posts = view.MembersOf(cluster);
  list.totals.resize(nodes.authors().size());
  nodes.ForEach([&](uint32_t node) {
    if (nodes.Of(node).author != kNone) ++list.totals[nodes.Of(node).author];
    if (cluster == kNone && view.SelectedCluster(view.RowOf(node)) != kNone)
      list.posts.push_back(node);
  });
  list.ranked = RankAuthors(nodes, list.posts);
  std::ranges::sort(list.posts, {},
                    [&](uint32_t node) { return nodes.Of(node).author; });
  return list;
}

std::vector<uint64_t> MainClustersOf(const SnapshotView& view,
                                     const AuthorList& list, uint32_t author) {
  constexpr size_t kMost = 10;
  const auto author_of = [&](uint32_t node) {
    return view.nodes().Of(node).author;
  };
  std::map<uint32_t, uint32_t> counts;
  for (const uint32_t node :
       std::ranges::equal_range(list.posts, author, {}, author_of))
    ++counts[view.SelectedCluster(view.RowOf(node))];
  counts.erase(kNone);
  std::vector<std::pair<uint32_t, uint32_t>> ranked(counts.begin(),
                                                    counts.end());
  std::ranges::stable_sort(ranked, std::greater(),
                           [](const auto& entry) { return entry.second; });
  std::vector<uint64_t> ids(std::min(ranked.size(), kMost));
  for (size_t i = 0; i < ids.size(); ++i) ids[i] = view.IdOf(ranked[i].first);
  return ids;
}

}  // namespace himag
