// The class Transaction of database.h.

#include <algorithm>
#include <new>

#include "storage/database.h"
#include "storage/rocks.h"

namespace himag::storage {

Transaction::Transaction() : batch_(std::make_unique<rocksdb::WriteBatch>()) {}
Transaction::Transaction(Transaction&&) noexcept = default;
Transaction& Transaction::operator=(Transaction&&) noexcept = default;
Transaction::~Transaction() = default;

void Transaction::Reserve(size_t change_bytes) {
  if (!status_.ok()) return;
  // RocksDB aborts if it cannot grow a batch, and has no call to reserve room.
  auto& buffer = const_cast<std::string&>(batch_->Data());
  const size_t needed = buffer.size() + change_bytes;
  try {
    if (needed > buffer.capacity())
      buffer.reserve(std::max(needed, 2 * buffer.capacity()));
  } catch (const std::bad_alloc&) {
    batch_->Clear();
    buffer.shrink_to_fit();
    status_ = NoMemoryFor(needed);
  }
}

bool Transaction::MakeRoom(size_t change_bytes) {
  constexpr size_t kFramingBytes = 32;
  Reserve(change_bytes + kFramingBytes);
  largest_change_bytes_ =
      std::max(largest_change_bytes_, change_bytes + kFramingBytes);
  return status_.ok();
}

void Transaction::Put(std::string_view key, std::string_view value) {
  if (MakeRoom(key.size() + value.size()))
    status_ = FromRocks(batch_->Put(key, value));
}

void Transaction::Delete(std::string_view key) {
  if (MakeRoom(key.size())) status_ = FromRocks(batch_->Delete(key));
}

void Transaction::DeletePrefix(std::string_view prefix) {
  const std::string end = EndOf(prefix);
  if (MakeRoom(prefix.size() + end.size()))
    status_ = FromRocks(batch_->DeleteRange(prefix, end));
}

size_t Transaction::bytes() const { return batch_->GetDataSize(); }

}  // namespace himag::storage
