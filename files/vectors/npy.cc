#include "files/vectors/npy.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <limits>

#include "util/assert.h"

namespace himag::files {
namespace {

static_assert(std::endian::native == std::endian::little);

constexpr int64_t kBandBytes = 4 << 20;

// IEEE 754's binary16: a sign, 5 bits of exponent and 10 of fraction.
float ToFloat(uint16_t half) {
  const uint32_t exponent = (half >> 10) & 0x1F;
  const uint32_t fraction = half & 0x3FF;
  const uint32_t wide_exponent = exponent == 0x1F ? 0xFF : exponent + 127 - 15;
  const float size =
      exponent == 0
          ? static_cast<float>(fraction) * 0x1p-24F
          : std::bit_cast<float>((wide_exponent << 23) | (fraction << 13));
  const uint32_t sign = (half & 0x8000U) << 16;
  return std::bit_cast<float>(sign | std::bit_cast<uint32_t>(size));
}
float ToFloat(float number) { return number; }
float ToFloat(double number) { return static_cast<float>(number); }

template <typename Number>
void ConvertNumbers(const char* first, size_t stride, bool big_endian,
                    std::span<float> out) {
  for (size_t i = 0; i < out.size(); ++i) {
    std::array<char, sizeof(Number)> bytes;
    std::memcpy(bytes.data(), first + i * stride, bytes.size());
    if (big_endian) std::ranges::reverse(bytes);
    out[i] = ToFloat(std::bit_cast<Number>(bytes));
  }
}

}  // namespace

absl::Status NpyRows::Open(size_t dimension) {
  ASSIGN_OR_RETURN(header_, ReadNpyHeader(bytes_, reading_));
  RETURN_IF_ERROR(SetShape(dimension));
  reading_.Detect("format", "NumPy array");
  reading_.Detect("type", fmt::format("float{}", 8 * header_.number_bytes));
  return header_.fortran_order ? SpoolColumns() : absl::OkStatus();
}

absl::Status NpyRows::SetShape(size_t dimension) {
  std::vector<int64_t>& shape = header_.shape;
  const auto wanted = static_cast<int64_t>(dimension);
  if (shape == std::vector{wanted}) shape.insert(shape.begin(), 1);
  if (shape.size() != 2) {
    return reading_.Error(
        0,
        "the array has the shape ({}), but needs two axes, with a row for each "
        "vector; see numpy.reshape",
        fmt::join(shape, ", "));
  }
  row_count_ = shape[0];
  if (row_count_ == 0) return absl::OkStatus();
  const int64_t columns = shape[1];
  if (columns == 0 || columns > static_cast<int64_t>(kLongestVector)) {
    return reading_.Error(
        0, "row 0 has {} dimensions, but a vector has from 1 to {}", columns,
        kLongestVector);
  }
  if (wanted > 0 && columns != wanted) {
    return reading_.Error(
        0, "row 0 has {} dimensions, but the graph's other vectors have {}",
        columns, wanted);
  }
  const auto row_bytes = static_cast<int64_t>(columns * header_.number_bytes);
  if (row_count_ > reading_.options().max_file_bytes / row_bytes) {
    return reading_.Error(0, "its {} rows take more than --max-file-bytes {}",
                          row_count_, reading_.options().max_file_bytes);
  }
  row_.resize(columns);
  return absl::OkStatus();
}

absl::StatusOr<std::span<const float>> NpyRows::Next() {
  ASSERT(rows_read_ < row_count_);
  const size_t width = header_.number_bytes;
  if (columns_) {
    if (rows_read_ == band_end_) RETURN_IF_ERROR(ReadBandOfColumns());
    Convert(&band_[(rows_read_ - band_begin_) * width],
            (band_end_ - band_begin_) * width);
  } else {
    const size_t size = row_.size() * width;
    RETURN_IF_ERROR(bytes_.Peek(size));
    if (bytes_.window().size() < size) {
      return reading_.Error(0, "the file is cut short in row {} of {}",
                            rows_read_, row_count_);
    }
    Convert(&bytes_.window().front(), width);
    bytes_.Consume(size);
  }
  ++rows_read_;
  return row_;
}

absl::Status NpyRows::Finish() {
  while (rows_read_ < row_count_) RETURN_IF_ERROR(Next().status());
  RETURN_IF_ERROR(bytes_.Peek(1));
  if (bytes_.window().empty()) return absl::OkStatus();
  return reading_.Error(
      0, "more bytes follow the array's {} rows; save one array in a file",
      row_count_);
}

absl::Status NpyRows::SpoolColumns() {
  ASSIGN_OR_RETURN(columns_, Spool::Create());
  const size_t column_bytes = row_count_ * header_.number_bytes;
  const size_t all = row_.size() * column_bytes;
  for (size_t copied = 0; copied < all;) {
    RETURN_IF_ERROR(bytes_.Peek(1));
    const std::string_view part = bytes_.window().substr(0, all - copied);
    if (part.empty()) {
      return reading_.Error(0, "the file is cut short in column {} of {}",
                            copied / column_bytes, row_.size());
    }
    RETURN_IF_ERROR(columns_->Append(part));
    bytes_.Consume(part.size());
    copied += part.size();
  }
  return absl::OkStatus();
}

absl::Status NpyRows::ReadBandOfColumns() {
  const size_t width = header_.number_bytes;
  const auto most_rows = kBandBytes / static_cast<int64_t>(row_.size() * width);
  band_begin_ = band_end_;
  band_end_ += std::min(most_rows, row_count_ - band_begin_);
  const size_t part_bytes = (band_end_ - band_begin_) * width;
  band_.resize(row_.size() * part_bytes);
  for (size_t column = 0; column < row_.size(); ++column) {
    RETURN_IF_ERROR(columns_->Read((column * row_count_ + band_begin_) * width,
                                   {&band_[column * part_bytes], part_bytes}));
  }
  return absl::OkStatus();
}

void NpyRows::Convert(const char* first, size_t stride) {
  if (header_.number_bytes == 2) {
    ConvertNumbers<uint16_t>(first, stride, header_.big_endian, row_);
  } else if (header_.number_bytes == 4) {
    ConvertNumbers<float>(first, stride, header_.big_endian, row_);
  } else {
    ConvertNumbers<double>(first, stride, header_.big_endian, row_);
  }
}

}  // namespace himag::files
