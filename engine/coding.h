// The parts that packed records are made of: varints, little-endian fixed-width
// values, and strings after their length.

#ifndef HIMAG_ENGINE_CODING_H_
#define HIMAG_ENGINE_CODING_H_

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstring>
#include <string_view>

#include "absl/status/status.h"
#include "engine/buffer.h"
#include "util/status.h"

namespace himag {

static_assert(std::endian::native == std::endian::little);

class Encoder {
 public:
  std::string_view bytes() const { return {buffer_.data(), size_}; }
  void Clear() { size_ = 0; }

  void Number(uint64_t value) {
    char* out = Room(10);
    for (; value >= 0x80; value >>= 7) *out++ = static_cast<char>(value | 0x80);
    *out++ = static_cast<char>(value);
    size_ = out - buffer_.data();
  }

  // Zigzag, so that small values of either sign are short.
  void Signed(int64_t value) {
    Number(static_cast<uint64_t>(value) << 1 ^
           static_cast<uint64_t>(value >> 63));
  }

  // The low `width` bytes of `value`.
  void Fixed(uint64_t value, size_t width = 8) {
    std::memcpy(Room(8), &value, 8);
    size_ += width;
  }

  void Double(double value) { Fixed(std::bit_cast<uint64_t>(value)); }

  void Raw(std::string_view text) {
    std::ranges::copy(text, Room(text.size()));
    size_ += text.size();
  }

  void String(std::string_view text) {
    Number(text.size());
    Raw(text);
  }

 private:
  char* Room(size_t bytes) {
    if (size_ + bytes > buffer_.size()) Grow(bytes);
    return buffer_.data() + size_;
  }

  void Grow(size_t bytes) {
    Buffer<char> larger(2 * (size_ + bytes));
    std::copy_n(buffer_.data(), size_, larger.data());
    buffer_.swap(larger);
  }

  Buffer<char> buffer_;
  size_t size_ = 0;
};

// Safe on any bytes. After a failure every read gives 0 or nothing, so a caller
// checks ok() before it uses a value as an index, and Finish() at the end.
class Decoder {
 public:
  explicit Decoder(std::string_view bytes) : rest_(bytes) {}

  bool ok() const { return ok_; }
  bool done() const { return rest_.empty(); }

  // Fails unless `condition` holds, and returns ok().
  bool Require(bool condition) {
    if (!condition) {
      ok_ = false;
      rest_ = {};
    }
    return ok_;
  }

  // DATA_LOSS, naming `what`, unless exactly all bytes have been read.
  absl::Status Finish(std::string_view what) const {
    if (ok_ && done()) return absl::OkStatus();
    return DataLoss("the store is damaged: cannot read {}", what);
  }

  uint64_t Number() {
    uint64_t value = 0;
    for (int shift = 0; Require(shift < 64 && !rest_.empty()); shift += 7) {
      const auto byte = static_cast<uint8_t>(rest_.front());
      rest_.remove_prefix(1);
      value |= uint64_t{byte & 0x7FU} << shift;
      if (byte < 0x80) return value;
    }
    return 0;
  }

  // A number that must be below `limit`, which is at most 2^32.
  uint32_t Below(uint64_t limit) {
    const uint64_t value = Number();
    return Require(value < limit) ? static_cast<uint32_t>(value) : 0;
  }

  // How many items follow, each of at least a byte.
  size_t Count() {
    const uint64_t count = Number();
    return Require(count <= rest_.size()) ? count : 0;
  }

  int64_t Signed() {
    const uint64_t value = Number();
    return static_cast<int64_t>(value >> 1 ^ (0 - (value & 1)));
  }

  uint64_t Fixed(size_t width = 8) {
    uint64_t value = 0;
    if (rest_.size() >= 8) {
      std::memcpy(&value, rest_.data(), 8);
      rest_.remove_prefix(width);
      return width == 8 ? value : value & ((uint64_t{1} << 8 * width) - 1);
    }
    std::ranges::copy(Raw(width), reinterpret_cast<char*>(&value));
    return value;
  }

  double Double() { return std::bit_cast<double>(Fixed()); }

  std::string_view Raw(size_t size) {
    if (!Require(size <= rest_.size())) return {};
    const std::string_view text = rest_.substr(0, size);
    rest_.remove_prefix(size);
    return text;
  }

  std::string_view String() { return Raw(Number()); }

 private:
  std::string_view rest_;
  bool ok_ = true;
};

}  // namespace himag

#endif  // HIMAG_ENGINE_CODING_H_
