// The real RocksDB on a disk that fails.

#include "storage/database.h"

#include <gmock/gmock.h>
#include <rocksdb/env.h>
#include <rocksdb/file_system.h>

#include <atomic>
#include <filesystem>
#include <map>
#include <mutex>
#include <random>
#include <thread>

#include "storage/backup.h"
#include "storage/keys.h"
#include "tests/support/testing.h"

namespace himag::storage {
namespace {

namespace fs = std::filesystem;
using rocksdb::IODebugContext;
using rocksdb::IOOptions;
using rocksdb::IOStatus;
using testing::HasSubstr;
using Contents = std::map<std::string, std::string>;

// Knows how much of each file has been synced.
class FaultyDisk : public rocksdb::FileSystemWrapper {
 public:
  enum Fault {
    kNoFault,
    kFull,
    kSyncFails,   // Though the data gets there.
    kNoTables,    // Room for a few bytes, but not for recovery.
    kPowerIsOff,  // Nothing changes any more.
  };

  FaultyDisk() : FileSystemWrapper(FileSystem::Default()) {}

  const char* Name() const override { return "FaultyDisk"; }

  // It sets in after that many more appends and syncs.
  void Suffer(Fault fault, int after = 0) {
    countdown_ = after;
    fault_ = fault;
  }

  // Keeps any part of what was not synced, and switches the power back on.
  void LoseUnsyncedData(std::mt19937& random) {
    for (const auto& [path, synced] : std::exchange(synced_, {})) {
      if (!fs::exists(path)) continue;
      const uint64_t unsynced = fs::file_size(path) - synced;
      fs::resize_file(path,
                      synced + random() % 2 * (random() % (unsynced + 1)));
    }
    Suffer(kNoFault);
  }

  IOStatus NewWritableFile(const std::string& path,
                           const rocksdb::FileOptions& options,
                           std::unique_ptr<rocksdb::FSWritableFile>* file,
                           IODebugContext* debug) override {
    if (Has(kPowerIsOff)) return Broken();
    IOStatus status = target()->NewWritableFile(path, options, file, debug);
    if (!status.ok()) return status;
    *file = std::make_unique<File>(*this, path, std::move(*file));
    SetSynced(path, 0);
    return status;
  }

  IOStatus RenameFile(const std::string& from, const std::string& to,
                      const IOOptions& options,
                      IODebugContext* debug) override {
    return Has(kPowerIsOff) ? Broken()
                            : target()->RenameFile(from, to, options, debug);
  }

  IOStatus DeleteFile(const std::string& path, const IOOptions& options,
                      IODebugContext* debug) override {
    return Has(kPowerIsOff) ? Broken()
                            : target()->DeleteFile(path, options, debug);
  }

 private:
  class File : public rocksdb::FSWritableFileOwnerWrapper {
   public:
    File(FaultyDisk& disk, std::string path,
         std::unique_ptr<FSWritableFile> file)
        : FSWritableFileOwnerWrapper(std::move(file)),
          disk_(disk),
          path_(std::move(path)) {}

    using FSWritableFileOwnerWrapper::Append;
    IOStatus Append(const rocksdb::Slice& data, const IOOptions& options,
                    IODebugContext* debug) override {
      --disk_.countdown_;
      if (disk_.Has(kPowerIsOff)) return Broken();
      if (disk_.Has(kFull) || (disk_.Has(kNoTables) && path_.ends_with(".sst")))
        return IOStatus::NoSpace("injected");
      size_ += data.size();
      return target()->Append(data, options, debug);
    }

    IOStatus Sync(const IOOptions& /*options*/,
                  IODebugContext* /*debug*/) override {
      --disk_.countdown_;
      if (disk_.Has(kPowerIsOff) || disk_.Has(kSyncFails)) return Broken();
      disk_.SetSynced(path_, size_);
      return IOStatus::OK();
    }

    IOStatus Fsync(const IOOptions& options, IODebugContext* debug) override {
      return Sync(options, debug);
    }

   private:
    FaultyDisk& disk_;
    const std::string path_;
    uint64_t size_ = 0;
  };

  static IOStatus Broken() { return IOStatus::IOError("injected"); }

  bool Has(Fault fault) const { return fault_ == fault && countdown_ <= 0; }

  void SetSynced(const std::string& path, uint64_t size) {
    const std::lock_guard lock(mutex_);
    synced_[path] = size;
  }

  std::atomic<Fault> fault_ = kNoFault;
  std::atomic<int> countdown_ = 0;
  std::mutex mutex_;
  std::map<std::string, uint64_t> synced_;
};

class DatabaseTest : public testing::Test {
 protected:
  DatabaseTest() { Reopen(); }

  void Reopen() {
    database_.reset();
    database_ = Must(Database::Open({path_, env_.get()}));
  }

  // Writes a few random keys, and notes them in `into` if that succeeds.
  absl::Status WriteSome(Contents& into) {
    Transaction transaction;
    attempted_ = into;
    for (int i = 0; i < 3; ++i) {
      const std::string key = "k" + std::to_string(random_() % 50);
      attempted_[key] = std::string(random_() % 30'000, 'a' + random_() % 26);
      transaction.Put(key, attempted_[key]);
    }
    RETURN_IF_ERROR(database_->Write(transaction));
    into = attempted_;
    return absl::OkStatus();
  }

  bool Holds(const Contents& expected) const {
    Contents found;
    const auto add = [&](std::string_view key, std::string_view value) {
      found.emplace(key, value);
      return absl::OkStatus();
    };
    return database_->Scan("k", add).ok() && found == expected;
  }

  // A reopening that has failed is not tried again at once.
  bool Recovers() {
    for (int i = 0; i < 3000 && !database_->Recover().ok(); ++i)
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
    return database_->fault().ok();
  }

  const ScratchDir scratch_;
  const std::string path_ = scratch_.path();
  std::mt19937 random_{1};
  const std::shared_ptr<FaultyDisk> disk_ = std::make_shared<FaultyDisk>();
  const std::unique_ptr<rocksdb::Env> env_ = rocksdb::NewCompositeEnv(disk_);
  std::unique_ptr<Database> database_;
  Contents stored_;
  Contents attempted_;  // As the last write would have left it.
};

TEST_F(DatabaseTest, PowerLossKeepsWhatWasAcknowledged) {
  for (int round = 0; round < 12; ++round) {
    disk_->Suffer(FaultyDisk::kPowerIsOff, 1 + random_() % 40);
    while (WriteSome(stored_).ok()) {
      if (random_() % 8 == 0) database_->Scrub("k").IgnoreError();
    }
    database_.reset();
    disk_->LoseUnsyncedData(random_);
    Reopen();
    if (Holds(attempted_)) stored_ = attempted_;
    ASSERT_TRUE(Holds(stored_)) << "round " << round;
  }
}

TEST_F(DatabaseTest, AFailedWriteChangesNothingAndWritesResume) {
  for (int round = 0; round < 20; ++round) {
    const bool full = round % 2 == 0;
    disk_->Suffer(full ? FaultyDisk::kFull : FaultyDisk::kSyncFails,
                  1 + random_() % 10);
    absl::Status status;
    while (status.ok()) status = WriteSome(stored_);
    EXPECT_EQ(absl::IsResourceExhausted(status), full) << status;
    EXPECT_FALSE(WriteSome(stored_).ok());
    EXPECT_FALSE(database_->fault().ok());
    ASSERT_TRUE(Holds(stored_));

    disk_->Suffer(FaultyDisk::kNoFault);
    ASSERT_TRUE(Recovers());
    ASSERT_TRUE(Holds(stored_));
    if (round % 3 == 0) Reopen();
    ASSERT_TRUE(Holds(stored_));
  }
}

TEST_F(DatabaseTest, ReadsGoOnWhenReopeningFails) {
  ASSERT_TRUE(WriteSome(stored_).ok());
  disk_->Suffer(FaultyDisk::kSyncFails);
  ASSERT_FALSE(WriteSome(stored_).ok());
  disk_->Suffer(FaultyDisk::kNoTables);
  EXPECT_TRUE(absl::IsResourceExhausted(database_->Recover()));
  EXPECT_TRUE(Holds(stored_));
  EXPECT_THAT(Database::Open({path_}).status().ToString(), HasSubstr("in use"));

  disk_->Suffer(FaultyDisk::kNoFault);
  ASSERT_TRUE(Recovers());
  EXPECT_TRUE(WriteSome(stored_).ok());
  Reopen();
  EXPECT_TRUE(Holds(stored_));
}

TEST_F(DatabaseTest, ANewerFormatIsNamed) {
  Transaction transaction;
  transaction.Put(kFormatKey, std::to_string(kFormatVersion + 1));
  ASSERT_TRUE(database_->Write(transaction).ok());
  database_.reset();
  EXPECT_THAT(Database::Open({path_}).status().ToString(),
              HasSubstr("use a newer himag"));
}

TEST_F(DatabaseTest, AnInterruptedRestoreDoesNotOpen) {
  database_.reset();
  fs::remove_all(path_);
  const auto fill = [&](Database::Writer write) -> absl::StatusOr<int> {
    Transaction transaction;
    transaction.Put("k", "half");
    RETURN_IF_ERROR(write(transaction));
    disk_->Suffer(FaultyDisk::kPowerIsOff);
    return kFormatVersion;
  };
  EXPECT_FALSE(Database::Create({path_, env_.get()}, fill).ok());
  EXPECT_THAT(Database::Open({path_}).status().ToString(),
              HasSubstr("restore was interrupted"));
}

TEST_F(DatabaseTest, ABackupIsOfOneMomentAndNoticesAnyCut) {
  for (int i = 0; i < 5; ++i) ASSERT_TRUE(WriteSome(stored_).ok());
  Contents later = stored_;
  std::string backup;
  ASSERT_TRUE(WriteBackup(*database_, [&](std::string_view part) {
                backup += part;
                return WriteSome(later);
              }).ok());

  std::string_view rest;
  const auto source = [&]() -> absl::StatusOr<std::string_view> {
    const std::string_view part = rest.substr(0, 1 + random_() % 20);
    rest.remove_prefix(part.size());
    return part;
  };
  for (size_t size = 0; size < backup.size(); ++size) {
    rest = {backup.data(), size};
    ASSERT_FALSE(CheckBackup(source).ok()) << size;
  }
  database_.reset();
  fs::remove_all(path_);
  rest = backup;
  ASSERT_EQ(RestoreBackup(source, {path_}), absl::OkStatus());
  Reopen();
  EXPECT_TRUE(Holds(stored_));
}

}  // namespace
}  // namespace himag::storage
