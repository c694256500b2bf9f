#include "engine/vectors/vector_table.h"

#include <algorithm>

#include "engine/buffer.h"
#include "engine/graph.h"
#include "util/status.h"

namespace himag {

absl::Status VectorTable::Update(const NodeLog& nodes, const Vectors& vectors,
                                 const Context& context, uint64_t other_bytes) {
  std::vector<uint32_t> revisions(nodes.node_limit());
  for (uint32_t node = 0; node < revisions.size(); ++node)
    revisions[node] = nodes.Current(node);
  return Update(revisions, vectors, context, other_bytes);
}

absl::Status VectorTable::Update(std::span<const uint32_t> revisions,
                                 const Vectors& vectors, const Context& context,
                                 uint64_t other_bytes) {
  const VectorSpace space{vectors.metric(), vectors.dimension()};
  const bool is_wasteful = held_rows_ > size_ + size_ / 2;
  if (space != space_ || is_wasteful) *this = {};
  space_ = space;
  const std::vector<uint32_t> unread = TakeChanges(revisions);
  if (space.dimension == 0) return absl::OkStatus();
  RETURN_IF_ERROR(context.CheckMemory(
      "reading vectors",
      other_bytes + bytes() + unread.size() * space.row_bytes()));

  constexpr size_t kRowsPerBlock = 1024;
  std::vector<Block> blocks((unread.size() + kRowsPerBlock - 1) /
                            kRowsPerBlock);
  std::vector<std::unique_ptr<Vectors>> readers(context.threads);
  for (std::unique_ptr<Vectors>& reader : readers) reader = vectors.Clone();
  const auto read = [&](size_t task, int worker) {
    const size_t begin = task * kRowsPerBlock;
    const size_t count = std::min(kRowsPerBlock, unread.size() - begin);
    return ReadBlock(std::span(unread).subspan(begin, count), *readers[worker],
                     blocks[task]);
  };
  RETURN_IF_ERROR(ParallelFor(context, "reading vectors", blocks.size(), read));
  for (const Block& block : blocks) {
    const size_t rows = block->size() / space.row_bytes();
    size_ += rows;
    held_rows_ += rows;
    if (rows > 0) blocks_.push_back(block);
  }
  return absl::OkStatus();
}

uint64_t VectorTable::bytes() const {
  return rows_.size() * (sizeof(VectorRow) + sizeof(uint32_t)) +
         held_rows_ * space_.row_bytes();
}

std::vector<VectorRow> VectorTable::RowsOf(
    std::span<const uint32_t> nodes) const {
  std::vector<VectorRow> rows(nodes.size());
  for (size_t place = 0; place < nodes.size(); ++place)
    rows[place] = rows_[nodes[place]];
  return rows;
}

std::vector<uint32_t> VectorTable::WithVectors(
    std::vector<uint32_t> nodes) const {
  std::erase_if(nodes, [&](uint32_t node) { return rows_[node] == nullptr; });
  return nodes;
}

std::vector<uint32_t> VectorTable::TakeChanges(
    std::span<const uint32_t> revisions) {
  revisions_.resize(revisions.size(), kNone);
  rows_.resize(revisions.size());
  std::vector<uint32_t> unread;
  for (uint32_t node = 0; node < revisions.size(); ++node) {
    if (revisions_[node] == revisions[node]) continue;
    revisions_[node] = revisions[node];
    if (rows_[node] != nullptr) --size_;
    rows_[node] = nullptr;
    if (revisions[node] != kNone) unread.push_back(node);
  }
  std::ranges::sort(unread, {}, [&](uint32_t node) { return revisions[node]; });
  return unread;
}

absl::Status VectorTable::ReadBlock(std::span<const uint32_t> nodes,
                                    Vectors& vectors, Block& block) {
  const size_t row_bytes = space_.row_bytes();
  Buffer<std::byte> rows(nodes.size() * row_bytes);
  std::vector<uint32_t> owners;
  for (const uint32_t node : nodes) {
    ASSIGN_OR_RETURN(const std::span<const float> vector,
                     vectors.Read(revisions_[node]));
    if (vector.empty()) continue;
    if (vector.size() != space_.dimension) {
      return DataLoss("the store is damaged: a vector has {} numbers, not {}",
                      vector.size(), space_.dimension);
    }
    space_.Encode(vector, &rows[owners.size() * row_bytes]);
    owners.push_back(node);
  }
  block = std::make_shared<const std::vector<std::byte>>(
      rows.data(), rows.data() + owners.size() * row_bytes);
  for (size_t place = 0; place < owners.size(); ++place)
    rows_[owners[place]] = &(*block)[place * row_bytes];
  return absl::OkStatus();
}

}  // namespace himag
