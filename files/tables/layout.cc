#include "files/tables/layout.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <tuple>

#include "files/records/edges.h"
#include "files/records/fields.h"
#include "files/records/looks.h"
#include "files/tables/header.h"
#include "files/tables/matrix.h"
#include "files/text.h"

namespace himag::files {
namespace {

// Rows that may be comments count only if there are no others.
std::vector<Row> WithoutComments(Rows rows) {
  std::vector<Row> plain;
  std::vector<Row> marked;
  for (const Row& row : rows) {
    if (IsComment(row)) continue;
    (row.cell(0).starts_with('#') || row.cell(0).starts_with('%') ? marked
                                                                  : plain)
        .push_back(row);
  }
  return plain.empty() ? marked : plain;
}

// The most common width, the widest on a tie, and how many rows have it.
std::pair<size_t, size_t> UsualWidth(Rows rows) {
  std::map<size_t, size_t> counts;
  for (const Row& row : rows) ++counts[row.width()];
  std::pair<size_t, size_t> usual;
  for (const auto& entry : counts) {
    if (entry.second >= usual.second) usual = entry;
  }
  return usual;
}

std::vector<Column> Describe(Rows rows, size_t width) {
  std::vector<Column> columns(width);
  for (size_t index = 0; index < width; ++index) {
    Column& column = columns[index];
    size_t values = 0;
    size_t numbers = 0;
    size_t floats = 0;
    size_t lists = 0;
    size_t spaced = 0;
    for (const Row& row : rows) {
      const std::string_view cell = row.cell(index);
      column.filled |= !cell.empty();
      if (IsNull(cell)) continue;
      ++values;
      column.tagged |= Contains(cell, "#");
      const bool list = cell.find_first_of(",;|") != cell.npos;
      lists += list;
      spaced += !list && Contains(cell, " ");
      if (const std::optional<double> number = ParseNumber(cell, '.')) {
        ++numbers;
        column.fractional |= *number != std::floor(*number);
        floats += WholeNumber(cell).has_value();
      }
    }
    column.lists = lists > spaced;
    column.numeric = 2 * numbers > values;
    column.fractional &= column.numeric;
    column.floats = floats > 0 && floats == values;
  }
  return columns;
}

char DecimalMarkIn(Rows rows) {
  for (const Row& row : rows) {
    for (const std::string_view cell : row.cells) {
      const char mark = cell.size() < 40 ? DecimalMarkOf(cell) : '\0';
      if (mark != 0 && IsNumber(cell)) return mark;
    }
  }
  return 0;
}

// R's write.table numbers the rows, and gives that column no name.
bool HasRowNumbers(const Row& header, Rows body) {
  for (size_t index = 0; index < body.size(); ++index) {
    if (body[index].cells.size() != header.cells.size() + 1 ||
        body[index].cell(0) != std::to_string(index + 1)) {
      return false;
    }
  }
  // A few rows could look so by chance, or through a decimal comma.
  return body.size() > 3 && body[0].width() > header.cells.size();
}

Layout LayOut(Rows rows, const Row* header, size_t first_row) {
  const std::vector<Row> body = WithoutComments(rows.subspan(first_row));
  Layout layout{.first_row = first_row, .decimal_mark = DecimalMarkIn(body)};
  if (header == nullptr) {
    layout.columns = Describe(body, UsualWidth(body).first);
    return layout;
  }
  layout.header_line = header->line;
  const size_t shift = HasRowNumbers(*header, body) ? 1 : 0;
  // In a table with names, a row that starts with `#` is likely to be data.
  layout.columns =
      Describe(rows.subspan(first_row), header->cells.size() + shift);
  for (size_t index = 0; index < header->cells.size(); ++index) {
    layout.columns[index + shift].name = header->cells[index];
  }
  return layout;
}

// Whether most cells of the column that are not empty have the look.
bool MostLook(Rows rows, size_t column, bool (*look)(std::string_view)) {
  int lead = 0;
  for (const Row& row : rows) {
    if (!row.cell(column).empty()) lead += look(row.cell(column)) ? 1 : -1;
  }
  return lead > 0;
}

// Whether a cell of `row` is a name above dates.
bool HeadsDates(const Row& row, Rows below) {
  for (size_t column = 0; column < row.cells.size(); ++column) {
    const std::string_view cell = row.cells[column];
    if (!IsNull(cell) && std::ranges::none_of(cell, IsDigit) &&
        MostLook(below, column, IsDate)) {
      return true;
    }
  }
  return false;
}

// Whether `row`, above rows with these columns, is a title or a header. When in
// doubt it is data, so that a bad first row is reported and not passed over.
bool IsAboveData(const Row& row, const std::vector<Column>& columns,
                 Rows below) {
  if (IsComment(row)) return true;
  if (below.empty() || HasRepeatedId(row, below)) return false;
  if (IsNumber(row.cell(0))) return false;
  if (row.width() != columns.size()) return true;
  if (std::ranges::any_of(row.cells, IsNumber)) {
    // As in "Exported: 2024".
    return row.cells[0].ends_with(':');
  }
  return std::ranges::any_of(columns, &Column::numeric) ||
         std::ranges::count_if(row.cells,
                               [](std::string_view cell) {
                                 return MeaningOf(cell).rank < kGuessRank;
                               }) > 1 ||
         HeadsDates(row, below);
}

// For a table whose header, if it has one, has no known names.
Layout LayOutByShape(Rows rows, const ReadOptions& options) {
  const std::vector<Row> plain = WithoutComments(rows);
  const Rows lower = Rows(plain).subspan(plain.size() / 2);
  const std::vector<Column> columns = Describe(lower, UsualWidth(lower).first);
  const auto fits = [&](const Row& row) {
    return !IsComment(row) && row.width() + 1 >= columns.size() &&
           row.cells.size() >= columns.size();
  };
  const Row* header = nullptr;
  size_t first = 0;
  for (size_t titles = 0; first < rows.size() && titles < kMostTitleRows;
       ++first) {
    const Row& row = rows[first];
    if (IsComment(row)) continue;
    if (options.header == "no") break;
    const bool named =
        !options.columns.empty() && !IsDigits(options.columns[0]) &&
        std::ranges::any_of(row.cells, [&](std::string_view cell) {
          return IsNamedBy(options.columns[0], cell, 0);
        });
    if (named || (options.header == "yes" && fits(row))) {
      return LayOut(rows, &row, first + 1);
    }
    if (!IsAboveData(row, columns, rows.subspan(first + 1))) break;
    ++titles;
    const bool whole = row.width() == columns.size();
    if (whole || header == nullptr) header = whole ? &row : nullptr;
  }
  return LayOut(rows, header, first);
}

// Settles what a table without known names holds, or says which flag would.
absl::StatusOr<Content> GuessContent(const Layout& layout, Rows body,
                                     const Reading& reading) {
  const int64_t line = layout.header_line > 0 || body.empty()
                           ? layout.header_line
                           : body[0].line;
  std::vector<Column> filled;
  for (const Column& column : layout.columns) {
    if (column.filled && (layout.header_line == 0 || !column.name.empty())) {
      filled.push_back(column);
    }
  }
  const bool captions = std::ranges::any_of(body, [](const Row& row) {
    return !IsComment(row) &&
           std::ranges::any_of(row.cells, [](std::string_view cell) {
             return Contains(cell, " #") && !Contains(cell, " # ");
           });
  });
  bool described = false;
  bool has_post_field = false;
  bool has_prose = false;
  for (size_t index = 0; index < layout.columns.size(); ++index) {
    const Meaning meaning = MeaningOf(layout.columns[index].name);
    const Role role = meaning.role;
    const bool of_post = role == kId || role == kUrl || role == kTime;
    described |= of_post && (meaning.listed || role == kTime);
    has_post_field |= of_post;
    has_prose |= MostLook(body, index, IsProse);
  }
  // The values then tell which column is the caption.
  if (layout.header_line > 0 && (captions || (has_post_field && has_prose))) {
    return Content::kPosts;
  }
  if (!captions && filled.size() > 1 &&
      ((filled[0].fractional && filled[1].fractional) ||
       (filled[1].fractional && filled.size() > 2 && filled[2].fractional) ||
       std::ranges::count_if(filled, [](const Column& column) {
         return IsOneOf(KeyOf(column.name), "x y");
       }) == 2)) {
    return reading.Error(line,
                         "this may be a table of points; pass --as points and "
                         "name the coordinates, as in --columns x,y, or pass "
                         "--as edges or --as matrix");
  }
  if (captions || described || filled.size() < 2 || filled.size() > 3) {
    return reading.Error(
        line,
        "no column is known to hold captions, hashtags or the ends of edges{}; "
        "name one with --caption-column or --tags-column, or pass --as edges, "
        "--as points, --as matrix or --input-format",
        ListColumns(layout));
  }
  return Content::kEdges;
}

}  // namespace

char FindSeparator(std::string_view text, bool complete,
                   const ReadOptions& options) {
  constexpr size_t kRows = 50;
  char best = ',';
  std::tuple<double, double, size_t> best_score;
  for (const char separator : {'\t', ';', ',', '|', ' '}) {
    Sample sample;
    RowCutter cutter(separator);
    Row row;
    size_t count = 0;
    for (std::string_view rest = text; count < kRows && !sample.full();) {
      const size_t size = cutter.Cut(rest, complete, row);
      if (size == 0) break;
      rest.remove_prefix(size);
      sample.Add(row);
      count += row.width() > 0 && !IsComment(row);
    }
    const std::vector<Row> rows = WithoutComments(sample.rows());
    const std::optional<Header> header =
        FindKnownHeader(sample.rows(), options);
    double named = header ? header->score : 0;
    // Any sentence is a row of words, so blanks must fit almost every row.
    if (separator == ' ' && header &&
        (named - std::floor(named) < 0.7 ||
         (header->content == Content::kPosts && header->row > 0))) {
      named = 0;
    }
    const auto [width, usual] = UsualWidth(rows);
    // Rounded, so that a title which happens to fit does not decide.
    const double regular = width > 1 ? std::ceil(2.0 * usual / rows.size()) : 0;
    size_t numbers = 0;
    for (const Row& other : rows) {
      numbers += std::ranges::count_if(other.cells, IsNumber);
    }
    // Numbers between blanks, as in "Room 1,Room 2,0.5", must outnumber the
    // cells of a separator that is less common in text.
    if (separator == ' ' && std::get<1>(best_score) >= regular) {
      const auto plain = [](const Row& other) {
        return IsNumber(other.cell(0)) && IsNumber(other.cell(1));
      };
      if (2 * static_cast<size_t>(std::ranges::count_if(rows, plain)) <=
          rows.size()) {
        numbers = 0;
      }
    }
    if (const std::tuple score(named, regular, numbers); score > best_score) {
      best_score = score;
      best = separator;
    }
  }
  return best;
}

bool HasKnownHeader(const Sample& sample, const ReadOptions& options) {
  return FindKnownHeader(sample.rows(), options).has_value();
}

absl::StatusOr<Layout> FindLayout(const Sample& sample, Reading& reading) {
  const ReadOptions& options = reading.options();
  const Rows rows = sample.rows();
  Layout layout;
  if (const std::optional<Header> header = FindKnownHeader(rows, options)) {
    layout = LayOut(rows, &rows[header->row], header->row + 1);
    layout.content = header->content;
  } else if (const std::optional<MatrixStart> matrix =
                 FindMatrix(sample, options)) {
    layout = LayOut(rows, matrix->has_header ? &rows[matrix->row - 1] : nullptr,
                    matrix->row);
    layout.content = Content::kMatrix;
  } else {
    layout = LayOutByShape(rows, options);
    layout.content = options.as;
    const auto flagged = [&](Role role) {
      return !FlagOf(role, options).empty();
    };
    if (layout.content == Content::kDetect) {
      if (flagged(kCaption) || flagged(kTags)) {
        layout.content = Content::kPosts;
      } else if (flagged(kSource) || flagged(kTarget)) {
        layout.content = Content::kEdges;
      } else {
        ASSIGN_OR_RETURN(
            layout.content,
            GuessContent(layout, rows.subspan(layout.first_row), reading));
      }
    }
  }
  layout.decimal_mark = DecimalMark(options, layout.decimal_mark);
  return layout;
}

bool RepeatsHeader(const Row& row, const Layout& layout) {
  return layout.header_line > 0 && row.cells.size() > 1 &&
         std::ranges::equal(row.cells, layout.columns, {}, {}, &Column::name);
}

std::string ListColumns(const Layout& layout) {
  constexpr size_t kMostListed = 20;
  if (layout.header_line == 0) return " (no header was found)";
  std::string list = " (the header has ";
  for (size_t index = 0; index < layout.columns.size(); ++index) {
    if (index == kMostListed) return list + ", ...)";
    list += (index > 0 ? ", " : "") + Quoted(layout.columns[index].name);
  }
  return list + ")";
}

}  // namespace himag::files
