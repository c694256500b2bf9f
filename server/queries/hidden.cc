#include "server/queries/hidden.h"

#include <algorithm>
#include <ranges>

namespace himag {

const Curation::Mark& MarkOf(const Curation& curation, const SnapshotView& view,
                             uint32_t cluster) {
  return curation.MarkOf({view.clustering_number(), view.IdOf(cluster)});
}

bool IsHidden(const Curation& curation, const SnapshotView& view,
              uint32_t cluster) {
  if (MarkOf(curation, view, cluster).hidden) return true;
  if (curation.hidden_authors.empty()) return false;
  const NodeLog& nodes = view.nodes();
  bool has_posts = false;
  const auto is_shown = [&](uint32_t row) {
    const uint32_t node = view.hierarchy().nodes[row];
    if (!nodes.Has(node)) return false;
    has_posts = true;
    const uint32_t author = nodes.Of(node).author;
    return author == kNone ||
           !curation.hidden_authors.contains(nodes.authors()[author]);
  };
  const Cluster& found = view.hierarchy().clusters[cluster];
  const auto rows = std::views::iota(found.rows.begin, found.rows.end);
  return std::ranges::none_of(rows, is_shown) &&
         std::ranges::none_of(found.extra_rows, is_shown) && has_posts;
}

std::vector<bool> HiddenAuthors(const Curation& curation,
                                const NodeLog& nodes) {
  std::vector<bool> hidden(nodes.authors().size());
  for (const std::string& name : curation.hidden_authors) {
    const uint32_t author = nodes.authors().Find(name);
    if (author != kNone) hidden[author] = true;
  }
  return hidden;
}

}  // namespace himag
