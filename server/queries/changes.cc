#include "server/queries/changes.h"

#include <algorithm>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "engine/briefing/periods.h"
#include "engine/clusters/novelty.h"

namespace himag {
namespace {

// How many of a snapshot's new posts each cluster gets in the usual course of
// things: as large a part as it has of the posts that came just before.
class UsualGrowth {
 public:
  explicit UsualGrowth(const SnapshotView& view)
      : view_(view), is_recent_(view.nodes().node_limit()) {
    constexpr size_t kRecentPerNewPost = 8;
    if (!view.lineage().old_revisions.has_value()) return;
    const NodeLog& nodes = view.nodes();
    const std::vector<bool> is_old =
        PresentAfter(nodes, *view.lineage().old_revisions);
    const std::vector<bool> is_seen =
        PresentAfter(nodes, view.record().logs().revisions());
    size_t new_posts = 0;
    std::vector<int64_t> old_times;
    nodes.ForEach([&](uint32_t node) {
      if (!is_seen[node]) return;
      if (is_old[node]) {
        old_times.push_back(nodes.Of(node).time);
      } else {
        ++new_posts;
      }
    });
    const size_t wanted =
        std::min(old_times.size(), kRecentPerNewPost * new_posts);
    if (wanted == 0) return;
    // All posts of the earliest time count, so that no order breaks a tie.
    const auto earliest = old_times.end() - wanted;
    std::ranges::nth_element(old_times, earliest);
    size_t recent_posts = 0;
    nodes.ForEach([&](uint32_t node) {
      is_recent_[node] =
          is_seen[node] && is_old[node] && nodes.Of(node).time >= *earliest;
      if (is_recent_[node]) ++recent_posts;
    });
    new_per_recent_ = static_cast<double>(new_posts) / recent_posts;
  }

  // Above 0: a cluster counts as having one more of the recent posts.
  double Of(uint32_t cluster) const {
    const auto recent = std::ranges::count_if(
        view_.MembersOf(cluster),
        [&](uint32_t node) -> bool { return is_recent_[node]; });
    return (recent + 1) * new_per_recent_;
  }

 private:
  const SnapshotView& view_;
  std::vector<bool> is_recent_;  // By node.
  double new_per_recent_ = 1;
};

class Events {
 public:
  explicit Events(const SnapshotView& view) {
    if (view.record().number() <= 1) return;
    const UsualGrowth usual(view);
    absl::flat_hash_set<uint64_t> divided;
    for (const Change& change : view.lineage().changes) {
      if (change.kind == Change::Kind::kSplit)
        divided.insert(change.related_ids.begin(), change.related_ids.end());
    }
    std::vector<std::pair<const Change*, double>> weighed;
    for (const Change& change : view.lineage().changes) {
      // The split tells what became of a cluster that was divided.
      const bool lives_in_parts =
          change.kind == Change::Kind::kEnded && divided.contains(change.id);
      if (change.selection_only || lives_in_parts) continue;
      const double weight = WeightOf(change, view, usual);
      if (weight > 0) weighed.emplace_back(&change, weight);
    }
    std::ranges::stable_sort(weighed, {}, [](const auto& entry) {
      return std::pair(entry.first->kind, -entry.second);
    });
    for (const auto& [change, weight] : weighed) changes_.push_back(change);
  }

  const std::vector<const Change*>& changes() const { return changes_; }

 private:
  // How notable `change` is among those of its kind. Only news is above 0.
  static double WeightOf(const Change& change, const SnapshotView& view,
                         const UsualGrowth& usual) {
    const double size = change.size;
    const double previous = change.previous_size;
    const double added = change.new_nodes;
    switch (change.kind) {
      case Change::Kind::kBorn:
        return IsMostlyNew(change) ? added : 0;
      case Change::Kind::kGrew:
        if (change.new_nodes < 2) return 0;
        return briefing::Surprise(added, usual.Of(view.FindCluster(change.id)));
      case Change::Kind::kShrank: {
        // A few posts change places in every refresh.
        constexpr double kLeastLoss = 0.25;
        return previous - size >= kLeastLoss * previous ? previous - size : 0;
      }
      case Change::Kind::kMerged:
        // The old posts that it has taken in.
        return added == 0 ? 0 : std::max(size - added - previous, 1.0);
      case Change::Kind::kSplit:
        return added == 0 ? 0 : size;
      case Change::Kind::kEnded:
        return previous;
    }
    return 0;
  }

  std::vector<const Change*> changes_;
};

}  // namespace

const std::vector<const Change*>& EventsOf(const SnapshotView& view) {
  return view.indexes().Get<Events>(view).changes();
}

bool StayTogether(const SnapshotView& view, std::span<const uint32_t> nodes) {
  absl::flat_hash_map<uint32_t, size_t> held;  // By cluster.
  for (const uint32_t node : nodes) {
    if (view.RowOf(node) == kNone) continue;
    for (const uint32_t cluster : view.ClustersOf(view.RowOf(node))) {
      if (++held[cluster] > nodes.size() / 2) return true;
    }
  }
  return false;
}

}  // namespace himag
