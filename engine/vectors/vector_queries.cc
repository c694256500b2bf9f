#include "engine/vectors/vector_queries.h"

#include <algorithm>
#include <memory>
#include <optional>
#include <utility>

#include "engine/ranks.h"
#include "engine/vectors/vector_cells.h"
#include "engine/vectors/vector_edges.h"
#include "engine/vectors/vector_linker.h"
#include "util/mutex.h"
#include "util/status.h"

namespace himag {
namespace {

// Depends only on the vectors and their ids, and not on the history of links.
class QueryIndex {
 public:
  explicit QueryIndex(VectorTable table) : table_(std::move(table)) {}

  absl::Status Build(const NodeLog& nodes, const Vectors& vectors) {
    const Context context;
    RETURN_IF_ERROR(table_.Update(nodes, vectors, context));
    sorted_ = table_.WithVectors(IdOrder().Sort(nodes));
    ranks_ = RanksOf(sorted_, nodes.node_limit());
    if (sorted_.size() > 2 * kLeastReach) {
      std::vector<uint32_t> cell_of(nodes.node_limit(), kNone);
      ASSIGN_OR_RETURN(cells_,
                       VectorCells::Make(table_, sorted_, cell_of, context));
    }
    weights_.emplace(table_.space().metric, SampleScales());
    return absl::OkStatus();
  }

  std::vector<Neighbor> Nearest(std::span<const float> vector,
                                size_t limit) const {
    std::vector<std::byte> row(table_.space().row_bytes());
    table_.space().Encode(vector, row.data());
    std::vector<Neighbor> neighbors;
    for (const auto& [distance, rank] : Search(row.data(), limit)) {
      const double similarity = weights_->At(distance);
      if (similarity <= 0) break;
      const bool linked = neighbors.size() < kVectorNeighbors;
      neighbors.push_back({sorted_[rank], similarity, linked});
    }
    return neighbors;
  }

 private:
  using Found = std::pair<Distance, uint32_t>;  // With the rank of a node.

  // The nearest first.
  std::vector<Found> Search(VectorRow query, size_t limit) const {
    constexpr size_t kRowsAhead = 4;
    const VectorSpace& space = table_.space();
    const std::vector<uint32_t> nodes = Candidates(query, limit);
    std::vector<Found> found(nodes.size());
    for (size_t place = 0; place < nodes.size(); ++place) {
      if (place + kRowsAhead < nodes.size())
        space.Prefetch(table_.RowOf(nodes[place + kRowsAhead]));
      const uint32_t node = nodes[place];
      found[place] = {space.Between(query, table_.RowOf(node)), ranks_[node]};
    }
    limit = std::min(limit, found.size());
    std::ranges::partial_sort(found, found.begin() + limit);
    found.resize(limit);
    return found;
  }

  std::vector<uint32_t> Candidates(VectorRow query, size_t limit) const {
    if (!cells_) return sorted_;
    std::vector<uint32_t> nodes;
    const auto gather = [&](size_t /*query*/, std::span<const uint32_t> cells) {
      for (const uint32_t cell : cells) {
        const std::span<const uint32_t> members = cells_->MembersOf(cell);
        nodes.insert(nodes.end(), members.begin(), members.end());
      }
    };
    cells_->FindNearCells({&query, 1}, std::max<size_t>(kLeastReach, limit),
                          gather);
    return nodes;
  }

  std::vector<Distance> SampleScales() const {
    constexpr size_t kSampleSize = 256;
    if (table_.space().metric == Metric::kCosine) return {};
    std::vector<Distance> scales;
    for (const uint32_t node : SpreadSample(sorted_, kSampleSize)) {
      std::vector<Distance> distances;  // It finds itself, as a copy.
      for (const Found& found :
           Search(table_.RowOf(node), kVectorNeighbors + 1))
        distances.push_back(found.first);
      scales.push_back(VectorWeights::ScaleAround(distances));
    }
    return scales;
  }

  VectorTable table_;
  std::vector<uint32_t> sorted_;  // The nodes with a vector, by id.
  std::vector<uint32_t> ranks_;   // By node: its place in `sorted_`.
  std::optional<VectorCells> cells_;
  std::optional<VectorWeights> weights_;
};

// An index whose building may fail, and is then tried again by the next query.
class LazyQueryIndex {
 public:
  LazyQueryIndex() = default;
  explicit LazyQueryIndex(VectorTable table) : table_(std::move(table)) {}

  absl::StatusOr<const QueryIndex*> Get(const LinkInput& input) const {
    const MutexLock lock(mutex_);
    if (index_ == nullptr) {
      auto index = std::make_unique<QueryIndex>(std::exchange(table_, {}));
      RETURN_IF_ERROR(index->Build(input.nodes, *input.vectors));
      index_ = std::move(index);
    }
    return index_.get();
  }

 private:
  mutable Mutex mutex_;
  mutable VectorTable table_ GUARDED_BY(mutex_);  // What is already read.
  mutable std::unique_ptr<const QueryIndex> index_ GUARDED_BY(mutex_);
};

}  // namespace

void SetVectorsForQueries(const VectorTable& table, const IndexCache& indexes) {
  indexes.Get<LazyQueryIndex>(table);
}

absl::StatusOr<std::vector<Neighbor>> NearestByVector(
    const LinkInput& input, const IndexCache& indexes,
    std::span<const float> vector, size_t limit) {
  if (vector.empty() || input.vectors->dimension() == 0)
    return std::vector<Neighbor>();
  if (vector.size() != input.vectors->dimension()) {
    return InvalidArgument("the vector has {} numbers, but the graph's have {}",
                           vector.size(), input.vectors->dimension());
  }
  ASSIGN_OR_RETURN(const QueryIndex* index,
                   indexes.Get<LazyQueryIndex>().Get(input));
  return index->Nearest(vector, limit);
}

}  // namespace himag
