// Reading and writing the kinds of value that several tables hold.

#ifndef HIMAG_STORAGE_TABLES_H_
#define HIMAG_STORAGE_TABLES_H_

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/graph.h"
#include "storage/database.h"
#include "storage/keys.h"
#include "storage/records.pb.h"
#include "util/status.h"

namespace himag::storage {

template <typename Record>
absl::StatusOr<Record> ParseRecord(std::string_view bytes) {
  Record record;
  if (record.ParseFromArray(bytes.data(), static_cast<int>(bytes.size())))
    return record;
  return DataLoss("the store is damaged: cannot read a {}",
                  record.GetTypeName());
}

// NOT_FOUND if there is none.
template <typename Record>
absl::StatusOr<Record> GetRecord(const Database& database,
                                 std::string_view key) {
  ASSIGN_OR_RETURN(const std::string bytes, database.Get(key));
  return ParseRecord<Record>(bytes);
}

// In the order of their keys.
template <typename Record>
absl::StatusOr<std::vector<Record>> ScanRecords(const Database& database,
                                                std::string_view prefix) {
  std::vector<Record> records;
  RETURN_IF_ERROR(
      database.Scan(prefix, [&](std::string_view, std::string_view bytes) {
        ASSIGN_OR_RETURN(records.emplace_back(), ParseRecord<Record>(bytes));
        return absl::OkStatus();
      }));
  return records;
}

// Adds `edges` to `table`, which has `stored` already, in blocks that keep
// their order.
void AppendEdges(const Key& table, uint64_t stored, std::span<const Edge> edges,
                 int threads, Transaction& transaction);

// Appends the edges of `table`, which must be `stored` in all, to `edges`.
absl::Status ReadEdges(const Database& database, const Key& table,
                       uint64_t stored, uint32_t vertex_limit, EdgeList& edges);

}  // namespace himag::storage

#endif  // HIMAG_STORAGE_TABLES_H_
