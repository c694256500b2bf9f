#include "engine/topics/voices.h"

#include <algorithm>
#include <cmath>

#include "absl/container/flat_hash_map.h"
#include "engine/data/node_log.h"
#include "engine/data/post_words.h"
#include "engine/disjoint_sets.h"
#include "engine/topics/placement.h"

namespace himag {
namespace {

// Posts that are this similar by their words are copies. Texts on one subject
// are often alike, but seldom as much.
constexpr double kCopySimilarity = 0.85;
// Posts from a narrow vocabulary form chains of such copies, whose ends have
// little in common. The copies of a chain share less than this of their terms.
constexpr double kLeastOverlap = 0.75;
constexpr double kSameTerms = 0.99;  // The similarity of exact copies.
// An account repeats its own tags. So posts without an author are one voice if
// they share this many tags, and those are this share of the tags of both.
constexpr double kRepeatedTags = 4;
constexpr double kRepeatedShare = 0.5;
constexpr double kRepeatedSimilarity =
    0.3;  // Tags are not compared on weaker edges.
// In a smaller group, one voice may have a majority by chance.
constexpr uint32_t kLeastDominated = 20;

// No authors if there are too few to make a topic: then the question is what
// those few talk about.
Partition AuthorsOfVertices(const MethodInput& input) {
  Partition authors(input.graph.size(), kNone);
  if (input.nodes == nullptr) return authors;
  for (size_t vertex = 0; vertex < input.keys.size(); ++vertex) {
    authors[vertex] = input.nodes->Of(input.keys[vertex]).author;
  }
  const auto silent = std::ranges::count(authors, kNone);
  const auto named = std::ranges::count_if(
      GroupSizes(authors), [](uint32_t posts) { return posts > 0; });
  if (static_cast<double>(silent + named) < kLeastVoices) {
    std::ranges::fill(authors, kNone);
  }
  return authors;
}

// `a` and `b` are ascending.
bool RepeatTags(std::span<const uint32_t> a, std::span<const uint32_t> b) {
  const auto fewer = static_cast<double>(std::min(a.size(), b.size()));
  const auto both = static_cast<double>(a.size() + b.size());
  const double needed =
      std::max(kRepeatedTags, both * kRepeatedShare / (1 + kRepeatedShare));
  if (fewer < needed) return false;
  uint32_t shared = 0;
  for (size_t i = 0, j = 0; i < a.size() && j < b.size();) {
    const uint32_t tag_of_a = a[i];
    const uint32_t tag_of_b = b[j];
    shared += tag_of_a == tag_of_b ? 1 : 0;
    i += tag_of_a <= tag_of_b ? 1 : 0;
    j += tag_of_b <= tag_of_a ? 1 : 0;
  }
  return shared >= needed;
}

// The chance that one of `vertices` has a term that another has.
double OverlapOfTerms(const MethodInput& input,
                      std::span<const uint32_t> vertices) {
  absl::flat_hash_map<uint32_t, uint32_t> counts;
  uint64_t uses = 0;
  uint64_t shared = 0;  // Pairs of uses of one term.
  for (const uint32_t vertex : vertices) {
    for (const uint32_t term : input.words->Of(input.keys[vertex])) {
      if (input.words->weights[term] == 0) continue;
      ++uses;
      shared += counts[term]++;
    }
  }
  return 2.0 * shared / std::max<uint64_t>(uses * (vertices.size() - 1), 1);
}

// By vertex: whether near copies join it only to a chain.
std::vector<bool> FindChains(const MethodInput& input) {
  constexpr size_t kShortestChain = 8;
  DisjointSets sets(input.graph.size());
  for (const auto& [a, b, weight] : input.graph.edges) {
    if (weight >= kCopySimilarity && !sets.Connected(a, b)) sets.Unite(a, b);
  }
  Partition groups(input.graph.size());
  for (uint32_t vertex = 0; vertex < groups.size(); ++vertex)
    groups[vertex] = sets.Find(vertex);
  const std::vector<uint32_t> sizes = GroupSizes(groups);
  for (uint32_t& group : groups) {
    if (sizes[group] < kShortestChain) group = kNone;
  }
  CloseGaps(groups);
  std::vector<bool> chained(groups.size());
  for (const std::vector<uint32_t>& members : MembersOfGroups(groups)) {
    if (OverlapOfTerms(input, members) >= kLeastOverlap) continue;
    for (const uint32_t vertex : members) chained[vertex] = true;
  }
  return chained;
}

// For each vertex, the vertex that stands for its block.
Partition FindBlocks(const MethodInput& input, const Partition& authors) {
  Partition blocks(input.graph.size());
  DisjointSets sets(input.graph.size());
  if (input.words != nullptr) {
    const std::vector<bool> chained = FindChains(input);
    std::vector<std::span<const uint32_t>> tags(blocks.size());
    for (size_t vertex = 0; vertex < tags.size(); ++vertex) {
      if (input.nodes == nullptr || authors[vertex] != kNone) continue;
      tags[vertex] = input.nodes->TagsOf(input.keys[vertex]);
    }
    for (const auto& [a, b, weight] : input.graph.edges) {
      if (weight < kRepeatedSimilarity || sets.Connected(a, b)) continue;
      const bool copies = weight >= (chained[a] ? kSameTerms : kCopySimilarity);
      if (copies || RepeatTags(tags[a], tags[b])) sets.Unite(a, b);
    }
  } else if (IsOfVectors(input)) {
    for (const auto& [a, b, weight] : input.graph.edges) {
      if (weight == 1 && !sets.Connected(a, b)) sets.Unite(a, b);
    }
  }
  for (uint32_t vertex = 0; vertex < blocks.size(); ++vertex) {
    blocks[vertex] = sets.Find(vertex);
  }
  return blocks;
}

}  // namespace

Voices::Voices(const MethodInput& input)
    : authors_(AuthorsOfVertices(input)),
      blocks_(FindBlocks(input, authors_)),
      posts_of_authors_(MembersOfGroups(authors_)) {
  const std::vector<uint32_t> sizes = GroupSizes(blocks_);
  for (const uint32_t block : blocks_) block_sizes_.push_back(sizes[block]);
}

std::vector<double> Voices::Discounts(std::span<const Edge> edges) const {
  std::vector<uint32_t> repeats(authors_.size(), 1);
  if (!posts_of_authors_.empty()) {
    for (const Edge& edge : edges) {
      if (!HaveOneAuthor(edge.a, edge.b)) continue;
      ++repeats[edge.a];
      ++repeats[edge.b];
    }
  }
  std::vector<double> factors(repeats.size());
  for (size_t vertex = 0; vertex < repeats.size(); ++vertex) {
    factors[vertex] =
        1 / std::sqrt(std::max(repeats[vertex], block_sizes_[vertex]));
  }
  return factors;
}

std::vector<double> Voices::Votes(const Partition& groups) const {
  std::vector<double> votes(groups.size());
  for (size_t vertex = 0; vertex < votes.size(); ++vertex) {
    votes[vertex] = 1.0 / block_sizes_[vertex];
  }
  std::vector<uint32_t> counts(GroupSizes(groups).size());
  for (const std::vector<uint32_t>& posts : posts_of_authors_) {
    for (const uint32_t post : posts) {
      if (groups[post] != kNone) ++counts[groups[post]];
    }
    for (const uint32_t post : posts) {
      const size_t sharers =
          groups[post] == kNone ? posts.size() : counts[groups[post]];
      votes[post] = std::min(votes[post], 1 / static_cast<double>(sharers));
    }
    for (const uint32_t post : posts) {
      if (groups[post] != kNone) counts[groups[post]] = 0;
    }
  }
  return votes;
}

std::vector<double> Voices::Count(const Partition& groups) const {
  return SumByGroup(groups, Votes(groups));
}

void Voices::DropQuiet(Partition& groups) const {
  const std::vector<double> counts = Count(groups);
  for (uint32_t& group : groups) {
    if (group != kNone && counts[group] < kLeastVoices) group = kNone;
  }
}

void Voices::DropDominant(Partition& groups) const {
  const std::vector<uint32_t> sizes = GroupSizes(groups);
  const Partition authors = Majorities(groups, authors_);
  const Partition blocks = Majorities(groups, blocks_);
  for (size_t vertex = 0; vertex < groups.size(); ++vertex) {
    const uint32_t group = groups[vertex];
    if (group == kNone || sizes[group] < kLeastDominated) continue;
    const bool by_author =
        authors[group] != kNone && authors[group] == authors_[vertex];
    if (by_author || blocks[group] == blocks_[vertex]) groups[vertex] = kNone;
  }
}

}  // namespace himag
