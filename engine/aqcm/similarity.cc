#include "engine/aqcm/similarity.h"

#include <algorithm>
#include <array>
#include <iterator>
#include <map>

#include "util/status.h"

namespace himag::aqcm {
namespace {

// Loops over blocks of a fixed length are vectorised at -O2.
constexpr size_t kBlock = 8;

}  // namespace

Members Union(const Members& a, const Members& b) {
  Members result;
  std::ranges::set_union(a, b, std::back_inserter(result));
  return result;
}

Members Intersection(const Members& a, const Members& b) {
  Members result;
  std::ranges::set_intersection(a, b, std::back_inserter(result));
  return result;
}

Members Difference(const Members& a, const Members& b) {
  Members result;
  std::ranges::set_difference(a, b, std::back_inserter(result));
  return result;
}

double Similarity::Sum(uint32_t point, std::span<const uint32_t> others) const {
  const std::span<const float> row = (*this)[point];
  std::array<double, 2> sums = {};  // Two chains of additions run side by side.
  size_t i = 0;
  for (; i + 1 < others.size(); i += 2) {
    sums[0] += row[others[i]];
    sums[1] += row[others[i + 1]];
  }
  return sums[0] + sums[1] + (i < others.size() ? row[others[i]] : 0);
}

double Similarity::PairSum(std::span<const uint32_t> members) const {
  double sum = 0;
  for (size_t i = 1; i < members.size(); ++i) {
    sum += Sum(members[i], members.first(i));
  }
  return sum;
}

double Similarity::Density(const Members& members) const {
  return members.size() < 2 ? 1 : PairSum(members) / Pairs(members.size());
}

double Similarity::Contribution(uint32_t point, const Members& members) const {
  const size_t others =
      members.size() - (std::ranges::binary_search(members, point) ? 1 : 0);
  return others == 0 ? 0 : Sum(point, members) / static_cast<double>(others);
}

void Similarity::AddRow(uint32_t row, std::span<double> sums) const {
  const std::span<const float> values = (*this)[row];
  size_t i = 0;
  for (; i + kBlock <= size_; i += kBlock) {
    for (size_t k = 0; k < kBlock; ++k) sums[i + k] += values[i + k];
  }
  for (; i < size_; ++i) sums[i] += values[i];
}

std::vector<Members> Memberships(std::span<const Members> sets,
                                 uint32_t points) {
  std::vector<Members> memberships(points);
  for (uint32_t set = 0; set < sets.size(); ++set) {
    for (const uint32_t point : sets[set]) memberships[point].push_back(set);
  }
  return memberships;
}

absl::StatusOr<Similarity> Contract(const Similarity& similarity,
                                    std::span<const Members> sets,
                                    const Context& context) {
  const auto size = static_cast<uint32_t>(sets.size());
  RETURN_IF_ERROR(context.CheckMemory(
      "AQCM", static_cast<uint64_t>(Similarity::Bytes(similarity.size()) +
                                    Similarity::Bytes(size))));
  const std::vector<Members> memberships = Memberships(sets, similarity.size());
  Similarity contracted(size);
  const auto fill_row = [&](size_t row, int /*worker*/) {
    std::vector<double> sums(similarity.size());
    std::map<uint32_t, Members> overlaps;
    for (const uint32_t point : sets[row]) {
      similarity.AddRow(point, sums);
      for (const uint32_t set : memberships[point]) {
        if (set != row) overlaps[set].push_back(point);
      }
    }
    auto overlap = overlaps.begin();
    for (uint32_t set = 0; set < size; ++set) {
      double sum = 0;
      for (const uint32_t point : sets[set]) sum += sums[point];
      auto pairs = static_cast<double>(sets[row].size() * sets[set].size());
      if (overlap != overlaps.end() && overlap->first == set) {
        // Shared points were paired twice with each other, and with themselves.
        const Members& shared = (overlap++)->second;
        sum -= similarity.PairSum(shared);
        pairs -= Pairs(shared.size() + 1);
      }
      contracted[row][set] = set == row ? 0 : static_cast<float>(sum / pairs);
    }
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(ParallelFor(context, "contraction", size, fill_row));
  return contracted;
}

}  // namespace himag::aqcm
