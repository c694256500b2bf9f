#include "storage/vector_store.h"

#include <cstring>

#include "engine/coding.h"
#include "engine/data/vectors.h"
#include "util/assert.h"
#include "util/status.h"

namespace himag::storage {
namespace {

// Cuts vectors into blocks. A block has its dimension, and then the vectors of
// revisions that follow each other.
class VectorWriter {
 public:
  VectorWriter(const GraphStore& store, Transaction& transaction)
      : table_(store.Table(GraphTable::kVectors)), transaction_(transaction) {}

  // Revisions ascend, and their vectors have one dimension until Flush().
  void Add(uint32_t revision, std::span<const float> vector) {
    // Reading one vector reads its whole block.
    constexpr size_t kVectorBlockBytes = 32 << 10;
    if (revision != end_ || block_.bytes().size() >= kVectorBlockBytes) Flush();
    if (block_.bytes().empty()) {
      first_ = revision;
      block_.Number(vector.size());
    }
    block_.Raw(BytesOfVector(vector));
    end_ = revision + 1;
  }

  void Flush() {
    if (block_.bytes().empty()) return;
    transaction_.Put(table_ / first_, block_.bytes());
    block_.Clear();
  }

 private:
  const Key table_;
  Transaction& transaction_;
  Encoder block_;
  uint32_t first_ = 0;
  uint32_t end_ = 0;
};

}  // namespace

void AppendVectors(const GraphStore& store, const NodeLog& nodes,
                   uint32_t first,
                   std::span<const std::span<const float>> vectors,
                   Transaction& transaction) {
  if (vectors.empty()) return;
  // The spare room is for the keys, and for the rest of the transaction.
  const size_t bytes = vectors.size() * vectors.front().size_bytes();
  transaction.Reserve(bytes + bytes / 16);
  VectorWriter writer(store, transaction);
  auto next = vectors.begin();
  for (uint32_t index = first; index < nodes.revision_count(); ++index) {
    if (!nodes.revision(index).has_vector()) continue;
    ASSERT(next != vectors.end());
    writer.Add(index, *next++);
  }
  ASSERT(next == vectors.end());
  writer.Flush();
}

absl::Status EraseVectors(const GraphStore& store,
                          std::span<const uint32_t> revisions,
                          Transaction& transaction) {
  VectorReader reader(store);
  VectorWriter writer(store, transaction);
  for (auto next = revisions.begin(); next != revisions.end();) {
    ASSIGN_OR_RETURN(const std::span<const float> doomed, reader.Read(*next));
    if (doomed.empty()) {  // Damage has taken it already.
      ++next;
      continue;
    }
    transaction.Delete(store.Table(GraphTable::kVectors) / reader.first());
    for (uint32_t index = reader.first(); index < reader.end(); ++index) {
      if (next != revisions.end() && *next == index) {
        ++next;
        continue;
      }
      ASSIGN_OR_RETURN(const std::span<const float> kept, reader.Read(index));
      writer.Add(index, kept);
    }
    writer.Flush();
  }
  return absl::OkStatus();
}

absl::Status VectorReader::Load(std::string_view key, std::string_view block) {
  Decoder in(block);
  const size_t dimension = in.Below(kMostDimensions + 1);
  const size_t vector_bytes = dimension * sizeof(float);
  // The dimension takes fewer bytes than a vector does.
  const size_t count = dimension == 0 ? 0 : block.size() / vector_bytes;
  const std::string_view bytes = in.Raw(count * vector_bytes);
  in.Require(count > 0);
  RETURN_IF_ERROR(in.Finish("a block of vectors"));
  numbers_.resize(count * dimension);
  std::memcpy(numbers_.data(), bytes.data(), bytes.size());
  dimension_ = dimension;
  first_ = Key::LastNumber(key);
  end_ = first_ + count;
  return absl::OkStatus();
}

absl::StatusOr<std::span<const float>> VectorReader::Read(uint32_t revision) {
  const auto is_loaded = [&] { return first_ <= revision && revision < end_; };
  if (!is_loaded()) {
    const Key table = store_.Table(GraphTable::kVectors);
    RETURN_IF_ERROR(store_.database().VisitFloor(
        table, table / revision,
        [&](std::string_view key, std::string_view block) {
          return Load(key, block);
        }));
  }
  if (!is_loaded()) return std::span<const float>();
  return std::span<const float>(numbers_).subspan(
      (revision - first_) * dimension_, dimension_);
}

}  // namespace himag::storage
