// Lineage and cohesion, each against its definition on sets of members.

#include "engine/clusters/lineage.h"

#include <map>
#include <set>
#include <tuple>

#include "engine/cohesion.h"
#include "engine/himag/himag.h"
#include "engine/tags/tag_cohesion.h"
#include "tests/support/random_graphs.h"
#include "tests/support/testing.h"

namespace himag {
namespace {

using Set = std::set<uint32_t>;
constexpr uint32_t kSize = 120;

Hierarchy TreeOf(const std::vector<Edge>& edges) {
  const std::vector<uint32_t> twins(kSize, 1);
  return Must(RunHimag({{twins, edges}, Iota(kSize)}, {.min_flow = 0.3}, {}))
      .hierarchy;
}

std::vector<Set> MembersOf(const Hierarchy& tree, const Set& without = {}) {
  std::vector<Set> members;
  for (const Cluster& cluster : tree.clusters) {
    members.emplace_back();
    cluster.ForEachRow([&](uint32_t row) {
      if (!without.contains(tree.nodes[row]))
        members.back().insert(tree.nodes[row]);
    });
  }
  return members;
}

bool HoldsMost(const Set& holder, const Set& of) {
  const size_t held =
      std::ranges::count_if(of, [&](uint32_t n) { return holder.contains(n); });
  return 2 * held > of.size();
}

double Jaccard(const Set& a, const Set& b) {
  const size_t shared =
      std::ranges::count_if(a, [&](uint32_t n) { return b.contains(n); });
  return static_cast<double>(shared) / (a.size() + b.size() - shared);
}

bool Holds(const Set& holder, const Set& of) {
  return std::ranges::includes(holder, of);
}

// The successor of each old cluster, or kNone.
std::vector<uint32_t> Successors(const Hierarchy& before,
                                 const Hierarchy& after, const Set& removed) {
  const std::vector<Set> olds = MembersOf(before);
  const std::vector<Set> survivors = MembersOf(before, removed);
  const std::vector<Set> news = MembersOf(after);
  Set arrived(after.nodes.begin(), after.nodes.end());
  for (const uint32_t node : before.nodes) arrived.erase(node);
  const std::vector<Set> old_parts = MembersOf(after, arrived);

  std::vector<uint32_t> successors(olds.size(), kNone);
  const auto claim = [&](uint32_t o, uint32_t n) {
    const bool large = old_parts[n].size() >= 2 * survivors[o].size();
    const auto forbids = [&](uint32_t s) {
      return s == n || (s != kNone && large && Holds(news[n], news[s]));
    };
    if (successors[o] == kNone && std::ranges::none_of(successors, forbids))
      successors[o] = n;
  };
  std::vector<std::tuple<double, double, uint32_t, uint32_t, uint32_t>> best;
  std::vector<std::tuple<size_t, uint32_t, uint32_t, size_t, uint32_t>> all;
  for (uint32_t o = 0; o < olds.size(); ++o) {
    decltype(best) own;
    for (uint32_t n = 0; n < news.size(); ++n) {
      if (olds[o] == news[n]) successors[o] = n;
      if (!HoldsMost(news[n], survivors[o])) continue;
      const uint32_t lowest = *survivors[o].begin();
      own.emplace_back(-Jaccard(survivors[o], old_parts[n]),
                       -Jaccard(olds[o], news[n]), lowest, o, ~n);
      all.emplace_back(survivors[o].size(), lowest, o, news[n].size(), n);
    }
    if (!own.empty()) best.push_back(std::ranges::min(own));
  }
  std::ranges::sort(best);
  for (const auto& entry : best) claim(get<3>(entry), ~get<4>(entry));
  std::ranges::sort(all);
  for (const auto& entry : all) claim(get<2>(entry), get<4>(entry));
  return successors;
}

// The id that each new cluster inherits, or 0, and the kind of each change.
struct Expected {
  std::vector<uint64_t> ids;
  std::multiset<std::pair<Change::Kind, uint32_t>> changes;  // With the size.
};

Expected ByDefinition(const Hierarchy& before, const Lineage& old_lineage,
                      const Hierarchy& after, const Set& removed) {
  using enum Change::Kind;
  const std::vector<Set> olds = MembersOf(before, removed);
  const std::vector<Set> news = MembersOf(after);
  const std::vector<uint32_t> successors = Successors(before, after, removed);
  Expected expected{std::vector<uint64_t>(news.size())};
  Set with_heir;
  for (uint32_t n = 0; n < news.size(); ++n) {
    if (!after.clusters[n].selected) continue;
    const uint32_t size = news[n].size();
    uint32_t previous = 0;
    bool merged = false;
    bool split = false;
    for (uint32_t o = 0; o < olds.size(); ++o) {
      if (!before.clusters[o].selected) continue;
      split |= HoldsMost(olds[o], news[n]);
      const bool heir = successors[o] == kNone
                            ? HoldsMost(news[n], olds[o])
                            : Holds(news[n], news[successors[o]]);
      if (!heir) continue;
      with_heir.insert(o);
      merged |= successors[o] != n;
      previous = before.clusters[o].size();
    }
    if (merged) {
      expected.changes.emplace(kMerged, size);
    } else if (previous == 0) {
      expected.changes.emplace(split ? kSplit : kBorn, size);
    } else if (size != previous) {
      expected.changes.emplace(size > previous ? kGrew : kShrank, size);
    }
  }
  for (uint32_t o = 0; o < olds.size(); ++o) {
    if (successors[o] != kNone)
      expected.ids[successors[o]] = old_lineage.ids[o];
    if (before.clusters[o].selected && !with_heir.contains(o))
      expected.changes.emplace(kEnded, 0);
  }
  return expected;
}

TEST(Lineage, FollowsItsDefinition) {
  std::set<Change::Kind> kinds;
  for (int seed = 0; seed < 100 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    std::vector<Edge> edges = RandomEdges(dice, kSize, 330);
    std::vector<uint32_t> ranks = Iota(kSize);
    const Hierarchy before =
        TreeOf({edges.begin(), edges.end() - dice.Below(60)});
    const Lineage old_lineage = TraceLineage({}, {}, before, ranks);
    const Lineage same = TraceLineage(before, old_lineage, before, ranks);
    EXPECT_EQ(same.ids, old_lineage.ids);
    EXPECT_TRUE(same.changes.empty());

    Set removed;
    for (uint32_t i = dice.Below(12); i > 0; --i)
      removed.insert(dice.Below(kSize));
    for (const uint32_t node : removed) ranks[node] = kNone;
    std::erase_if(edges, [&](const Edge& e) {
      return removed.contains(e.a) || removed.contains(e.b);
    });
    const Hierarchy after = TreeOf(edges);
    const Lineage lineage = TraceLineage(before, old_lineage, after, ranks);
    EXPECT_EQ(std::set(lineage.ids.begin(), lineage.ids.end()).size(),
              after.clusters.size());

    Hierarchy unselected = after;
    for (Cluster& cluster : unselected.clusters) cluster.selected = false;
    EXPECT_EQ(TraceLineage(before, old_lineage, unselected, ranks).ids,
              lineage.ids);

    Expected got{lineage.ids};
    std::ranges::replace_if(
        got.ids, [&](uint64_t id) { return id >= old_lineage.next_id; }, 0);
    for (const Change& change : lineage.changes) {
      got.changes.emplace(change.kind, change.size);
      kinds.insert(change.kind);
    }
    const Expected expected = ByDefinition(before, old_lineage, after, removed);
    EXPECT_EQ(got.ids, expected.ids);
    EXPECT_EQ(got.changes, expected.changes);
  }
  EXPECT_EQ(kinds.size(), 6);
}

// A tree in which some clusters overlap others.
Hierarchy OverlappingTree(Dice& dice, const std::vector<Edge>& edges) {
  Hierarchy tree = TreeOf(edges);
  for (Cluster& cluster : tree.clusters) {
    if (dice.Below(5) > 0) continue;
    for (uint32_t row = 0; row < tree.nodes.size(); row += 1 + dice.Below(9)) {
      if (!cluster.rows.Contains(row)) cluster.extra_rows.push_back(row);
    }
  }
  return tree;
}

TEST(Cohesion, IsTheMeanOverPairs) {
  size_t compared = 0;
  for (int seed = 0; seed < 12; ++seed) {
    Dice dice(seed);
    const std::vector<Edge> edges = RandomEdges(dice, kSize, 330);
    NodeLog nodes;
    for (uint32_t id = 0; id < kSize; ++id)
      PutRandomPost(dice, id, 2, 6, nodes);
    Hierarchy by_edges = OverlappingTree(dice, edges);
    Hierarchy by_tags = by_edges;
    SetCohesionFromEdges(edges, kSize, by_edges);
    SetCohesionFromTags(nodes, Similarity({}, nodes.tags()), 2, by_tags);

    const std::vector<Set> members = MembersOf(by_edges);
    for (size_t i = 0; i < members.size(); ++i, ++compared) {
      double weight = 0;
      for (const Edge& edge : edges) {
        if (members[i].contains(edge.a) && members[i].contains(edge.b))
          weight += edge.weight;
      }
      double pairs = 0;
      double shared = 0;
      double united = 0;
      for (const uint32_t a : members[i]) {
        for (const uint32_t b : members[i]) {
          if (a >= b) continue;
          Set either(nodes.TagsOf(a).begin(), nodes.TagsOf(a).end());
          for (const uint32_t tag : nodes.TagsOf(b))
            shared += either.insert(tag).second ? 0 : 1;
          united += either.size() + 2;
          ++pairs;
        }
      }
      EXPECT_NEAR(by_edges.clusters[i].cohesion, weight / pairs, 1e-12);
      EXPECT_NEAR(by_tags.clusters[i].cohesion, shared / united, 1e-12);
    }
  }
  EXPECT_GT(compared, 50);
}

}  // namespace
}  // namespace himag
