// An ordered, durable map of strings: the little of RocksDB that the rest of
// the code sees.

#ifndef HIMAG_STORAGE_DATABASE_H_
#define HIMAG_STORAGE_DATABASE_H_

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"

namespace rocksdb {
class DB;
class Env;
class WriteBatch;
}  // namespace rocksdb

namespace himag::storage {

// Raised with every change that an older program could misread.
inline constexpr int kFormatVersion = 1;

// Changes that are written together, in order, or not at all.
class Transaction {
 public:
  Transaction();
  Transaction(Transaction&&) noexcept;
  Transaction& operator=(Transaction&&) noexcept;
  ~Transaction();

  void Put(std::string_view key, std::string_view value);
  void Delete(std::string_view key);
  void DeletePrefix(std::string_view prefix);

  size_t bytes() const;

 private:
  friend class Database;

  std::unique_ptr<rocksdb::WriteBatch> batch_;
  absl::Status status_;  // The first failure to add a change.
};

struct DatabaseOptions {
  std::string path;  // Empty for a store that lives in memory.
};

// Thread-safe.
class Database {
 public:
  using Visitor = absl::FunctionRef<absl::Status(std::string_view key,
                                                 std::string_view value)>;

  // Creates the store if it is missing. Fails if it is in use, damaged or of a
  // later format.
  static absl::StatusOr<std::unique_ptr<Database>> Open(
      const DatabaseOptions& options);

  ~Database();

  // NOT_FOUND if there is no such key.
  absl::StatusOr<std::string> Get(std::string_view key) const;

  // Visits the keys that start with `prefix`, in order and as of one moment,
  // until `visit` fails.
  absl::Status Scan(std::string_view prefix, Visitor visit) const;

  // Visits the last key, if any, that starts with `prefix` and is at most
  // `key`.
  absl::Status VisitFloor(std::string_view prefix, std::string_view key,
                          Visitor visit) const;

  // The transaction is on disk when this succeeds.
  absl::Status Write(const Transaction& transaction);

  // Removes from disk what has been deleted or overwritten under `prefix`.
  absl::Status Scrub(std::string_view prefix);

 private:
  Database() = default;

  absl::Status CheckFormat();

  std::unique_ptr<rocksdb::Env> memory_;  // Set if the store lives there.
  std::unique_ptr<rocksdb::DB> db_;
};

}  // namespace himag::storage

#endif  // HIMAG_STORAGE_DATABASE_H_
