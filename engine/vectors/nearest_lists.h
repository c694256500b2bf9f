// For each node, the nearest others that it has been compared with.

#ifndef HIMAG_ENGINE_VECTORS_NEAREST_LISTS_H_
#define HIMAG_ENGINE_VECTORS_NEAREST_LISTS_H_

#include <array>
#include <atomic>
#include <cstdint>
#include <span>
#include <vector>

#include "engine/buffer.h"
#include "engine/coding.h"
#include "engine/vectors/vector_space.h"

namespace himag {

// How many of a list's nodes are its neighbours.
inline constexpr size_t kVectorNeighbors = 30;

// A list is ordered by distance, and then by id. It keeps the nearest of the
// nodes that it is offered, whatever the order of the offers.
//
// A list that has lost nodes cannot tell what lay beyond its last one, so it
// takes only nearer ones. Once it has too few neighbours it is short: it takes
// any node, and has to be searched for again. Its spare places make that rare.
class NearestLists {
 public:
  static constexpr size_t kPlaces = 32;

  uint32_t node_limit() const { return heads_.size(); }
  static uint64_t BytesFor(uint64_t nodes) {
    return nodes * (sizeof(Head) + sizeof(List));
  }

  std::span<const uint32_t> NodesOf(uint32_t node) const {
    return {lists_[node].nodes.data(), heads_[node].size};
  }
  // They are kNoDistance beyond the list's size.
  const std::array<Distance, kPlaces>& DistancesOf(uint32_t node) const {
    return lists_[node].distances;
  }
  bool IsShort(uint32_t node) const {
    return heads_[node].size < kVectorNeighbors;
  }

  // The new lists are empty.
  void Grow(uint32_t node_limit);
  void Clear(uint32_t node) { Truncate(node, 0); }
  // Removes the nodes for which `since` is above `step`.
  void RemoveNewer(uint32_t node, std::span<const uint32_t> since,
                   uint32_t step);

  // Begins a round of offers. `ranks` gives, by node, the order of the ids.
  void StartOffers(std::vector<uint32_t> ranks);
  // During a round, only these three are thread-safe.
  void Prefetch(uint32_t node) const { __builtin_prefetch(&heads_[node]); }
  // The list takes no node at a greater distance.
  Distance BoundOf(uint32_t node) {
    return static_cast<Distance>(LoadBound(node) >> 32);
  }
  // Offers each of two nodes to the other's list.
  void OfferPair(uint32_t a, uint32_t b, Distance distance) {
    if (KeyOf(b, distance) < LoadBound(a)) Insert(a, b, distance);
    if (KeyOf(a, distance) < LoadBound(b)) Insert(b, a, distance);
  }

  // What a list has taken since StartOffers().
  bool HasGains(uint32_t node) const { return heads_[node].gains != 0; }
  void EncodeGains(uint32_t node, Encoder& out) const;
  // Gives them to the list as it was then. If they do not fit, `in` fails.
  void DecodeGains(uint32_t node, Decoder& in);

 private:
  struct Head {
    uint64_t bound = 0;  // Offers must have a lower key.
    uint32_t gains = 0;  // A bit for each place.
    uint8_t size = 0;
    bool locked = false;
  };
  struct List {
    std::array<Distance, kPlaces> distances;
    std::array<uint32_t, kPlaces> nodes;
  };

  uint64_t KeyOf(uint32_t node, Distance distance) const {
    return static_cast<uint64_t>(distance) << 32 | ranks_[node];
  }
  uint64_t KeyAt(const List& list, size_t place) const {
    return KeyOf(list.nodes[place], list.distances[place]);
  }
  uint64_t LoadBound(uint32_t node) {
    return std::atomic_ref(heads_[node].bound).load(std::memory_order_relaxed);
  }
  void Insert(uint32_t node, uint32_t other, Distance distance);
  void InsertAt(uint32_t node, size_t place, uint32_t other, Distance distance);
  void Truncate(uint32_t node, size_t size);

  std::vector<Head> heads_;
  Buffer<List> lists_;
  std::vector<uint32_t> ranks_;
};

}  // namespace himag

#endif  // HIMAG_ENGINE_VECTORS_NEAREST_LISTS_H_
