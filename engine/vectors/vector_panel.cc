#include "engine/vectors/vector_panel.h"

#include <algorithm>
#include <cstring>
#include <memory>
#include <utility>

#include "engine/vectors/kernels.h"
#include "util/assert.h"

namespace himag {

VectorPanel::VectorPanel(const VectorSpace& space,
                         std::vector<VectorRow> members)
    : space_(space), members_(std::move(members)) {
  ASSERT(!members_.empty());
  constexpr size_t kAlignment = 64;
  constexpr size_t kWordBytes = VectorSpace::kWordBytes;
  const size_t words = space.words();
  const size_t padded = (size() + kStripWidth - 1) / kStripWidth * kStripWidth;
  storage_.resize(padded * words + kAlignment / kWordBytes);
  void* start = storage_.data();
  size_t room = storage_.size() * kWordBytes;
  std::align(kAlignment, padded * space.row_bytes(), start, room);
  strips_ = {static_cast<int32_t*>(start), padded * words};

  constexpr size_t kRowsAhead = 2;
  for (size_t place = 0; place < padded; ++place) {
    if (place + kRowsAhead < size())
      space.Prefetch(members_[place + kRowsAhead]);
    const VectorRow row = members_[std::min(place, size() - 1)];
    const size_t column = place % kStripWidth;
    int32_t* const out = &strips_[(place - column) * words + column];
    for (size_t word = 0; word < words; ++word)
      std::memcpy(out + word * kStripWidth, row + word * kWordBytes,
                  kWordBytes);
  }
}

size_t VectorPanel::BestSize(const VectorSpace& space) {
  constexpr size_t kBytes = 400'000;
  constexpr size_t kMostStrips = 16;
  const size_t strips = kBytes / (kStripWidth * space.row_bytes());
  return kStripWidth * std::clamp<size_t>(strips, 1, kMostStrips);
}

void VectorPanel::Measure(std::span<const VectorRow> queries,
                          Visitor visit) const {
  const size_t padded = width();
  Buffer<Distance> all_distances(kQueriesAtOnce * padded);
  for (size_t first = 0; first < queries.size(); first += kQueriesAtOnce) {
    const size_t count = std::min(kQueriesAtOnce, queries.size() - first);
    QueryRows rows;
    for (size_t query = 0; query < kQueriesAtOnce; ++query) {
      rows[query] = queries[first + std::min(query, count - 1)];
      const size_t next = first + kQueriesAtOnce + query;
      if (next < queries.size()) space_.Prefetch(queries[next]);
    }
    const bool has_gaps =
        MeasureStrips(space_, rows, strips_, all_distances.data());
    for (size_t query = 0; query < count; ++query) {
      const std::span distances(&all_distances[query * padded], padded);
      for (size_t place = 0; has_gaps && place < size(); ++place) {
        if (distances[place] != kUnmeasured) continue;
        distances[place] = space_.Between(rows[query], members_[place]);
      }
      std::ranges::fill(distances.subspan(size()), kNoDistance);
      visit(first + query, distances);
    }
  }
}

}  // namespace himag
