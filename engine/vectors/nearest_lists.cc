#include "engine/vectors/nearest_lists.h"

#include <algorithm>
#include <bit>
#include <thread>
#include <utility>

#include "util/assert.h"

namespace himag {

void NearestLists::Grow(uint32_t node_limit) {
  const uint32_t old_limit = heads_.size();
  ASSERT(old_limit <= node_limit);
  // Untouched pages cost nothing, and spare the next batches a copy.
  if (lists_.capacity() < node_limit)
    lists_.reserve(size_t{node_limit} + node_limit / 2);
  lists_.resize(node_limit);
  heads_.resize(node_limit);
  for (uint32_t node = old_limit; node < node_limit; ++node) Clear(node);
}

void NearestLists::RemoveNewer(uint32_t node, std::span<const uint32_t> since,
                               uint32_t step) {
  List& list = lists_[node];
  size_t kept = 0;
  for (size_t place = 0; place < heads_[node].size; ++place) {
    if (since[list.nodes[place]] > step) continue;
    list.nodes[kept] = list.nodes[place];
    list.distances[kept] = list.distances[place];
    ++kept;
  }
  Truncate(node, kept);
}

void NearestLists::StartOffers(std::vector<uint32_t> ranks) {
  ranks_ = std::move(ranks);
  for (uint32_t node = 0; node < node_limit(); ++node) {
    Head& head = heads_[node];
    head.gains = 0;
    head.bound = IsShort(node) ? uint64_t{kNoDistance} << 32
                               : KeyAt(lists_[node], head.size - 1);
  }
}

void NearestLists::EncodeGains(uint32_t node, Encoder& out) const {
  const List& list = lists_[node];
  out.Number(heads_[node].gains);
  Distance previous = 0;
  for (uint32_t gains = heads_[node].gains; gains != 0; gains &= gains - 1) {
    const size_t place = std::countr_zero(gains);
    out.Number(list.nodes[place]);
    out.Number(list.distances[place] - previous);
    previous = list.distances[place];
  }
}

void NearestLists::DecodeGains(uint32_t node, Decoder& in) {
  constexpr auto kInfinity =
      std::bit_cast<Distance>(std::numeric_limits<float>::infinity());
  Distance distance = 0;
  for (uint32_t gains = in.Below(uint64_t{1} << kPlaces); gains != 0;
       gains &= gains - 1) {
    const size_t place = std::countr_zero(gains);
    const uint32_t other = in.Below(node_limit());
    distance += in.Below(kInfinity - distance);
    if (!in.Require(other != node && place <= heads_[node].size)) return;
    InsertAt(node, place, other, distance);
  }
}

void NearestLists::Insert(uint32_t node, uint32_t other, Distance distance) {
  Head& head = heads_[node];
  const List& list = lists_[node];
  // A mutex for each list would be larger than its head.
  const std::atomic_ref locked(head.locked);
  while (locked.exchange(true, std::memory_order_acquire))
    std::this_thread::yield();

  uint32_t place = 0;
  for (const Distance listed : list.distances)
    place += listed < distance ? 1 : 0;
  const uint64_t key = KeyOf(other, distance);
  const auto is_tied = [&] {
    return place < head.size && list.distances[place] == distance;
  };
  while (is_tied() && KeyAt(list, place) < key) ++place;
  const bool is_listed = is_tied() && list.nodes[place] == other;
  if (place < kPlaces && !is_listed) {
    InsertAt(node, place, other, distance);
    const uint32_t bit = uint32_t{1} << place;
    const uint32_t before = head.gains & (bit - 1);
    head.gains = before | bit | (head.gains - before) << 1;
    if (head.size == kPlaces) {
      std::atomic_ref(head.bound)
          .store(KeyAt(list, kPlaces - 1), std::memory_order_relaxed);
    }
  }
  locked.store(false, std::memory_order_release);
}

void NearestLists::InsertAt(uint32_t node, size_t place, uint32_t other,
                            Distance distance) {
  List& list = lists_[node];
  const size_t size = std::min<size_t>(heads_[node].size + 1, kPlaces);
  const auto insert = [&](auto& values, auto value) {
    std::copy_backward(values.begin() + place, values.begin() + size - 1,
                       values.begin() + size);
    values[place] = value;
  };
  insert(list.nodes, other);
  insert(list.distances, distance);
  heads_[node].size = size;
}

void NearestLists::Truncate(uint32_t node, size_t size) {
  heads_[node].size = size;
  std::ranges::fill(std::span(lists_[node].distances).subspan(size),
                    kNoDistance);
}

}  // namespace himag
