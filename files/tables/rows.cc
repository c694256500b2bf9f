#include "files/tables/rows.h"

#include <algorithm>
#include <cstring>
#include <span>

#include "files/text.h"

namespace himag::files {
namespace {

constexpr size_t kSampleRows = 300;
constexpr size_t kSampleBytes = 4 << 20;

// The place of the first of `stops` from `at` on, or the end.
size_t FindAny(std::string_view text, size_t at, const char* stops) {
  while (true) {
    at += std::strcspn(text.data() + at, stops);
    if (at == text.size() || text[at] != '\0') return at;
    ++at;
  }
}

bool IsLoneCr(std::string_view text, size_t at) {
  return at + 1 < text.size() && text[at] == '\r' && text[at + 1] != '\n';
}

}  // namespace

size_t RowCutter::Cut(std::string_view text, bool complete, Row& row) {
  size_t at = CutCells(text, complete, SIZE_MAX, row);
  if (IsLoneCr(text, at) && lf_width_ > 1 && separator_ != ' ' &&
      row.width() > 0 && !IsComment(row)) {
    at = CutPastLoneCr(text, complete, row);
  }
  // A CR at the very end may be half of a line end.
  if (!complete && at + 1 >= text.size()) return 0;
  if (IsLoneCr(text, at)) {
    lf_width_ = 0;
  } else if (row.width() > 0) {
    lf_width_ = row.cells.size();
  }
  line_ += 1 + inner_lines_;
  return at + LineEndSize(text.substr(at));
}

// Python's csv module does not quote a cell for a CR, if lines end with LF.
size_t RowCutter::CutPastLoneCr(std::string_view text, bool complete,
                                Row& row) {
  cr_is_text_ = true;
  const size_t at = CutCells(text, complete, lf_width_, row);
  cr_is_text_ = false;
  const bool may_go_on = !complete && at + 1 >= text.size();
  const bool fits = row.cells.size() == lf_width_ && !IsLoneCr(text, at);
  return may_go_on || fits ? at : CutCells(text, complete, SIZE_MAX, row);
}

size_t RowCutter::CutCells(std::string_view text, bool complete,
                           size_t most_cells, Row& row) {
  row.line = line_;
  row.cells.clear();
  row.fault = {};
  inner_lines_ = 0;
  if (!unescaped_.empty()) unescaped_.clear();
  // Files that were joined have a mark before each header.
  size_t at = text.starts_with(kByteOrderMark) ? kByteOrderMark.size() : 0;
  while (row.cells.size() <= most_cells) {
    at = SkipBlanks(text, at);
    at = at < text.size() && text[at] == '"'
             ? CutQuoted(text, at, complete, row)
             : CutPlain(text, at, row);
    if (row.cells.size() > kMostColumns) {
      row.cells.pop_back();
      row.fault = "the row has too many fields";
    }
    if (separator_ == ' ') at = SkipBlanks(text, at);
    if (at == text.size() || text[at] == '\n' || text[at] == '\r') break;
    if (separator_ != ' ') ++at;
  }
  return at;
}

size_t RowCutter::SkipBlanks(std::string_view text, size_t at) const {
  while (at < text.size() &&
         (text[at] == ' ' || (text[at] == '\t' && separator_ != '\t'))) {
    ++at;
  }
  return at;
}

bool RowCutter::EndsCell(std::string_view text, size_t at) const {
  const size_t next = SkipBlanks(text, at);
  return next == text.size() || text[next] == separator_ ||
         text[next] == '\n' || text[next] == '\r' ||
         (separator_ == ' ' && next > at);
}

size_t RowCutter::CutPlain(std::string_view text, size_t at, Row& row) const {
  const bool blanks = separator_ == ' ';
  const char stops[] = {'\n', '\r', separator_, blanks ? '\t' : '\0', '\0'};
  size_t end = FindAny(text, at, stops);
  while (cr_is_text_ && IsLoneCr(text, end))
    end = FindAny(text, end + 1, stops);
  if (blanks && end > at) {
    const bool mark = end == at + 1 && (text[at] == '#' || text[at] == '%');
    if (mark && !row.cells.empty()) return FindAny(text, at, "\n\r");
    // "# source target" has two cells, as it would with another separator.
    if (mark) end = FindAny(text, SkipBlanks(text, end), stops);
    // networkx ends an edge with {'weight': 0.5}.
    if (text[at] == '{' && row.cells.size() == 2) {
      end = FindAny(text, at, "\n\r");
    }
  }
  row.cells.push_back(Trim(text.substr(at, end - at)));
  return end;
}

size_t RowCutter::CutQuoted(std::string_view text, size_t at, bool complete,
                            Row& row) {
  int64_t lines = 0;
  bool verbatim = true;
  size_t close = at + 1;
  while ((close = FindAny(text, close, "\"\n\r")) < text.size()) {
    const std::string_view rest = text.substr(close);
    if (rest[0] == '"' && !rest.starts_with("\"\"")) break;
    verbatim &= rest[0] == '\n';
    lines += rest[0] != '"';
    close += rest[0] == '"' ? 2 : LineEndSize(rest);
  }
  if (close == text.size() && !complete) return close;
  if (close == text.size() || !EndsCell(text, close + 1)) {
    // The cell only starts with a quote, as in: "Tea" she said. Tab-separated
    // files often quote nothing, so there it need not even be closed.
    if (separator_ != '\t' && (lines > 0 || close == text.size())) {
      row.fault = "a quotation mark is not closed";
    }
    return CutPlain(text, at, row);
  }
  std::string_view cell = text.substr(at + 1, close - at - 1);
  if (!verbatim) {
    std::string& plain = unescaped_.emplace_back();
    for (size_t i = 0; i < cell.size(); ++i) {
      plain += cell[i] == '\r' ? '\n' : cell[i];
      if (cell[i] == '"' || cell.substr(i).starts_with("\r\n")) ++i;
    }
    cell = plain;
  }
  inner_lines_ += lines;
  row.cells.push_back(Trim(cell));
  return SkipBlanks(text, close + 1);
}

absl::StatusOr<bool> TextRows::Next(Row& row) {
  while (!input_.window().empty() || !input_.complete()) {
    const size_t size = cutter_.Cut(input_.window(), input_.complete(), row);
    if (size > reading_.max_record_bytes()) {
      return reading_.RecordTooLong(row.line);
    }
    input_.Consume(size);
    if (size > 0) return true;
    RETURN_IF_ERROR(input_.Grow(cutter_.next_line()));
  }
  return false;
}

void Sample::Add(const Row& row) {
  if (row.width() == 0) {
    ++empty_count_;
    return;
  }
  std::string& text = texts_.emplace_back();
  for (const std::string_view cell : row.cells) text += cell;
  std::string_view rest = text;
  for (std::string_view& cell : rows_.emplace_back(row).cells) {
    cell = rest.substr(0, cell.size());
    rest.remove_prefix(cell.size());
  }
  bytes_ += text.size() + sizeof(Row) + std::span(row.cells).size_bytes();
  comment_count_ += IsComment(row);
}

bool Sample::full() const {
  return rows_.size() - comment_count_ >= kSampleRows || bytes_ >= kSampleBytes;
}

bool IsComment(const Row& row) {
  const std::string_view first = row.cell(0);
  if (first.empty()) return false;
  if (first[0] != '#' && first[0] != '%') {
    return first == "//" || first.starts_with("// ");
  }
  return first.size() == 1 || Contains(" \t#%", first.substr(1, 1));
}

}  // namespace himag::files
