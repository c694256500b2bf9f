#include "storage/tables.h"

#include <memory>
#include <mutex>

#include "engine/context.h"
#include "storage/graph_codec.h"

namespace himag::storage {

void AppendEdges(const Key& table, uint64_t stored, std::span<const Edge> edges,
                 int threads, Transaction& transaction) {
  constexpr size_t kEdgesPerBlock = 1 << 15;
  std::mutex mutex;
  std::vector<std::unique_ptr<Encoder>> encoders(threads);
  const size_t blocks = (edges.size() + kEdgesPerBlock - 1) / kEdgesPerBlock;
  ParallelFor(threads, blocks, [&](size_t block, int worker) {
    if (!encoders[worker]) encoders[worker] = std::make_unique<Encoder>();
    Encoder& out = *encoders[worker];
    const size_t begin = block * kEdgesPerBlock;
    out.Clear();
    EncodeEdges(
        edges.subspan(begin, std::min(kEdgesPerBlock, edges.size() - begin)),
        out);
    const std::lock_guard lock(mutex);
    transaction.Put(table / (stored + begin), out.bytes());
  });
}

absl::Status ReadEdges(const Database& database, const Key& table,
                       uint64_t stored, uint32_t vertex_limit,
                       EdgeList& edges) {
  const size_t before = edges.size();
  edges.reserve(before + stored);
  RETURN_IF_ERROR(
      database.Scan(table, [&](std::string_view, std::string_view block) {
        return DecodeEdges(block, vertex_limit, edges);
      }));
  if (edges.size() - before == stored) return absl::OkStatus();
  return DataLoss("the store is damaged: a table has {} edges, not {}",
                  edges.size() - before, stored);
}

}  // namespace himag::storage
