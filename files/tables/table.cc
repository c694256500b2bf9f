#include "files/tables/table.h"

#include <algorithm>
#include <memory>

#include "files/tables/columns.h"
#include "files/tables/count_line.h"
#include "files/tables/matrix.h"
#include "files/text.h"

namespace himag::files {
namespace {

// Enough for some rows of any table but a very large matrix.
constexpr size_t kSniffedBytes = 256 << 10;

// Passes on the rows that are data, and counts the others.
class RowFilter {
 public:
  RowFilter(const Layout& layout, RowReader& reader, Reading& reading)
      : layout_(layout), reader_(reader), reading_(reading) {}

  absl::Status Add(const Row& row) {
    const size_t width = row.width();
    if (width == 0) {
      reading_.Skip("empty rows");
    } else if (IsCommentHere(row)) {
      reading_.Skip("comments");
    } else if (!row.fault.empty()) {
      reading_.CountRecord();
      return reading_.Reject(row.line, "{}", row.fault);
    } else if (RepeatsHeader(row, layout_)) {
      reading_.Skip("repeated headers");
    } else if (IsTotal(row)) {
      reading_.SkipAndWarn("rows of totals", row.line);
    } else if (width > layout_.columns.size() &&
               layout_.content != Content::kMatrix) {
      reading_.CountRecord();
      return reading_.Reject(
          row.line, "the row has {} fields, but {} {}; {}", width,
          layout_.header_line > 0 ? "the header has" : "most have",
          layout_.columns.size(),
          std::ranges::all_of(row.cells, IsDigits)
              ? "for lists of neighbours, pass --input-format metis"
              : "a field that holds the separator needs quotation marks");
    } else {
      reading_.CountRecord();
      return reader_.Add(row);
    }
    return absl::OkStatus();
  }

 private:
  bool IsCommentHere(const Row& row) const {
    const std::string_view first = row.cell(0);
    if (first.empty() || IsDigit(first[0]) || IsLetter(first[0])) return false;
    const bool fits = row.cells.size() >= layout_.columns.size() &&
                      row.width() <= layout_.columns.size();
    // A caption may start with anything.
    if (layout_.content == Content::kPosts) return !fits && IsComment(row);
    if (IsComment(row)) return true;
    if (first[0] != '#' && first[0] != '%') return false;
    // Among numbers, "#remark" is one. Among names it is a node.
    return layout_.columns.empty() || layout_.columns[0].numeric ||
           (row.width() == 1 && !layout_.columns[0].tagged);
  }

  bool IsTotal(const Row& row) const {
    const std::string_view first = row.cells[0];
    if (first.size() < 3 || first.size() > 11 || !IsLetter(first[0]) ||
        !IsLetter(first.back()) || layout_.columns.empty()) {
      return false;
    }
    const std::string word = Lower(first);
    if (word != "grand total" && !IsOneOf(word, "total totals sum summe")) {
      return false;
    }
    for (size_t index = 1; index < row.cells.size(); ++index) {
      if (!row.cells[index].empty() && !IsNumber(row.cells[index]))
        return false;
    }
    // Elsewhere, "total" could be the id of a node or a post.
    return layout_.content == Content::kPoints || layout_.columns[0].numeric ||
           row.cell(1).empty();
  }

  const Layout& layout_;
  RowReader& reader_;
  Reading& reading_;
};

std::string_view NameOfSeparator(const char& separator) {
  if (separator == '\t') return "tab";
  return separator == ' ' ? "space" : std::string_view(&separator, 1);
}

}  // namespace

absl::StatusOr<Sample> TakeSample(RowSource& rows) {
  Sample sample;
  for (Row row; !sample.full(); sample.Add(row)) {
    ASSIGN_OR_RETURN(const bool more, rows.Next(row));
    if (!more) break;
  }
  return sample;
}

absl::Status ReadTable(const Sample& sample, RowSource& rest,
                       bool days_from_1904, PointWriter& points,
                       Reading& reading) {
  const std::span<const Row> rows = sample.rows();
  reading.Skip("empty rows", sample.empty_count());
  if (!sample.full() && std::ranges::all_of(rows, IsComment)) {
    reading.Skip("comments", std::ssize(rows));
    return absl::OkStatus();
  }
  ASSIGN_OR_RETURN(const Layout layout, FindLayout(sample, reading));
  RETURN_IF_ERROR(reading.Expect(0, layout.content));
  reading.Detect("header", layout.header_line > 0
                               ? fmt::format("line {}", layout.header_line)
                               : "none");
  for (const Row& row : rows.first(layout.first_row)) {
    if (row.line == layout.header_line) continue;
    if (IsComment(row)) {
      reading.Skip("comments");
    } else if (row.line < layout.header_line) {
      reading.Skip("title rows");
    } else {
      reading.SkipAndWarn("title rows", row.line,
                          "--header no reads them as data");
    }
  }

  const std::span<const Row> body = rows.subspan(layout.first_row);
  std::unique_ptr<RowReader> reader;
  if (layout.content == Content::kPosts) {
    ASSIGN_OR_RETURN(reader,
                     ReadPostColumns(layout, body, days_from_1904, reading));
  } else if (layout.content == Content::kEdges) {
    ASSIGN_OR_RETURN(reader, ReadEdgeColumns(layout, body, reading));
    if (layout.header_line == 0) {
      reader = WatchForCountLine(std::move(reader), body, reading);
    }
  } else if (layout.content == Content::kPoints) {
    ASSIGN_OR_RETURN(reader, ReadPointColumns(layout, points, reading));
  } else {
    ASSIGN_OR_RETURN(reader, ReadMatrix(layout, body, reading));
  }
  RowFilter filter(layout, *reader, reading);
  for (const Row& row : body) RETURN_IF_ERROR(filter.Add(row));
  for (Row row; sample.full();) {
    ASSIGN_OR_RETURN(const bool more, rest.Next(row));
    if (!more) break;
    RETURN_IF_ERROR(filter.Add(row));
  }
  return reader->Finish();
}

absl::StatusOr<RowCutter> ChooseCutter(Input& text, Reading& reading) {
  RETURN_IF_ERROR(text.Peek(kSniffedBytes));
  const std::string_view start = text.window();
  const std::string& flag = reading.options().separator;
  // Excel's way to name the separator.
  const bool named = start.size() > 5 && Lower(start.substr(0, 4)) == "sep=" &&
                     start[4] != '\0' && LineEndSize(start.substr(4)) == 0 &&
                     LineEndSize(start.substr(5)) > 0;
  char separator = 0;
  if (flag == "tab" || flag == "\\t") {
    separator = '\t';
  } else if (!flag.empty()) {
    separator = flag == "space" ? ' ' : flag[0];
  } else if (named) {
    separator = start[4];
  } else {
    separator = FindSeparator(start, text.complete(), reading.options());
  }
  reading.Detect("separator", NameOfSeparator(separator));
  RowCutter cutter(separator);
  if (named) {
    text.Consume(5 + LineEndSize(start.substr(5)));
    cutter.SkipLine();
  }
  return cutter;
}

absl::Status ReadSeparatedText(Input& text, PointWriter& points,
                               Reading& reading) {
  ASSIGN_OR_RETURN(RowCutter cutter, ChooseCutter(text, reading));
  TextRows rows(text, std::move(cutter), reading);
  ASSIGN_OR_RETURN(const Sample sample, TakeSample(rows));
  return ReadTable(sample, rows, /*days_from_1904=*/false, points, reading);
}

}  // namespace himag::files
