// The rows of a table, and how separated text is cut into them.

#ifndef HIMAG_FILES_TABLES_ROWS_H_
#define HIMAG_FILES_TABLES_ROWS_H_

#include <cstdint>
#include <deque>
#include <string>
#include <string_view>
#include <vector>

#include "files/bytes/input.h"

namespace himag::files {

// No sheet is wider, nor any matrix that can be read.
inline constexpr size_t kMostColumns = 32'768;

struct Row {
  int64_t line = 0;
  std::vector<std::string_view> cells;  // Trimmed.
  std::string_view fault;               // Why the cells cannot be trusted.

  // Empty beyond the last.
  std::string_view cell(size_t column) const {
    return column < cells.size() ? cells[column] : std::string_view();
  }
  // The number of cells without the empty ones at the end.
  size_t width() const {
    size_t width = cells.size();
    while (width > 0 && cells[width - 1].empty()) --width;
    return width;
  }
};

class RowSource {
 public:
  virtual ~RowSource() = default;

  // False at the end. The cells are valid until the next call.
  virtual absl::StatusOr<bool> Next(Row& row) = 0;
};

// Cuts text as RFC 4180 does, but takes any line end, spaces around quotes, and
// quotes within a cell. The separator ' ' stands for any run of blanks. Among
// lines that end with LF, a lone CR is text if the row then has the usual
// width.
class RowCutter {
 public:
  explicit RowCutter(char separator) : separator_(separator) {}

  // Cuts the first row of `text`, which a NUL must follow, and returns its
  // size. Returns 0 if the row may go on and `text` is not `complete`. The
  // cells are valid until the next call, and no longer than `text`.
  size_t Cut(std::string_view text, bool complete, Row& row);

  int64_t next_line() const { return line_; }
  void SkipLine() { ++line_; }

 private:
  // Cuts cells up to a line end, or until there are more than `most_cells`, and
  // returns where it stopped.
  size_t CutCells(std::string_view text, bool complete, size_t most_cells,
                  Row& row);
  size_t CutPastLoneCr(std::string_view text, bool complete, Row& row);
  size_t SkipBlanks(std::string_view text, size_t at) const;
  bool EndsCell(std::string_view text, size_t at) const;
  size_t CutPlain(std::string_view text, size_t at, Row& row) const;
  size_t CutQuoted(std::string_view text, size_t at, bool complete, Row& row);

  char separator_;
  int64_t line_ = 1;
  int64_t inner_lines_ = 0;  // Line ends within the row's cells.
  size_t lf_width_ = 0;  // The cells of the last row, or 0 if a CR ended it.
  bool cr_is_text_ = false;
  std::deque<std::string> unescaped_;
};

class TextRows final : public RowSource {
 public:
  TextRows(Input& input, RowCutter cutter, Reading& reading)
      : input_(input), cutter_(std::move(cutter)), reading_(reading) {}

  absl::StatusOr<bool> Next(Row& row) override;

 private:
  Input& input_;
  RowCutter cutter_;
  Reading& reading_;
};

// The first rows of a table that are not empty, from which its layout is told.
class Sample {
 public:
  void Add(const Row& row);
  bool full() const;

  const std::vector<Row>& rows() const { return rows_; }
  int64_t empty_count() const { return empty_count_; }

 private:
  std::vector<Row> rows_;
  std::deque<std::string> texts_;  // What the cells point into.
  size_t bytes_ = 0;
  size_t comment_count_ = 0;
  int64_t empty_count_ = 0;
};

// Whether a row starts with a comment's mark, and a blank or another mark. One
// such as "#tea #green" may be data.
bool IsComment(const Row& row);

}  // namespace himag::files

#endif  // HIMAG_FILES_TABLES_ROWS_H_
