// Opening stores of other formats or with a damaged log, and writing to a store
// while memory is short.

#include <gmock/gmock.h>
#include <malloc.h>
#include <rocksdb/db.h>
#include <sys/resource.h>

#include <filesystem>
#include <fstream>
#include <random>
#include <vector>

#include "storage/backup.h"
#include "storage/database.h"
#include "storage/keys.h"
#include "storage/store_files.h"
#include "tests/support/testing.h"
#include "util/file.h"

namespace himag::storage {
namespace {

namespace fs = std::filesystem;
using enum absl::StatusCode;

absl::Status Put(Database& database, std::string_view key,
                 std::string_view value) {
  Transaction transaction;
  transaction.Put(key, value);
  return database.Write(transaction);
}

int CountKeys(const Database& database, std::string_view prefix) {
  int count = 0;
  Must(database.Scan(prefix, [&](std::string_view, std::string_view) {
    ++count;
    return absl::OkStatus();
  }));
  return count;
}

// Read past Database, which would migrate the store.
std::string StoredFormat(const std::string& path) {
  rocksdb::DB* opened = nullptr;
  EXPECT_TRUE(rocksdb::DB::OpenForReadOnly({}, path, &opened).ok());
  const std::unique_ptr<rocksdb::DB> db(opened);
  std::string format;
  EXPECT_TRUE(db != nullptr && db->Get({}, kFormatKey, &format).ok());
  return format;
}

absl::Status RestoreBackupOfFormat(int format, const std::string& path) {
  const auto original = Must(Database::Open({}));
  Must(Put(*original, "k", "kept"));
  Must(Put(*original, kFormatKey, std::to_string(format)));
  std::string backup;
  Must(WriteBackup(*original, [&](std::string_view part) {
    backup += part;
    return absl::OkStatus();
  }));
  std::string_view rest = backup;
  return RestoreBackup([&] { return std::exchange(rest, {}); }, {path});
}

TEST(FormatTest, ARestoreKeepsItsFormatUntilItIsOpened) {
  const ScratchDir folder;
  Must(RestoreBackupOfFormat(1, folder.path()));
  EXPECT_EQ(StoredFormat(folder.path()), "1");
  EXPECT_EQ(Must(Must(Database::Open({folder.path()}))->Get("k")), "kept");
  EXPECT_EQ(StoredFormat(folder.path()), std::to_string(kFormatVersion));
}

TEST(FormatTest, ABackupOfALaterFormatIsRefused) {
  const ScratchDir folder;
  EXPECT_THAT(RestoreBackupOfFormat(kFormatVersion + 1, folder.path()),
              IsError(kFailedPrecondition, "use a newer himag"));
  EXPECT_FALSE(fs::exists(folder.path()));
}

// The parameter is the size of each of three writes.
class TornLogTest : public testing::TestWithParam<int> {
 protected:
  TornLogTest() {
    const ScratchDir running;
    const auto database = Must(Database::Open({running.path()}));
    const fs::path log = NumberedFiles(running.path(), ".log").back();
    for (const char* key : {"k1", "k2", "k3"}) {
      starts_.push_back(fs::file_size(log));
      std::string value(GetParam(), '\0');
      for (char& byte : value) byte = static_cast<char>(1 + random_() % 255);
      Must(Put(*database, key, value));
    }
    fs::copy(running.path(), crashed_.path());
    log_name_ = log.filename();
    log_ = Must(ReadFile(log));
  }

  // How many writes the store has if its log is `log`.
  absl::StatusOr<int> WritesWith(const std::string& log, bool drop) const {
    const ScratchDir folder;
    fs::copy(crashed_.path(), folder.path());
    std::ofstream(folder.path() / log_name_, std::ios::binary) << log;
    ASSIGN_OR_RETURN(
        const auto database,
        Database::Open({.path = folder.path(), .drop_torn_write = drop}));
    return CountKeys(*database, "k");
  }

  std::string Zeroed(size_t from, size_t to) const {
    return std::string(log_).replace(from, to - from, to - from, '\0');
  }

  std::mt19937 random_{1};
  const ScratchDir crashed_;
  fs::path log_name_;
  std::string log_;
  std::vector<size_t> starts_;  // Of the writes, in the log.
};

TEST_P(TornLogTest, TheLastWriteIsDroppedOnRequest) {
  const size_t middle = (starts_[2] + log_.size()) / 2;
  for (const std::string& log :
       {Zeroed(log_.size() - 1, log_.size()), Zeroed(middle, log_.size()),
        Zeroed(starts_[2] + 5, log_.size()), Zeroed(starts_[2], middle),
        Zeroed(middle, middle + 10)}) {
    EXPECT_THAT(WritesWith(log, false),
                IsError(kDataLoss, "--drop-torn-write"));
    EXPECT_EQ(Must(WritesWith(log, true)), 2);
  }
}

TEST_P(TornLogTest, AWriteThatIsCutShortOrBlankNeedsNoRequest) {
  EXPECT_EQ(Must(WritesWith(log_, false)), 3);
  for (const std::string& log :
       {log_.substr(0, starts_[2] + 3), log_.substr(0, log_.size() - 1),
        Zeroed(starts_[2], log_.size())}) {
    EXPECT_EQ(Must(WritesWith(log, false)), 2);
  }
}

TEST_P(TornLogTest, DamageToAnEarlierWriteIsRefused) {
  std::vector<std::string> logs = {Zeroed(starts_[1], starts_[1] + 7),
                                   Zeroed(starts_[1], starts_[2]),
                                   Zeroed(starts_[2] - 10, starts_[2] + 10)};
  // Each byte of a header: its checksum, length and type.
  for (size_t at = starts_[1]; at < starts_[1] + 7; ++at)
    logs.emplace_back(log_)[at] ^= 0x40;
  for (const std::string& log : logs) {
    EXPECT_THAT(WritesWith(log, true),
                IsError(kDataLoss, "later writes follow"));
  }
}

INSTANTIATE_TEST_SUITE_P(, TornLogTest, testing::Values(100, 100'000));

TEST(ReadingTest, AVisitorMayRead) {
  const auto database = Must(Database::Open({}));
  Must(Put(*database, "a", "b"));
  Must(Put(*database, "b", "found"));
  std::string found;
  Must(database->Scan("a", [&](std::string_view, std::string_view next) {
    ASSIGN_OR_RETURN(found, database->Get(next));
    return absl::OkStatus();
  }));
  EXPECT_EQ(found, "found");
}

TEST(MemoryTest, WriteBuffersAndCacheKeepToTheirShare) {
  constexpr uint64_t kShare = 3 << 20;
  const ScratchDir folder;
  const auto database =
      Must(Database::Open({.path = folder.path(), .memory_bytes = kShare}));
  const std::string value(200'000, 'v');
  for (int i = 0; i < 60; ++i) {
    Must(Put(*database, std::to_string(i), value));
    Must(database->Get(std::to_string(i / 2)));
    const StoreStatistics store = database->Statistics();
    // A buffer takes one write beyond its size, and is counted until it is
    // freed.
    ASSERT_LT(store.memtable_bytes + store.cache_bytes, 2 * kShare);
  }
}

// A sanitizer's allocator ends the process when it meets the limit.
#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)

void LimitDataTo(rlim_t bytes) {
  rlimit limit{};
  getrlimit(RLIMIT_DATA, &limit);
  limit.rlim_cur = std::min(bytes, limit.rlim_max);
  setrlimit(RLIMIT_DATA, &limit);
}

rlim_t DataBytes() {
  const std::string status = Must(ReadFile("/proc/self/status"));
  return std::stoull(status.substr(status.find("VmData:") + 7)) << 10;
}

enum class ShortWhile { kBuilding, kWriting };
using ShortMemoryTest = testing::TestWithParam<ShortWhile>;

// Each try has more room, until one succeeds.
TEST_P(ShortMemoryTest, AWriteIsWholeOrRefused) {
  // Under a limit, the programs' allocator unmaps what it frees, so any thread
  // can have it. The tests' allocator would keep it for the thread that freed
  // it.
  mallopt(M_MMAP_THRESHOLD, 64 << 10);
  constexpr int kChanges = 400;
  const ScratchDir folder;
  auto database = Must(Database::Open({folder.path()}));
  const std::string value(200'000, 'v');
  int refusals = 0;
  for (rlim_t room = 8 << 20;; room += 32 << 20, ++refusals) {
    ASSERT_LT(room, rlim_t{1} << 30);
    if (GetParam() == ShortWhile::kBuilding) LimitDataTo(DataBytes() + room);
    Transaction transaction;
    for (uint64_t i = 0; i < kChanges; ++i)
      transaction.Put(Key("k") / i, value);
    if (GetParam() == ShortWhile::kWriting) LimitDataTo(DataBytes() + room);
    const absl::Status status = database->Write(transaction);
    LimitDataTo(RLIM_INFINITY);
    if (status.ok()) break;
    ASSERT_THAT(status, IsError(kResourceExhausted, "no memory"));
    ASSERT_EQ(CountKeys(*database, "k"), 0);
    Must(Put(*database, "small", "written"));
  }
  EXPECT_GT(refusals, 0);
  database.reset();
  EXPECT_EQ(CountKeys(*Must(Database::Open({folder.path()})), "k"), kChanges);
}

INSTANTIATE_TEST_SUITE_P(, ShortMemoryTest,
                         testing::Values(ShortWhile::kWriting,
                                         ShortWhile::kBuilding));

#endif

}  // namespace
}  // namespace himag::storage
