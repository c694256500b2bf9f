// A log is made of blocks of 32 KiB. A write is one fragment, or several if it
// crosses blocks. A fragment is a checksum (four bytes), the length of its data
// (two), its type (one) and that data.

#include "storage/torn_log.h"

#include <fcntl.h>
#include <rocksdb/file_checksum.h>
#include <sys/stat.h>
#include <unistd.h>

#include <bit>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <limits>

#include "absl/cleanup/cleanup.h"
#include "absl/time/time.h"
#include "engine/coding.h"
#include "storage/graph_store.h"
#include "storage/keys.h"
#include "storage/store_files.h"
#include "util/status.h"

namespace himag::storage {
namespace {

constexpr size_t kBlockBytes = 32 << 10;
constexpr size_t kHeaderBytes = 7;

// What may be a fragment, at the start of the rest of a block.
class Fragment {
 public:
  // `rest` has at least kHeaderBytes.
  explicit Fragment(std::string_view rest) : rest_(rest) {}

  bool has_known_type() const { return type() >= kWhole && type() <= kLast; }
  bool starts_write() const { return type() == kWhole || type() == kFirst; }
  bool ends_write() const { return type() == kWhole || type() == kLast; }
  size_t size() const { return kHeaderBytes + Number(4, 2); }

  bool IsSound() const {
    if (!has_known_type() || size() > rest_.size()) return false;
    const auto crc32c =
        rocksdb::GetFileChecksumGenCrc32cFactory()->CreateFileChecksumGenerator(
            {});
    crc32c->Update(&rest_[kTypeOffset], size() - kTypeOffset);
    crc32c->Finalize();
    const uint32_t crc = Key::LastNumber(crc32c->GetChecksum());  // Big-endian.
    constexpr uint32_t kRocksDbMask = 0xA282EAD8;
    return std::rotr(crc, 15) + kRocksDbMask == Number(0, 4);
  }

  // Of a fragment that starts a write. Empty if it cannot be read.
  std::string FirstKey() const {
    // After the sequence number, the count of changes and the first one's kind.
    constexpr size_t kKeyOffset = kHeaderBytes + 8 + 4 + 1;
    if (rest_.size() <= kKeyOffset) return "";
    return std::string(Decoder(rest_.substr(kKeyOffset)).String());
  }

 private:
  enum Type { kWhole = 1, kFirst, kMiddle, kLast };
  static constexpr size_t kTypeOffset = 6;

  uint32_t type() const { return Number(kTypeOffset, 1); }

  uint32_t Number(size_t offset, size_t bytes) const {
    return Decoder(rest_.substr(offset)).Fixed(bytes);
  }

  const std::string_view rest_;
};

// Follows one log, block by block. After the first damage it tries every byte
// as the start of a fragment.
class LogReader {
 public:
  explicit LogReader(const std::filesystem::path& path) { log_.path = path; }

  void Read(std::string_view block) {
    size_t at = 0;
    while (at + kHeaderBytes <= block.size() && !write_follows_damage_) {
      at += damaged_ ? ReadPastDamage(block.substr(at), size_ + at)
                     : ReadFragment(block.substr(at), size_ + at);
    }
    size_ += block.size();
  }

  // These are for when all blocks have been read.
  bool write_follows_damage() const { return write_follows_damage_; }
  uint64_t whole_bytes() const { return log_.whole_bytes; }
  std::optional<TornLog> Torn() const {
    if (!damaged_ || cut_short_) return std::nullopt;
    TornLog log = log_;
    log.torn_bytes = size_ - log.whole_bytes;
    return log;
  }

 private:
  // Both return how many bytes they have binned with.
  size_t ReadFragment(std::string_view rest, uint64_t offset) {
    const Fragment fragment(rest);
    if (fragment.starts_write()) log_.first_key = fragment.FirstKey();
    if (fragment.IsSound()) {
      within_write_ = !fragment.ends_write();
      if (fragment.ends_write()) {
        log_.whole_bytes = offset + fragment.size();
        log_.first_key.clear();
      }
      return fragment.size();
    }
    damaged_ = true;
    log_.blank = !within_write_;
    const bool fits_block =
        offset % kBlockBytes + fragment.size() <= kBlockBytes;
    if (fragment.has_known_type() && fits_block) {
      cut_short_ = fragment.size() > rest.size();
      if (fragment.ends_write()) damaged_write_end_ = offset + fragment.size();
    }
    return 0;
  }

  size_t ReadPastDamage(std::string_view rest, uint64_t offset) {
    if (rest.front() != 0) {
      log_.blank = false;
      if (offset >= damaged_write_end_) write_follows_damage_ = true;
    }
    const Fragment fragment(rest);
    if (!fragment.IsSound()) return 1;
    log_.blank = false;
    if (fragment.starts_write()) write_follows_damage_ = true;
    if (fragment.ends_write()) damaged_write_end_ = offset + fragment.size();
    return fragment.size();
  }

  TornLog log_;
  uint64_t size_ = 0;  // Of the blocks before this one.
  bool within_write_ = false;
  bool damaged_ = false;
  bool cut_short_ = false;  // The damage is that the file ends in a fragment.
  uint64_t damaged_write_end_ = std::numeric_limits<uint64_t>::max();
  bool write_follows_damage_ = false;
};

absl::Status Cannot(std::string_view verb, const std::filesystem::path& path) {
  return Unavailable("cannot {} {}: {}", verb, path.filename().string(),
                     std::strerror(errno));
}

absl::StatusOr<LogReader> ReadLog(const std::filesystem::path& path) {
  std::ifstream file(path, std::ios::binary);
  LogReader reader(path);
  std::string block(kBlockBytes, '\0');
  while (file) {
    file.read(block.data(), kBlockBytes);
    reader.Read(std::string_view(block).substr(0, file.gcount()));
  }
  if (!file.eof()) return Cannot("read", path);
  return reader;
}

absl::Status DamagedInMiddle(const std::filesystem::path& path,
                             uint64_t offset) {
  return DataLoss(
      "the store is damaged: {} cannot be read past byte {}, and later writes "
      "follow; restore a backup",
      path.filename().string(), offset);
}

}  // namespace

absl::StatusOr<std::optional<TornLog>> FindTornLog(const std::string& folder) {
  std::optional<TornLog> torn;
  for (const std::filesystem::path& path : NumberedFiles(folder, ".log")) {
    ASSIGN_OR_RETURN(const LogReader log, ReadLog(path));
    if (log.write_follows_damage())
      return DamagedInMiddle(path, log.whole_bytes());
    if (!torn) {
      torn = log.Torn();
    } else if (log.whole_bytes() > 0 || log.Torn()) {
      return DamagedInMiddle(torn->path, torn->whole_bytes);
    }
  }
  return torn;
}

std::string DescribeLoss(const TornLog& log, const Database& before) {
  std::string text = fmt::format("the last {} bytes of {}", log.torn_bytes,
                                 log.path.filename().string());
  if (struct stat file{}; stat(log.path.c_str(), &file) == 0) {
    text +=
        absl::FormatTime(", from %Y-%m-%dT%H:%M:%SZ",
                         absl::FromTimeT(file.st_mtime), absl::UTCTimeZone());
  }
  const auto graphs = ListGraphs(before);
  if (!graphs.ok()) return text;
  for (const GraphRecord& graph : *graphs) {
    if (log.first_key.starts_with(Key::OfGraph(graph.number())) ||
        log.first_key == std::string_view(Key(kGraphsPrefix) / graph.id())) {
      text += fmt::format(
          ", with a change to graph {}, which stays at version {} with {} "
          "nodes",
          Quoted(graph.id()), graph.version(), graph.node_count());
    }
  }
  return text;
}

absl::Status DropTornBytes(const TornLog& log) {
  const int file = open(log.path.c_str(), O_WRONLY | O_CLOEXEC);
  if (file < 0) return Cannot("write", log.path);
  const absl::Cleanup close_file = [file] { close(file); };
  if (ftruncate(file, log.whole_bytes) != 0 || fsync(file) != 0)
    return Cannot("write", log.path);
  return absl::OkStatus();
}

}  // namespace himag::storage
