#include "files/vectors/npy_header.h"

#include <algorithm>
#include <optional>

#include "files/text.h"

namespace himag::files {
namespace {

// That of an array of floats has about a hundred bytes.
constexpr size_t kLongestNpyHeader = 1 << 20;

// Reads the few kinds of Python's literals that a header has.
class Literals {
 public:
  explicit Literals(std::string_view text) : rest_(text) {}

  // Moves past `token`, if that comes next.
  bool Take(std::string_view token) {
    rest_ = Trim(rest_);
    if (!rest_.starts_with(token)) return false;
    rest_.remove_prefix(token.size());
    return true;
  }

  std::optional<std::string_view> TakeString() {
    for (const std::string_view quote : {"'", "\""}) {
      if (!Take(quote)) continue;
      const std::string_view text = rest_.substr(0, rest_.find(quote));
      rest_.remove_prefix(text.size());
      if (Take(quote)) return text;
    }
    return std::nullopt;
  }

  std::optional<bool> TakeBool() {
    if (Take("True")) return true;
    return Take("False") ? std::optional(false) : std::nullopt;
  }

  std::optional<std::vector<int64_t>> TakeCounts() {
    if (!Take("(")) return std::nullopt;
    std::vector<int64_t> counts;
    while (!Take(")")) {
      const std::string_view digits =
          rest_.substr(0, rest_.find_first_not_of("0123456789"));
      const std::optional<int64_t> count = ParseInteger(digits);
      if (!count) return std::nullopt;
      counts.push_back(*count);
      rest_.remove_prefix(digits.size());
      Take("L");  // As Python 2 wrote long integers.
      Take(",");
    }
    return counts;
  }

 private:
  std::string_view rest_;
};

// Sets the size and the byte order from a type such as "<f4".
absl::Status SetNumberType(std::string_view type, const Reading& reading,
                           NpyHeader& header) {
  std::string_view code = type;
  header.big_endian = code.starts_with('>');
  if (code.find_first_of("<>=|") == 0) code.remove_prefix(1);
  if (IsOneOf(code, "f2 e float16")) header.number_bytes = 2;
  if (IsOneOf(code, "f4 f float32")) header.number_bytes = 4;
  if (IsOneOf(code, "f8 d float64")) header.number_bytes = 8;
  if (header.number_bytes > 0) return absl::OkStatus();
  if (code.starts_with('O')) {
    return reading.Error(0,
                         "the array holds pickled Python objects, which are "
                         "not read; save numpy.stack(array) instead");
  }
  return reading.Error(0,
                       "the array has the type {}, not float16, float32 or "
                       "float64; save array.astype(\"float32\") instead",
                       Quoted(type));
}

absl::StatusOr<NpyHeader> ParseNpyDictionary(std::string_view text,
                                             const Reading& reading) {
  absl::Status damaged =
      reading.Error(0, "the .npy header is damaged: {}", Quoted(Trim(text)));
  std::optional<std::string_view> type;
  std::optional<bool> fortran_order;
  std::optional<std::vector<int64_t>> shape;
  Literals literals(text);
  if (!literals.Take("{")) return damaged;
  while (!literals.Take("}")) {
    const std::optional<std::string_view> key = literals.TakeString();
    if (!literals.Take(":")) return damaged;
    if (key == "descr" && literals.Take("[")) {
      return reading.Error(0,
                           "the array has named fields; save only its vectors, "
                           "as an array of floats");
    }
    if (key == "descr") {
      type = literals.TakeString();
    } else if (key == "fortran_order") {
      fortran_order = literals.TakeBool();
    } else if (key == "shape") {
      shape = literals.TakeCounts();
    } else {
      return damaged;
    }
    literals.Take(",");
  }
  if (!type || !fortran_order || !shape) return damaged;
  NpyHeader header{.fortran_order = *fortran_order, .shape = *std::move(shape)};
  RETURN_IF_ERROR(SetNumberType(*type, reading, header));
  return header;
}

// Valid until `bytes` is next read.
absl::StatusOr<std::string_view> TakeHeaderBytes(size_t size, Input& bytes,
                                                 const Reading& reading) {
  RETURN_IF_ERROR(bytes.Peek(size));
  const std::string_view taken = bytes.window().substr(0, size);
  if (taken.size() < size) {
    return reading.Error(0, "the .npy header is cut short");
  }
  bytes.Consume(size);
  return taken;
}

}  // namespace

absl::StatusOr<NpyHeader> ReadNpyHeader(Input& bytes, const Reading& reading) {
  RETURN_IF_ERROR(bytes.Peek(kNpyMagic.size()));
  if (bytes.window().starts_with("PK\3\4")) {
    return reading.Error(0,
                         "is an archive, such as an .npz file; unzip it, and "
                         "name the .npy file that holds the vectors");
  }
  if (bytes.window().starts_with('\x80')) {
    return reading.Error(0,
                         "is a Python pickle, which is not read; write the "
                         "vectors with numpy.save");
  }
  if (!bytes.window().starts_with(kNpyMagic)) {
    return reading.Error(0, "is not an .npy file, as numpy.save writes them");
  }
  bytes.Consume(kNpyMagic.size());

  ASSIGN_OR_RETURN(const auto version, TakeHeaderBytes(2, bytes, reading));
  const int major = static_cast<uint8_t>(version[0]);
  if (major < 1 || major > 3) {
    return reading.Error(
        0, "has version {} of the .npy format, and only 1 to 3 are read",
        major);
  }
  ASSIGN_OR_RETURN(const auto length_bytes,
                   TakeHeaderBytes(major == 1 ? 2 : 4, bytes, reading));
  size_t length = 0;
  for (size_t i = 0; i < length_bytes.size(); ++i) {
    length |= size_t{static_cast<uint8_t>(length_bytes[i])} << (8 * i);
  }
  if (length > kLongestNpyHeader) {
    return reading.Error(0, "the .npy header is damaged: it claims {} bytes",
                         length);
  }
  ASSIGN_OR_RETURN(const auto text, TakeHeaderBytes(length, bytes, reading));
  return ParseNpyDictionary(text, reading);
}

std::string NpyHeaderOf(size_t rows, size_t columns) {
  // With the 10 bytes before it, a multiple of 64, as the format asks.
  constexpr char kLength = 118;
  std::string dictionary = fmt::format(
      "{{'descr': '<f4', 'fortran_order': False, 'shape': ({}, {}), }}", rows,
      columns);
  dictionary.resize(kLength, ' ');
  dictionary.back() = '\n';
  const std::string version_and_length = {1, 0, kLength, 0};
  return std::string(kNpyMagic) + version_and_length + dictionary;
}

}  // namespace himag::files
