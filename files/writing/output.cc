#include "files/writing/output.h"

#include <unicode/uchar.h>

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <cmath>
#include <system_error>
#include <utility>

#include "absl/strings/ascii.h"
#include "files/text.h"
#include "util/status.h"
#include "util/utf8.h"

namespace himag::files {
namespace {

constexpr size_t kBufferBytes = 64 << 10;
constexpr size_t kMeasuredRows = 10'000;
constexpr size_t kWidestColumn = 60;
constexpr std::string_view kReplacement = "\uFFFD";

// Appends `text`, but passes `"`, `\`, controls and invalid bytes (as a
// negative number) to `special`.
template <typename Special>
void AppendText(std::string_view text, std::string& out, Special special) {
  size_t copied = 0;
  for (size_t at = 0; at < text.size();) {
    const char byte = text[at];
    if (byte >= ' ' && byte <= '~' && byte != '"' && byte != '\\') {
      ++at;
      continue;
    }
    const size_t begin = at;
    const int32_t character = NextCharacter(text, at);
    if (character > '~' && !IsControl(character)) continue;
    out.append(text.substr(copied, begin - copied));
    special(character);
    copied = at;
  }
  out.append(text.substr(copied));
}

void AppendCsvCell(std::string_view text, std::string& out) {
  // Spreadsheets in some countries split at semicolons.
  const bool quoted = std::ranges::any_of(text, [](char byte) {
    return byte == ',' || byte == '"' || byte == ';' || byte == '\n' ||
           byte == '\r' || byte == '\t';
  });
  if (quoted) out += '"';
  if (IsFormula(text)) out += '\'';
  AppendText(text, out, [&](int32_t character) {
    if (character == '"') {
      out += "\"\"";
    } else if (character == '\\' || character == '\n' || character == '\t') {
      out += static_cast<char>(character);
    } else {
      out += kReplacement;
    }
  });
  if (quoted) out += '"';
}

template <typename T>
void AppendExact(T value, std::string& out) {
  char digits[32];
  out.append(digits, std::to_chars(digits, std::end(digits), value).ptr);
}

void AppendNumber(double value, Format format, std::string& out) {
  if (format != Format::kTable) return AppendExact(value, out);
  const double size = std::abs(value);
  out += size != 0 && (size < 0.001 || size >= 1e15)
             ? fmt::format("{:.2e}", value)
             : fmt::format("{:.3f}", value);
}

size_t WidthOf(int32_t character) {
  if (character < 0x300) return 1;
  constexpr uint32_t kUnseen = U_GC_MN_MASK | U_GC_ME_MASK | U_GC_CF_MASK;
  if ((U_GET_GC_MASK(character) & kUnseen) != 0) return 0;
  const int32_t width =
      u_getIntPropertyValue(character, UCHAR_EAST_ASIAN_WIDTH);
  return width == U_EA_WIDE || width == U_EA_FULLWIDTH ? 2 : 1;
}

size_t WidthOf(std::string_view text) {
  size_t width = 0;
  for (size_t at = 0; at < text.size();) {
    width += WidthOf(NextCharacter(text, at));
  }
  return width;
}

void Shorten(std::string& text) {
  if (WidthOf(text) <= kWidestColumn) return;
  size_t end = 0;
  for (size_t width = 0, next = 0; width < kWidestColumn;) {
    end = next;
    width += WidthOf(NextCharacter(text, next));
  }
  text.replace(end, std::string::npos, "…");
}

void AppendJsonString(std::string_view text, std::string& out) {
  out += '"';
  AppendText(text, out, [&](int32_t character) {
    if (character == '"' || character == '\\') {
      out += {'\\', static_cast<char>(character)};
    } else if (character == '\n') {
      out += "\\n";
    } else if (character < 0) {
      out += kReplacement;
    } else {
      out += fmt::format("\\u{:04x}", character);
    }
  });
  out += '"';
}

}  // namespace

std::string Printable(std::string_view text) {
  std::string out;
  AppendText(text, out, [&](int32_t character) {
    if (character == '"' || character == '\\') {
      out += static_cast<char>(character);
    } else if (character == '\n' || character == '\r' || character == '\t') {
      out += ' ';
    } else {
      out += kReplacement;
    }
  });
  return out;
}

RowPrinter::RowPrinter(Format format, std::vector<std::string> columns,
                       std::FILE* out)
    : format_(format == Format::kJson ? Format::kJsonl : format),
      in_array_(format == Format::kJson),
      keys_(columns.size()),
      out_(out),
      numeric_(columns.size()) {
  for (size_t i = 0; i < columns.size(); ++i) {
    if (format_ == Format::kJsonl) {
      keys_[i] = i == 0 ? "{" : ",";
      AppendJsonString(columns[i], keys_[i]);
      keys_[i] += ':';
    } else if (format == Format::kCsv) {
      keys_[i] = i == 0 ? "" : ",";
      Text(columns[i]);
    } else {
      Text(absl::AsciiStrToUpper(columns[i]));
    }
  }
}

RowPrinter& RowPrinter::Null() {
  BeginCell();
  if (format_ == Format::kJsonl) buffer_ += "null";
  if (format_ == Format::kTable) buffer_ += '-';
  return EndCell();
}

RowPrinter& RowPrinter::Text(std::string_view text) {
  BeginCell();
  if (format_ == Format::kJsonl) AppendJsonString(text, buffer_);
  if (format_ == Format::kCsv) AppendCsvCell(text, buffer_);
  if (format_ == Format::kTable) buffer_ += Printable(text);
  return EndCell();
}

RowPrinter& RowPrinter::Bool(bool value) {
  if (format_ == Format::kTable) return Text(value ? "yes" : "no");
  BeginCell();
  buffer_ += value ? "true" : "false";
  return EndCell();
}

RowPrinter& RowPrinter::Integer(int64_t value) {
  BeginCell();
  AppendExact(value, buffer_);
  return EndCell(/*numeric=*/true);
}

RowPrinter& RowPrinter::Number(std::optional<double> value) {
  if (!value || !std::isfinite(*value)) return Null();
  BeginCell();
  AppendNumber(*value, format_, buffer_);
  return EndCell(/*numeric=*/true);
}

RowPrinter& RowPrinter::Figure(std::string_view text) {
  numeric_[column_] = true;
  return Text(text);
}

RowPrinter& RowPrinter::Time(std::optional<absl::Time> time) {
  if (!time) return Null();
  return Text(absl::FormatTime(format_ == Format::kTable
                                   ? "%E4Y-%m-%dT%H:%M:%SZ"
                                   : "%E4Y-%m-%dT%H:%M:%E*SZ",
                               *time, absl::UTCTimeZone()));
}

template <typename Items, typename Append>
RowPrinter& RowPrinter::List(const Items& items, Append append) {
  const bool json = format_ == Format::kJsonl;
  BeginCell();
  if (json) buffer_ += '[';
  for (size_t i = 0; i < items.size(); ++i) {
    if (i > 0) buffer_ += json ? ',' : ' ';
    append(items[i]);
  }
  if (json) buffer_ += ']';
  return EndCell();
}

template <typename Items>
RowPrinter& RowPrinter::TextList(const Items& texts) {
  if (format_ == Format::kJsonl) {
    return List(
        texts, [&](std::string_view text) { AppendJsonString(text, buffer_); });
  }
  const bool array = format_ == Format::kCsv &&
                     std::ranges::any_of(texts, [](std::string_view text) {
                       return text.empty() || Contains(text, " ");
                     });
  std::string cell;
  for (size_t i = 0; i < texts.size(); ++i) {
    if (array) {
      cell += i == 0 ? '[' : ',';
      AppendJsonString(texts[i], cell);
    } else {
      cell.append(i == 0 ? "" : " ").append(texts[i]);
    }
  }
  if (array) cell += ']';
  return Text(cell);
}

RowPrinter& RowPrinter::Texts(std::span<const std::string_view> texts) {
  return TextList(texts);
}

RowPrinter& RowPrinter::Texts(std::span<const std::string> texts) {
  return TextList(texts);
}

RowPrinter& RowPrinter::Integers(std::span<const int64_t> values) {
  return List(values, [&](int64_t value) { AppendExact(value, buffer_); });
}

RowPrinter& RowPrinter::Numbers(std::span<const double> values) {
  return List(values, [&](double value) {
    if (std::isfinite(value)) return AppendNumber(value, format_, buffer_);
    buffer_ += "null";
  });
}

absl::Status RowPrinter::Finish() {
  if (format_ == Format::kTable) LayOutTable();
  if (in_array_) buffer_ += has_rows_ ? "\n]" : "[]";
  Drain();
  return Flush(out_);
}

void RowPrinter::BeginCell() {
  if (in_array_ && column_ == 0) {
    buffer_ += has_rows_ ? ",\n" : "[\n";
    has_rows_ = true;
  }
  buffer_ += keys_[column_];
}

RowPrinter& RowPrinter::EndCell(bool numeric) {
  const bool last = column_ + 1 == keys_.size();
  if (format_ == Format::kTable) {
    if (numeric) numeric_[column_] = true;
    if (!last) Shorten(buffer_);
    cells_.push_back(std::exchange(buffer_, {}));
    if (cells_.size() == kMeasuredRows * keys_.size()) LayOutTable();
  } else if (last) {
    if (format_ == Format::kJsonl) buffer_ += '}';
    if (!in_array_) buffer_ += '\n';
    if (buffer_.size() >= kBufferBytes) Drain();
  }
  column_ = last ? 0 : column_ + 1;
  return *this;
}

void RowPrinter::LayOutTable() {
  const size_t columns = keys_.size();
  if (widths_.empty()) {
    widths_.resize(columns);
    for (size_t i = 0; i < cells_.size(); ++i) {
      widths_[i % columns] = std::max(widths_[i % columns], WidthOf(cells_[i]));
    }
  }
  for (size_t i = 0; i < cells_.size(); ++i) {
    const size_t column = i % columns;
    const size_t padding =
        widths_[column] - std::min(widths_[column], WidthOf(cells_[i]));
    if (numeric_[column]) buffer_.append(padding, ' ');
    buffer_ += cells_[i];
    if (column + 1 < columns) {
      buffer_.append(numeric_[column] ? 2 : padding + 2, ' ');
    } else {
      while (buffer_.ends_with(' ')) buffer_.pop_back();
      buffer_ += '\n';
    }
  }
  cells_.clear();
  Drain();
}

void RowPrinter::Drain() {
  Write(buffer_, out_);
  buffer_.clear();
}

absl::Status Flush(std::FILE* out) {
  if (std::fflush(out) == 0 && std::ferror(out) == 0) return absl::OkStatus();
  return FailedPrecondition("cannot write the output: {}",
                            std::generic_category().message(errno));
}

}  // namespace himag::files
