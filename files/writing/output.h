// Printing rows as an aligned table, JSON Lines, CSV or a JSON array.
//
// Users' text stays text: no format lets a control character through but for a
// line break or tab inside a quoted CSV cell, and CSV puts `'` before text that
// a spreadsheet would take for a formula.

#ifndef HIMAG_FILES_WRITING_OUTPUT_H_
#define HIMAG_FILES_WRITING_OUTPUT_H_

#include <cstdint>
#include <cstdio>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "absl/time/time.h"

namespace himag::files {

// kJson is one array of the rows of kJsonl, with no line break after it.
enum class Format { kTable, kJsonl, kCsv, kJson };

// Prints rows cell by cell. A row ends with the cell of its last column:
//
//   RowPrinter printer(Format::kCsv, {"id", "tags"}, stdout);
//   printer.Integer(7).Texts(tags);
//   RETURN_IF_ERROR(printer.Finish());
//
// A table shows its headers in capitals, rounds numbers, aligns them to the
// right and cuts long text short, except in its last column. It takes its
// widths from its first 10,000 rows. Not thread-safe.
class RowPrinter {
 public:
  // `out` is not owned.
  RowPrinter(Format format, std::vector<std::string> columns, std::FILE* out);

  RowPrinter& Null();
  RowPrinter& Text(std::string_view text);
  RowPrinter& Bool(bool value);
  RowPrinter& Integer(int64_t value);
  // Null if absent or not finite.
  RowPrinter& Number(std::optional<double> value);
  // A number spelt for people, such as "3.5%". A table aligns it as a number.
  RowPrinter& Figure(std::string_view text);
  // RFC 3339, in UTC.
  RowPrinter& Time(std::optional<absl::Time> time);

  // Lists are arrays in JSON, and separated by spaces elsewhere. In CSV, a list
  // with an item that is empty or holds a space is a JSON array too.
  RowPrinter& Texts(std::span<const std::string_view> texts);
  RowPrinter& Texts(std::span<const std::string> texts);
  RowPrinter& Integers(std::span<const int64_t> values);
  RowPrinter& Numbers(std::span<const double> values);

  // Writes what is left, and reports any failure to write. Must be called.
  absl::Status Finish();

 private:
  template <typename Items, typename Append>
  RowPrinter& List(const Items& items, Append append);
  template <typename Items>
  RowPrinter& TextList(const Items& texts);
  void BeginCell();
  RowPrinter& EndCell(bool numeric = false);
  void LayOutTable();
  void Drain();

  Format format_;  // kJsonl stands for kJson too.
  bool in_array_;  // The format is kJson.
  bool has_rows_ = false;
  std::vector<std::string> keys_;  // In JSON, what precedes each value.
  std::FILE* out_;
  std::string buffer_;
  size_t column_ = 0;

  // A table's cells that are not laid out yet, row after row.
  std::vector<std::string> cells_;
  std::vector<size_t> widths_;
  std::vector<bool> numeric_;
};

// A failure stays with the stream, for Flush() to report.
inline void Write(std::string_view text, std::FILE* out) {
  std::fwrite(text.data(), 1, text.size(), out);
}
absl::Status Flush(std::FILE* out);

// Returns `text` fit for one line of a terminal: line breaks and tabs become
// spaces, and other controls and invalid UTF-8 become U+FFFD.
std::string Printable(std::string_view text);

}  // namespace himag::files

#endif  // HIMAG_FILES_WRITING_OUTPUT_H_
