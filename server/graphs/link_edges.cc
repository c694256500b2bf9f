#include "server/graphs/link_edges.h"

#include "server/base/reservation.h"
#include "storage/graph_codec.h"
#include "util/status.h"

namespace himag {

absl::Status LinkEdges::ForEachBlock(uint64_t count, uint32_t group_limit,
                                     Visitor visit) const {
  EdgeList edges;
  for (uint64_t done = 0; done < count; done += edges.size()) {
    const absl::StatusOr<std::string> block = ReadBlock(done);
    edges.clear();
    if (!absl::IsNotFound(block.status())) {
      RETURN_IF_ERROR(block.status());
      RETURN_IF_ERROR(storage::DecodeEdges(*block, group_limit, edges));
    }
    if (edges.empty() || done + edges.size() > count) {
      return DataLoss("the store is damaged: a table has {} edges, not {}",
                      done + edges.size(), count);
    }
    RETURN_IF_ERROR(visit(edges));
  }
  return absl::OkStatus();
}

absl::StatusOr<std::string> LinkEdges::ReadBlock(uint64_t first_edge) const {
  const storage::Key key = tables_.edges() / first_edge;
  const MutexLock lock(mutex_);
  if (!detached_) return tables_.database().Get(key);
  if (!detached_->ok()) {
    return Aborted(
        "the edges were replaced while they were read ({}); try again",
        MessageOf(detached_->status()));
  }
  const auto found = (*detached_)->find(std::string_view(key));
  if (found == (*detached_)->end()) return NotFound("there is no such block");
  return found->second;
}

absl::StatusOr<LinkEdges::Blocks> LinkEdges::ReadAll(uint64_t count) const {
  constexpr uint64_t kPackedBytesPerEdge = 5;
  Reservation memory;
  RETURN_IF_ERROR(
      memory.Add("keeping edges for an export", count * kPackedBytesPerEdge));
  Blocks blocks;
  RETURN_IF_ERROR(tables_.database().Scan(
      tables_.edges(), [&](std::string_view key, std::string_view block) {
        blocks.emplace(key, block);
        return absl::OkStatus();
      }));
  return blocks;
}

void LinkEdges::Detach(uint64_t count) {
  absl::StatusOr<Blocks> blocks = ReadAll(count);
  const MutexLock lock(mutex_);
  detached_ = std::move(blocks);
}

}  // namespace himag
