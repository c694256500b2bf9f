#include "engine/himag/rows.h"

#include <algorithm>
#include <vector>

#include "engine/disjoint_sets.h"
#include "util/assert.h"

namespace himag {
namespace {

// A component, as a linked list of its vertices in the order of their rows.
struct Chain {
  uint32_t root = 0;  // Of the component that it is about to become part of.
  uint32_t size = 0;  // In nodes.
  uint32_t lowest_node = kNone;
  uint32_t head = 0;
  uint32_t tail = 0;
};

void SortChains(std::vector<Chain>& chains) {
  // As one number, since comparing field by field mispredicts.
  std::ranges::sort(chains, {}, [](const Chain& chain) {
    return static_cast<unsigned __int128>(chain.root) << 64 |
           uint64_t{~chain.size} << 32 | chain.lowest_node;
  });
}

struct Vertex {
  uint32_t twins = 0;
  uint32_t next = kNone;  // In its chain.
  double bond = 0;        // With the next.
};

// Merges `chains` along `forest`. A merged chain is stored at its root, and its
// other parts get size 0. Edges with the same bond merge at once, since their
// order is chance.
void MergeChains(std::span<const ForestEdge> forest, std::vector<Chain>& chains,
                 std::vector<Vertex>& vertices) {
  ASSERT(std::ranges::is_sorted(forest, std::greater(), &ForestEdge::bond));
  DisjointSets components(static_cast<uint32_t>(chains.size()));
  std::vector<Chain> parts;
  for (size_t begin = 0, end = 0; begin < forest.size(); begin = end) {
    const double bond = forest[begin].bond;
    parts.clear();
    for (; end < forest.size() && forest[end].bond == bond; ++end) {
      const Edge& edge = forest[end].edge;
      for (const uint32_t vertex : {edge.a, edge.b}) {
        Chain& chain = chains[components.Find(vertex)];
        if (chain.size > 0) parts.push_back(chain);
        chain.size = 0;
      }
      components.Unite(edge.a, edge.b);
    }
    for (Chain& part : parts) part.root = components.Find(part.head);
    SortChains(parts);
    for (const Chain& part : parts) {
      Chain& whole = chains[part.root];
      if (whole.size == 0) {
        whole = part;
        continue;
      }
      vertices[whole.tail].next = part.head;
      vertices[whole.tail].bond = bond;
      whole.tail = part.tail;
      whole.size += part.size;
      whole.lowest_node = std::min(whole.lowest_node, part.lowest_node);
    }
  }
}

}  // namespace

Hierarchy ArrangeRows(std::span<const uint32_t> vertex_of,
                      std::span<const double> births,
                      std::span<const ForestEdge> forest) {
  std::vector<Vertex> vertices(births.size());
  std::vector<Chain> chains(births.size());
  for (uint32_t node = 0; node < vertex_of.size(); ++node) {
    const uint32_t v = vertex_of[node];
    if (v == kNone || births[v] == 0) continue;
    ++vertices[v].twins;
    chains[v] = {0, vertices[v].twins, std::min(chains[v].lowest_node, node), v,
                 v};
  }
  MergeChains(forest, chains, vertices);
  std::erase_if(chains, [](const Chain& chain) { return chain.size < 2; });
  size_t rows = 0;
  for (Chain& chain : chains) {
    chain.root = 0;
    rows += chain.size;
  }
  SortChains(chains);

  Hierarchy hierarchy;
  hierarchy.nodes.resize(rows);
  hierarchy.bonds.resize(rows);
  hierarchy.strengths.resize(rows);
  std::vector<uint32_t> next_row(births.size(), kNone);
  uint32_t row = 0;
  for (const Chain& chain : chains) {
    for (uint32_t v = chain.head; v != kNone; v = vertices[v].next) {
      next_row[v] = row;
      // Twins are joined from their birth on: no edge beats their loop.
      for (uint32_t twin = 0; twin < vertices[v].twins; ++twin, ++row) {
        hierarchy.bonds[row] = hierarchy.strengths[row] = births[v];
      }
      hierarchy.bonds[row - 1] = vertices[v].bond;
    }
  }
  ASSERT(row == rows);
  for (uint32_t node = 0; node < vertex_of.size(); ++node) {
    const uint32_t v = vertex_of[node];
    if (v != kNone && next_row[v] != kNone)
      hierarchy.nodes[next_row[v]++] = node;
  }
  return hierarchy;
}

}  // namespace himag
