// The engine's Vectors, on a graph's tables, and what they must be like.

#ifndef HIMAG_SERVER_GRAPHS_STORED_VECTORS_H_
#define HIMAG_SERVER_GRAPHS_STORED_VECTORS_H_

#include <cstdint>
#include <memory>
#include <span>

#include "engine/data/node_log.h"
#include "engine/data/vectors.h"
#include "storage/vector_store.h"

namespace himag {

Metric MetricOf(const storage::VectorsRecord& graph);

// Checks what must hold of a vector in any graph.
absl::Status CheckVector(std::span<const float> vector);
// Checks it against the dimension and the metric of a graph.
absl::Status CheckVectorFits(std::span<const float> vector, size_t dimension,
                             Metric metric);

// Reads the store as it is now, so an erased revision has no vector. Nor has
// one of another dimension, which only a rollback leaves in the log. Not
// thread-safe.
class StoredVectors final : public Vectors {
 public:
  // `nodes` must outlive the vectors and their clones. `record` is of the same
  // version.
  StoredVectors(const storage::GraphStore& store, const NodeLog& nodes,
                const storage::VectorsRecord& record)
      : nodes_(nodes),
        dimension_(record.dimension()),
        metric_(MetricOf(record)),
        reader_(store) {}

  uint32_t dimension() const override { return dimension_; }
  Metric metric() const override { return metric_; }
  absl::StatusOr<std::span<const float>> Read(uint32_t revision) override;
  std::unique_ptr<Vectors> Clone() const override {
    return std::make_unique<StoredVectors>(*this);
  }

 private:
  const NodeLog& nodes_;
  const uint32_t dimension_;
  const Metric metric_;
  storage::VectorReader reader_;
};

}  // namespace himag

#endif  // HIMAG_SERVER_GRAPHS_STORED_VECTORS_H_
