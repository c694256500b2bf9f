#include "storage/backup.h"

#include <zstd.h>

#include <algorithm>
#include <memory>
#include <string>
#include <utility>

#include "engine/coding.h"
#include "storage/keys.h"
#include "util/status.h"

namespace himag::storage {
namespace {

constexpr std::string_view kMagic = "himag backup";
constexpr size_t kPartBytes = 1 << 20;

class FieldWriter {
 public:
  explicit FieldWriter(ByteSink sink) : sink_(sink) {
    ZSTD_CCtx_setParameter(zstd_.get(), ZSTD_c_compressionLevel, 1);
    ZSTD_CCtx_setParameter(zstd_.get(), ZSTD_c_checksumFlag, 1);
  }

  absl::Status Add(std::string_view field) {
    Encoder length;
    length.Fixed(field.size());
    RETURN_IF_ERROR(Compress(length.bytes(), ZSTD_e_continue));
    return Compress(field, ZSTD_e_continue);
  }

  absl::Status Finish() { return Compress("", ZSTD_e_end); }

 private:
  absl::Status Compress(std::string_view bytes, ZSTD_EndDirective mode) {
    ZSTD_inBuffer in{bytes.data(), bytes.size(), 0};
    const bool last = mode == ZSTD_e_end;
    size_t pending = 0;
    do {
      pending = ZSTD_compressStream2(zstd_.get(), &out_, &in, mode);
      if (ZSTD_isError(pending) != 0) {
        return Internal("cannot compress: {}", ZSTD_getErrorName(pending));
      }
      if (last || out_.pos == out_.size) {
        RETURN_IF_ERROR(sink_({part_.data(), out_.pos}));
        out_.pos = 0;
      }
    } while (last ? pending > 0 : in.pos < in.size);
    return absl::OkStatus();
  }

  const ByteSink sink_;
  const std::unique_ptr<ZSTD_CCtx, size_t (*)(ZSTD_CCtx*)> zstd_{
      ZSTD_createCCtx(), ZSTD_freeCCtx};
  std::string part_ = std::string(kPartBytes, '\0');
  ZSTD_outBuffer out_{part_.data(), part_.size(), 0};
};

absl::Status CutShort() { return DataLoss("the backup is cut short"); }

class FieldReader {
 public:
  explicit FieldReader(ByteSource source) : source_(source) {}

  // Returns false at the end, once the checksum has matched.
  absl::StatusOr<bool> Next(std::string& field) {
    RETURN_IF_ERROR(Read(sizeof(uint64_t), field));
    if (field.empty()) return false;
    if (field.size() < sizeof(uint64_t)) return CutShort();
    const uint64_t length = Decoder(field).Fixed();
    // RocksDB holds nothing longer.
    if (length > UINT32_MAX) return DataLoss("the backup is damaged");
    RETURN_IF_ERROR(Read(length, field));
    if (field.size() < length) return CutShort();
    return true;
  }

  absl::Status CheckNothingFollows() {
    RETURN_IF_ERROR(Refill());
    return in_.size == 0 ? absl::OkStatus()
                         : DataLoss("other data follows the backup");
  }

 private:
  absl::Status Refill() {
    if (in_.pos < in_.size) return absl::OkStatus();
    ASSIGN_OR_RETURN(const std::string_view bytes, source_());
    in_ = {bytes.data(), bytes.size(), 0};
    return absl::OkStatus();
  }

  // Reads less only at the end of the frame. `bytes` grows with the data, so a
  // damaged length takes no memory.
  absl::Status Read(size_t count, std::string& bytes) {
    bytes.clear();
    while (bytes.size() < count && !ended_) {
      RETURN_IF_ERROR(Refill());
      const size_t before = bytes.size();
      bytes.resize(before + std::min(count - before, ZSTD_DStreamOutSize()));
      ZSTD_outBuffer out{bytes.data(), bytes.size(), before};
      const size_t left = ZSTD_decompressStream(zstd_.get(), &out, &in_);
      if (ZSTD_isError(left) != 0) {
        return DataLoss("the backup is damaged: {}", ZSTD_getErrorName(left));
      }
      bytes.resize(out.pos);
      ended_ = left == 0;
      if (!ended_ && in_.size == 0 && out.pos == before) return CutShort();
    }
    return absl::OkStatus();
  }

  const ByteSource source_;
  const std::unique_ptr<ZSTD_DCtx, size_t (*)(ZSTD_DCtx*)> zstd_{
      ZSTD_createDCtx(), ZSTD_freeDCtx};
  ZSTD_inBuffer in_{};
  bool ended_ = false;
};

// Returns the backup's format. What `visit` has seen can only be trusted once
// this has succeeded.
absl::StatusOr<int> ReadBackup(ByteSource source, Database::Visitor visit) {
  FieldReader reader(source);
  std::string key;
  std::string value;
  const absl::Status first = reader.Next(key).status();
  if (!absl::IsDataLoss(first)) RETURN_IF_ERROR(first);
  if (key != kMagic) {
    return DataLoss("this is not a himag backup, or its start is damaged");
  }
  RETURN_IF_ERROR(reader.Next(value).status());
  ASSIGN_OR_RETURN(const int format, ParseFormatVersion("backup", value));
  while (true) {
    ASSIGN_OR_RETURN(const bool has_key, reader.Next(key));
    if (!has_key) break;
    ASSIGN_OR_RETURN(const bool has_value, reader.Next(value));
    if (!has_value) return CutShort();
    RETURN_IF_ERROR(visit(key, value));
  }
  RETURN_IF_ERROR(reader.CheckNothingFollows());
  return format;
}

}  // namespace

absl::Status WriteBackup(const Database& database, ByteSink sink) {
  FieldWriter writer(sink);
  RETURN_IF_ERROR(writer.Add(kMagic));
  bool has_format = false;
  const auto add = [&](std::string_view key, std::string_view value) {
    // A store on a full disk may still await its migration. Read once the scan
    // has begun, the format is at least that of the records.
    if (!std::exchange(has_format, true)) {
      ASSIGN_OR_RETURN(const std::string format, database.Get(kFormatKey));
      RETURN_IF_ERROR(writer.Add(format));
    }
    if (key == kFormatKey) return absl::OkStatus();
    RETURN_IF_ERROR(writer.Add(key));
    return writer.Add(value);
  };
  RETURN_IF_ERROR(database.Scan("", add));
  return writer.Finish();
}

absl::StatusOr<uint64_t> CheckBackup(ByteSource source) {
  uint64_t records = 0;
  const auto count = [&](std::string_view, std::string_view) {
    ++records;
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(ReadBackup(source, count).status());
  return records;
}

absl::StatusOr<BackupContent> PeekAtBackup(ByteSource source) {
  const size_t table_offset = std::string_view(Key::OfGraph(0)).size();
  BackupContent content = BackupContent::kNoGraphs;
  const auto look = [&](std::string_view key, std::string_view) {
    if (!key.starts_with(kGraphDataPrefix) || key.size() <= table_offset)
      return absl::OkStatus();
    content = BackupContent::kEmptyGraphs;
    if (key[table_offset] != static_cast<char>(GraphTable::kRevisions))
      return absl::OkStatus();
    content = BackupContent::kNodes;
    return absl::CancelledError();  // The rest cannot change the answer.
  };
  const absl::Status status = ReadBackup(source, look).status();
  if (content != BackupContent::kNodes) RETURN_IF_ERROR(status);
  return content;
}

bool StartsLikeBackup(ByteSource source) {
  std::string field;
  return FieldReader(source).Next(field).ok() && field == kMagic;
}

absl::Status RestoreBackup(ByteSource source, const DatabaseOptions& options) {
  constexpr size_t kTransactionBytes = 16 << 20;
  const auto fill = [&](Database::Writer write) -> absl::StatusOr<int> {
    Transaction transaction;
    const auto add = [&](std::string_view key, std::string_view value) {
      transaction.Put(key, value);
      if (transaction.bytes() < kTransactionBytes) return absl::OkStatus();
      return write(std::exchange(transaction, {}));
    };
    ASSIGN_OR_RETURN(const int format, ReadBackup(source, add));
    RETURN_IF_ERROR(write(transaction));
    return format;
  };
  return Database::Create(options, fill);
}

}  // namespace himag::storage
