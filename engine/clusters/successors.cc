#include "engine/clusters/successors.h"

#include <xxhash.h>

#include <algorithm>
#include <numeric>
#include <tuple>
#include <utility>

#include "absl/container/flat_hash_map.h"

namespace himag {
namespace {

// For each cluster, the sum of `value(node)` over the nodes in its `rows`.
template <typename Value>
std::vector<uint64_t> SumOverRows(const Hierarchy& hierarchy, Value value) {
  std::vector<uint64_t> above(hierarchy.nodes.size() + 1);
  for (size_t row = 0; row < hierarchy.nodes.size(); ++row)
    above[row + 1] = above[row] + value(hierarchy.nodes[row]);
  std::vector<uint64_t> sums;
  sums.reserve(hierarchy.clusters.size());
  for (const Cluster& cluster : hierarchy.clusters)
    sums.push_back(above[cluster.rows.end] - above[cluster.rows.begin]);
  return sums;
}

// For each cluster, a hash of all its members, in whatever rows they are.
std::vector<uint64_t> Fingerprints(const Hierarchy& hierarchy) {
  const auto hash = [](uint32_t node) {
    return XXH3_64bits(&node, sizeof node);
  };
  std::vector<uint64_t> sums = SumOverRows(hierarchy, hash);
  for (size_t index = 0; index < sums.size(); ++index) {
    for (const uint32_t row : hierarchy.clusters[index].extra_rows)
      sums[index] += hash(hierarchy.nodes[row]);
  }
  return sums;
}

// A subtree is a range of the preorder. For each cluster, where its range ends.
std::vector<uint32_t> SubtreeEnds(std::span<const Cluster> clusters) {
  std::vector<uint32_t> ends(clusters.size());
  for (auto index = static_cast<uint32_t>(ends.size()); index-- > 0;) {
    ends[index] = std::max(ends[index], index + 1);
    const uint32_t parent = clusters[index].parent;
    if (parent != kNone) ends[parent] = std::max(ends[parent], ends[index]);
  }
  return ends;
}

// How many of an old cluster's members have `cluster` as their deepest new one.
struct Share {
  uint32_t cluster;
  uint32_t members;
};

// Leaves one share for each cluster, in the order of the clusters.
void Coalesce(std::vector<Share>& shares) {
  std::ranges::stable_sort(shares, {}, &Share::cluster);
  size_t count = 0;
  for (const Share share : shares) {
    if (count > 0 && shares[count - 1].cluster == share.cluster) {
      shares[count - 1].members += share.members;
    } else {
      shares[count++] = share;
    }
  }
  shares.resize(count);
}

double Jaccard(uint64_t shared, uint64_t size_a, uint64_t size_b) {
  return static_cast<double>(shared) /
         static_cast<double>(size_a + size_b - shared);
}

// An old cluster's survivors, and the new cluster that is most like it.
struct Claim {
  uint32_t survivors = 0;
  uint32_t lowest_rank = kNone;
  uint32_t cluster = kNone;
  std::pair<double, double> likeness;  // Over old nodes, and over all.
};

class Matcher {
 public:
  Matcher(const Hierarchy& before, const Hierarchy& after,
          std::span<const uint32_t> ranks)
      : before_(before),
        after_(after),
        ranks_(ranks),
        subtree_ends_(SubtreeEnds(after.clusters)),
        claims_(before.clusters.size()),
        fates_(before.clusters.size()),
        taken_(after.clusters.size()),
        has_successor_inside_(after.clusters.size()) {
    const std::vector<uint32_t> old_rows = before.RowsOfNodes(ranks.size());
    old_nodes_ = SumOverRows(
        after, [&](uint32_t node) { return old_rows[node] == kNone ? 0 : 1; });
  }

  std::vector<Fate> Run() && {
    FindClaims();
    MatchUnchanged();
    MatchMostAlike();
    MatchRest();
    return std::move(fates_);
  }

 private:
  void FindClaims() {
    const std::vector<uint32_t> old_deepest = before_.DeepestClusters();
    const std::vector<uint32_t> new_deepest = after_.DeepestClusters();
    const std::vector<uint32_t> new_rows = after_.RowsOfNodes(ranks_.size());
    std::vector<std::vector<Share>> shares(claims_.size());
    for (uint32_t row = 0; row < before_.nodes.size(); ++row) {
      const uint32_t node = before_.nodes[row];
      const uint32_t old = old_deepest[row];
      if (old == kNone || ranks_[node] == kNone) continue;
      Claim& claim = claims_[old];
      ++claim.survivors;
      claim.lowest_rank = std::min(claim.lowest_rank, ranks_[node]);
      const uint32_t cluster =
          new_rows[node] == kNone ? kNone : new_deepest[new_rows[node]];
      if (shares[old].empty() || shares[old].back().cluster != cluster) {
        shares[old].push_back({cluster, 0});
      }
      ++shares[old].back().members;
    }

    for (auto old = static_cast<uint32_t>(claims_.size()); old-- > 0;) {
      std::vector<Share> own = std::move(shares[old]);
      Coalesce(own);
      if (!own.empty()) CompareQualifying(old, own);
      const uint32_t parent = before_.clusters[old].parent;
      if (parent == kNone) continue;
      claims_[parent].survivors += claims_[old].survivors;
      claims_[parent].lowest_rank =
          std::min(claims_[parent].lowest_rank, claims_[old].lowest_rank);
      shares[parent].insert(shares[parent].end(), own.begin(), own.end());
    }
  }

  // Finds the smallest and the most alike of the clusters that qualify for
  // `old`. Each holds the median share, so they lie on the way up from it.
  void CompareQualifying(uint32_t old, std::span<const Share> shares) {
    Claim& claim = claims_[old];
    size_t begin = 0;
    for (uint32_t sum = shares[0].members; sum <= claim.survivors / 2;) {
      sum += shares[++begin].members;
    }
    size_t end = begin;
    uint32_t held = 0;
    for (uint32_t cluster = shares[begin].cluster; cluster != kNone;
         cluster = after_.clusters[cluster].parent) {
      while (begin > 0 && shares[begin - 1].cluster >= cluster) {
        held += shares[--begin].members;
      }
      while (end < shares.size() &&
             shares[end].cluster < subtree_ends_[cluster]) {
        held += shares[end++].members;
      }
      if (held <= claim.survivors / 2) continue;
      if (claim.cluster == kNone) fates_[old].smallest_qualifying = cluster;
      const std::pair likeness(
          Jaccard(held, claim.survivors, old_nodes_[cluster]),
          Jaccard(held, before_.clusters[old].rows.size(),
                  after_.clusters[cluster].rows.size()));
      if (likeness > claim.likeness) {
        claim.likeness = likeness;
        claim.cluster = cluster;
      }
      // No cluster above can be more alike than one that held all survivors.
      const double bound = static_cast<double>(claim.survivors) /
                           static_cast<double>(old_nodes_[cluster]);
      if (held == claim.survivors || bound < claim.likeness.first) return;
    }
  }

  void MatchUnchanged() {
    absl::flat_hash_map<uint64_t, uint32_t> by_members;
    const std::vector<uint64_t> new_members = Fingerprints(after_);
    for (uint32_t cluster = 0; cluster < new_members.size(); ++cluster)
      by_members.emplace(new_members[cluster], cluster);
    const std::vector<uint64_t> old_members = Fingerprints(before_);
    for (uint32_t old = 0; old < old_members.size(); ++old) {
      const auto same = by_members.find(old_members[old]);
      if (same != by_members.end() && !taken_[same->second])
        Grant(old, same->second);
    }
  }

  void MatchMostAlike() {
    std::vector<uint32_t> order = Waiting();
    std::ranges::sort(order, {}, [&](uint32_t old) {
      const Claim& claim = claims_[old];
      return std::tuple(-claim.likeness.first, -claim.likeness.second,
                        claim.lowest_rank, old);
    });
    for (const uint32_t old : order) {
      if (MayClaim(old, claims_[old].cluster)) Grant(old, claims_[old].cluster);
    }
  }

  void MatchRest() {
    std::vector<uint32_t> order = Waiting();
    std::ranges::sort(order, {}, [&](uint32_t old) {
      return std::tuple(claims_[old].survivors, claims_[old].lowest_rank, old);
    });
    for (const uint32_t old : order) {
      uint32_t cluster = fates_[old].smallest_qualifying;
      while (cluster != kNone && taken_[cluster] && !IsUnion(cluster, old))
        cluster = after_.clusters[cluster].parent;
      if (cluster != kNone && MayClaim(old, cluster)) Grant(old, cluster);
    }
  }

  // The old clusters that have no successor yet, and could have one.
  std::vector<uint32_t> Waiting() const {
    std::vector<uint32_t> olds(fates_.size());
    std::iota(olds.begin(), olds.end(), 0);
    std::erase_if(olds, [&](uint32_t old) {
      return fates_[old].successor != kNone || claims_[old].cluster == kNone;
    });
    return olds;
  }

  // Whether `cluster` is a union of groups, and so cannot be `old` grown. Then
  // its ancestors are too.
  bool IsUnion(uint32_t cluster, uint32_t old) const {
    return has_successor_inside_[cluster] &&
           old_nodes_[cluster] / 2 >= claims_[old].survivors;
  }

  bool MayClaim(uint32_t old, uint32_t cluster) const {
    return !taken_[cluster] && !IsUnion(cluster, old);
  }

  void Grant(uint32_t old, uint32_t cluster) {
    fates_[old].successor = cluster;
    taken_[cluster] = true;
    for (uint32_t above = after_.clusters[cluster].parent;
         above != kNone && !has_successor_inside_[above];
         above = after_.clusters[above].parent) {
      has_successor_inside_[above] = true;
    }
  }

  const Hierarchy& before_;
  const Hierarchy& after_;
  const std::span<const uint32_t> ranks_;
  const std::vector<uint32_t> subtree_ends_;

  // By old cluster.
  std::vector<Claim> claims_;
  std::vector<Fate> fates_;

  // By new cluster.
  std::vector<uint64_t> old_nodes_;  // Its nodes that had a row before.
  std::vector<bool> taken_;          // It is the successor of an old cluster.
  std::vector<bool> has_successor_inside_;
};

}  // namespace

std::vector<Fate> FindSuccessors(const Hierarchy& before,
                                 const Hierarchy& after,
                                 std::span<const uint32_t> ranks) {
  return Matcher(before, after, ranks).Run();
}

}  // namespace himag
