#include "engine/clusters/assignment.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/container/inlined_vector.h"
#include "absl/numeric/int128.h"
#include "util/mutex.h"
#include "util/status.h"

namespace himag {
namespace {

// A sum of weights in fixed point, which is the same in any order.
using Votes = absl::uint128;

Votes VotesOfWeight(double weight) {
  constexpr double kUnits = uint64_t{1} << 62;
  return static_cast<uint64_t>(std::ceil(weight * kUnits));
}

// The nodes of one vertex that vote for one cluster.
struct Voters {
  uint32_t cluster;
  uint32_t count;
};

// Twins have the same neighbours, so all of a vertex's background nodes get the
// same cluster. A method may have put its other nodes in any clusters.
struct VotingVertex {
  absl::InlinedVector<Voters, 1> voters;  // In the present round.
  uint32_t background_nodes = 0;
  uint32_t winner = kNone;
  Votes winning_votes = 0;
  Votes all_votes = 0;

  bool waits() const { return background_nodes > 0 && winner == kNone; }
};

// By node: the selected cluster that holds it, or kNone. Where several do, it
// is the one in whose rows the node lies.
std::vector<uint32_t> SelectedClustersOfNodes(const Hierarchy& hierarchy,
                                              size_t node_limit) {
  std::vector<uint32_t> cluster_of(node_limit, kNone);
  for (uint32_t index = 0; index < hierarchy.clusters.size(); ++index) {
    const Cluster& cluster = hierarchy.clusters[index];
    if (!cluster.selected) continue;
    cluster.ForEachRow([&](uint32_t row) {
      uint32_t& own = cluster_of[hierarchy.nodes[row]];
      if (own == kNone || cluster.rows.Contains(row)) own = index;
    });
  }
  return cluster_of;
}

class Election {
 public:
  Election(std::span<const uint32_t> cluster_of,
           std::span<const uint32_t> vertex_of, const Context& context)
      : context_(context) {
    for (uint32_t node = 0; node < vertex_of.size(); ++node) {
      if (vertex_of[node] != kNone) AddNode(vertex_of[node], cluster_of[node]);
    }
  }

  const VotingVertex& vertex(uint32_t index) const { return vertices_[index]; }

  absl::Status Run(const EdgeFinder& find_edges) {
    // Background has fewer edges than the clusters have, so the first round
    // looks for the edges there. Later rounds look at the voters.
    std::vector<uint32_t> probes;
    for (uint32_t index = 0; index < vertices_.size(); ++index) {
      if (vertices_[index].waits()) probes.push_back(index);
    }
    const EdgeSink count = [&](std::span<const Edge> edges, int /*worker*/) {
      return Count(edges);
    };
    const double waiting = probes.size();
    for (size_t assigned = 0; !probes.empty(); assigned += probes.size()) {
      RETURN_IF_ERROR(
          context_.Progress("assigning the background", assigned / waiting));
      RETURN_IF_ERROR(find_edges(probes, count));
      probes = EndRound();
    }
    return absl::OkStatus();
  }

 private:
  // By the vertex that is voted on, and the cluster that is voted for.
  using Ballots = absl::flat_hash_map<std::pair<uint32_t, uint32_t>, Votes>;

  void AddNode(uint32_t index, uint32_t cluster) {
    if (index >= vertices_.size()) vertices_.resize(index + 1);
    VotingVertex& own = vertices_[index];
    if (cluster == kNone) {
      ++own.background_nodes;
      return;
    }
    const auto known = std::ranges::find(own.voters, cluster, &Voters::cluster);
    if (known == own.voters.end()) {
      own.voters.push_back({cluster, 1});
    } else {
      ++known->count;
    }
  }

  void Cast(uint32_t from, uint32_t to, double weight) REQUIRES(mutex_) {
    if (!vertices_[to].waits()) return;
    for (const auto& [cluster, count] : vertices_[from].voters)
      ballots_[{to, cluster}] += VotesOfWeight(weight) * count;
  }

  absl::Status Count(std::span<const Edge> edges) {
    const MutexLock lock(mutex_);
    const size_t capacity = ballots_.capacity();
    for (const auto& [a, b, weight] : edges) {
      Cast(a, b, weight);
      if (a != b) Cast(b, a, weight);
    }
    if (ballots_.capacity() == capacity) return absl::OkStatus();
    // The table exists three times over while it next doubles.
    return context_.CheckMemory(
        "assigning the background",
        vertices_.size() * sizeof(VotingVertex) +
            3 * ballots_.capacity() * sizeof(Ballots::value_type));
  }

  // Gives each vertex that has had votes its winner, and makes its background
  // nodes its voters. Returns those vertices, ascending. Earlier voters have no
  // neighbour left that waits, so they need not be taken away.
  std::vector<uint32_t> EndRound() {
    const MutexLock lock(mutex_);
    std::vector<uint32_t> decided;
    for (const auto& [key, votes] : std::exchange(ballots_, {})) {
      const auto [index, cluster] = key;
      VotingVertex& own = vertices_[index];
      if (own.winner == kNone) decided.push_back(index);
      own.all_votes += votes;
      if (votes > own.winning_votes ||
          (votes == own.winning_votes && cluster < own.winner)) {
        own.winner = cluster;
        own.winning_votes = votes;
      }
    }
    for (const uint32_t index : decided) {
      VotingVertex& own = vertices_[index];
      own.voters.assign(1, Voters{own.winner, own.background_nodes});
    }
    std::ranges::sort(decided);
    return decided;
  }

  const Context& context_;
  std::vector<VotingVertex> vertices_;  // They change only between rounds.
  Mutex mutex_;
  Ballots ballots_ GUARDED_BY(mutex_);
};

}  // namespace

absl::StatusOr<std::vector<Assignment>> AssignBackground(
    const Hierarchy& hierarchy, std::span<const uint32_t> vertex_of,
    const EdgeFinder& find_edges, const Context& context) {
  const std::vector<uint32_t> cluster_of =
      SelectedClustersOfNodes(hierarchy, vertex_of.size());
  Election election(cluster_of, vertex_of, context);
  RETURN_IF_ERROR(election.Run(find_edges));

  std::vector<Assignment> assignments;
  for (uint32_t node = 0; node < vertex_of.size(); ++node) {
    if (vertex_of[node] == kNone || cluster_of[node] != kNone) continue;
    const VotingVertex& vertex = election.vertex(vertex_of[node]);
    if (vertex.winner == kNone) continue;
    assignments.push_back({node, vertex.winner,
                           static_cast<double>(vertex.winning_votes) /
                               static_cast<double>(vertex.all_votes)});
  }
  return assignments;
}

}  // namespace himag
