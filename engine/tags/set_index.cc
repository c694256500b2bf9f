#include "engine/tags/set_index.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/context.h"

namespace himag {
namespace {

constexpr uint32_t kSetsPerTask = 2048;
constexpr uint32_t kMostBitsPerTag = 8;
// Bounds err by this much on the safe side, so rounding never loses an edge.
constexpr double kSafely = 1 - 1e-9;

}  // namespace

void SetIndex::Extend(const TagSets& sets, const Similarity& similarity,
                      int threads) {
  if (sets.size() == entries_.size()) return;
  // The recent segment is built anew each time, so it must stay small.
  const bool rebuild = sets.size() - settled_ > settled_ / 4;
  if (rebuild) {
    entries_.clear();
    ordered_tags_.clear();
    ChooseOrder(sets, similarity);
  }
  frequencies_.resize(similarity.tag_count());

  const auto first = static_cast<uint32_t>(entries_.size());
  entries_.resize(sets.size());
  sizes_.resize(sets.size());
  size_t begin = ordered_tags_.size();
  for (uint32_t set = first; set < sets.size(); ++set) {
    entries_[set].begin = begin;
    begin += sets[set].size();
  }
  ordered_tags_.resize(begin);
  const size_t tasks = (sets.size() - first) / kSetsPerTask + 1;
  ParallelFor(threads, tasks, [&](size_t task, int /*worker*/) {
    std::vector<uint64_t> keys;
    const auto start = static_cast<uint32_t>(first + task * kSetsPerTask);
    const uint32_t end = std::min(start + kSetsPerTask, sets.size());
    for (uint32_t set = start; set < end; ++set) {
      Describe(set, sets[set], similarity, keys);
    }
  });

  if (rebuild) {
    segments_ = {};
    segments_[0] = BuildSegment(0, similarity.tag_count(), threads);
    settled_ = sets.size();
  } else {
    segments_[1] = BuildSegment(settled_, similarity.tag_count(), threads);
  }
}

void SetIndex::ChooseOrder(const TagSets& sets, const Similarity& similarity) {
  frequencies_.assign(similarity.tag_count(), 0);
  for (uint32_t set = 0; set < sets.size(); ++set) {
    for (const uint32_t tag : sets[set]) ++frequencies_[tag];
  }
  // A tag turns on a bit for each whole weight_per_bit_ in its weight. Unequal
  // weights need smaller steps, or light tags would count for nothing.
  uint64_t total = 0;
  uint32_t lightest = kNone;
  for (uint32_t tag = 0; tag < frequencies_.size(); ++tag) {
    if (frequencies_[tag] == 0) continue;
    total += uint64_t{frequencies_[tag]} * similarity.WeightOf(tag);
    lightest = std::min(lightest, similarity.WeightOf(tag));
  }
  const uint64_t mean = total / std::max<size_t>(sets.total_size(), 1);
  weight_per_bit_ = std::max<uint32_t>(lightest, mean / 2);
}

void SetIndex::Describe(uint32_t set, std::span<const uint32_t> tags,
                        const Similarity& similarity,
                        std::vector<uint64_t>& keys) {
  Entry& entry = entries_[set];
  entry.signature.bits = {};
  keys.clear();
  for (const uint32_t tag : tags) {
    keys.push_back(uint64_t{frequencies_[tag]} << 32 | tag);
    const uint32_t bits =
        std::min(similarity.WeightOf(tag) / weight_per_bit_, kMostBitsPerTag);
    uint64_t hash = (tag + 1) * uint64_t{0x9E3779B97F4A7C15};
    for (uint32_t i = 0; i < bits; ++i, hash <<= 7) {
      entry.signature.bits[hash >> 62] |= 1U << (hash >> 57 & 31);
    }
  }
  std::ranges::sort(keys);

  // Sets of sizes a and b are similar if they share `share` * (a + b + R).
  const double threshold = similarity.threshold() * kSafely;
  const double share = threshold / (1 + threshold);
  const double regularizer = similarity.regularizer();
  sizes_[set] = similarity.SizeOf(tags);
  const auto size = static_cast<double>(sizes_[set]);
  const double unshared = size - share * (2 * size + regularizer);
  entry.signature.slack = static_cast<int32_t>(std::clamp(
      std::ceil(unshared / weight_per_bit_ * (1 << Signature::kSlackShift)),
      -1e9, 1e9));

  entry.head = entry.prefix = 0;
  double remaining = size;
  for (const uint64_t key : keys) {
    if (remaining < threshold * (size + regularizer)) break;
    if (remaining >= share * (2 * size + regularizer)) ++entry.head;
    const auto tag = static_cast<uint32_t>(key);
    ordered_tags_[entry.begin + entry.prefix++] = tag;
    remaining -= similarity.WeightOf(tag);
  }
}

SetIndex::Segment SetIndex::BuildSegment(uint32_t begin, uint32_t tag_count,
                                         int threads) const {
  const auto list_of = [&](const Entry& entry, uint32_t i) {
    return 2 * size_t{ordered_tags_[entry.begin + i]} +
           (i >= entry.head ? 1 : 0);
  };
  // The numbers of the sets are sorted into lists first, because they are small
  // enough to scatter. The signatures are then written in order.
  Segment segment;
  std::vector<uint32_t>& begins = segment.begins;
  begins.resize(2 * size_t{tag_count} + 1);
  for (const Entry& entry : std::span(entries_).subspan(begin)) {
    for (uint32_t i = 0; i < entry.prefix; ++i) ++begins[list_of(entry, i)];
  }
  std::partial_sum(begins.begin(), begins.end(), begins.begin());
  Buffer<uint32_t> numbers(begins.back());
  for (auto set = static_cast<uint32_t>(entries_.size()); set-- > begin;) {
    const Entry& entry = entries_[set];
    for (uint32_t i = 0; i < entry.prefix; ++i) {
      numbers[--begins[list_of(entry, i)]] = set;
    }
  }

  segment.words.resize(numbers.size() * kPlanes + kScanPadding);
  std::fill_n(segment.words.end() - kScanPadding, kScanPadding, 0);
  constexpr size_t kListsPerTask = 4096;
  const size_t lists = begins.size() - 1;
  ParallelFor(threads, lists / kListsPerTask + 1, [&](size_t task, int) {
    const size_t end = std::min(lists, (task + 1) * kListsPerTask);
    for (size_t list = task * kListsPerTask; list < end; ++list) {
      const size_t size = begins[list + 1] - begins[list];
      uint32_t* word = &segment.words[begins[list] * kPlanes];
      for (size_t i = 0; i < size; ++i, ++word) {
        word[0] = numbers[begins[list] + i];
        const Signature& signature = entries_[word[0]].signature;
        word[size] = static_cast<uint32_t>(signature.slack);
        for (int k = 0; k < Signature::kWords; ++k) {
          word[(2 + k) * size] = signature.bits[k];
        }
      }
    }
  });
  return segment;
}

std::span<uint32_t> SetIndex::Candidates(uint32_t set, uint32_t limit,
                                         Buffer<uint32_t>& buffer) const {
  const Entry& entry = entries_[set];
  size_t count = 0;
  for (const Segment& segment : segments_) {
    for (uint32_t i = 0; i < entry.prefix; ++i) {
      const size_t heads = 2 * size_t{ordered_tags_[entry.begin + i]};
      if (heads + 2 >= segment.begins.size()) continue;
      const size_t last = heads + (i < entry.head ? 1 : 0);
      for (size_t list = heads; list <= last; ++list) {
        const size_t begin = segment.begins[list];
        const size_t size = segment.begins[list + 1] - begin;
        if (size == 0) continue;
        if (buffer.size() < count + size + kScanPadding) {
          buffer.resize(2 * (count + size + kScanPadding));
        }
        count +=
            ScanSignatures(entry.signature, &segment.words[begin * kPlanes],
                           size, limit, &buffer[count]);
      }
    }
  }
  return {buffer.data(), count};
}

}  // namespace himag
