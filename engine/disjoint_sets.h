// Union-find.

#ifndef HIMAG_ENGINE_DISJOINT_SETS_H_
#define HIMAG_ENGINE_DISJOINT_SETS_H_

#include <cstdint>
#include <numeric>
#include <utility>
#include <vector>

namespace himag {

class DisjointSets {
 public:
  explicit DisjointSets(uint32_t count) : parents_(count), ranks_(count) {
    std::iota(parents_.begin(), parents_.end(), 0);
  }

  uint32_t Find(uint32_t item) {
    while (parents_[item] != item) {
      const uint32_t grandparent = parents_[parents_[item]];
      parents_[item] = grandparent;
      item = grandparent;
    }
    return item;
  }

  bool Connected(uint32_t a, uint32_t b) {
    return parents_[a] == parents_[b] || Find(a) == Find(b);
  }

  // Returns whether they were apart.
  bool Unite(uint32_t a, uint32_t b) {
    a = Find(a);
    b = Find(b);
    if (a == b) return false;
    if (ranks_[a] < ranks_[b]) std::swap(a, b);
    if (ranks_[a] == ranks_[b]) ++ranks_[a];
    parents_[b] = a;
    return true;
  }

 private:
  std::vector<uint32_t> parents_;
  std::vector<uint8_t> ranks_;
};

}  // namespace himag

#endif  // HIMAG_ENGINE_DISJOINT_SETS_H_
