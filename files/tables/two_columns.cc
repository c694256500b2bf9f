#include "files/tables/two_columns.h"

#include <algorithm>
#include <optional>

#include "files/bytes/compression.h"
#include "files/bytes/encoding.h"
#include "files/tables/layout.h"
#include "files/tables/table.h"
#include "files/text.h"

namespace himag::files {
namespace {

// A Reading needs one, though nothing is given to it.
class NoSink final : public Sink {
  absl::Status AddPost(v1::Post& /*post*/) override { return {}; }
  absl::Status AddEdges(v1::EdgeBlock& /*block*/) override { return {}; }
  void Warn(std::string_view /*message*/) override {}
};

// The column whose header in `row` is the one chosen, other than `taken`.
std::optional<size_t> FindByName(const Row& row, const ColumnChoice& choice,
                                 std::optional<size_t> taken) {
  std::optional<size_t> best;
  size_t best_place = std::string::npos;
  const std::string usual = fmt::format(" {} ", choice.usual);
  for (size_t column = 0; column < row.cells.size(); ++column) {
    const std::string name = Lower(row.cells[column]);
    if (!choice.given.empty() && !IsDigits(name) &&
        name == Lower(choice.given)) {
      return column;
    }
    if (column == taken || !(choice.given.empty() || IsDigits(choice.given))) {
      continue;
    }
    if (const size_t place = usual.find(" " + name + " "); place < best_place) {
      best_place = place;
      best = column;
    }
  }
  return best;
}

struct Choice {
  size_t columns[2] = {0, 1};
  bool header = false;
};

absl::StatusOr<Choice> Choose(const Row& row, const ColumnChoice& first,
                              const ColumnChoice& second,
                              const Reading& reading) {
  std::optional<size_t> found[2];
  Choice choice;
  for (const int i : {0, 1}) {
    const ColumnChoice& wanted = i == 0 ? first : second;
    found[i] = FindByName(row, wanted, found[0]);
    choice.header |= found[i].has_value();
    if (IsDigits(wanted.given)) {
      found[i] = ParseInteger(wanted.given).value_or(0) - 1;
    }
    if (!wanted.given.empty() && !(found[i] && *found[i] < row.cells.size())) {
      return reading.Error(row.line, "there is no column {}",
                           Quoted(wanted.given));
    }
  }
  if (row.cells.size() < 2) {
    return reading.Error(row.line, "two columns are needed");
  }
  if (!found[1] && row.width() > 2) {
    return reading.Error(row.line, "there are {} columns; {}", row.width(),
                         second.advice);
  }
  choice.columns[0] = found[0].value_or(found[1] == 0 ? 1 : 0);
  choice.columns[1] = found[1].value_or(choice.columns[0] == 1 ? 0 : 1);
  return choice;
}

}  // namespace

void TwoColumns::TakeAsIds(std::string Entry::* column) {
  const bool floats = std::ranges::all_of(entries, [&](const Entry& entry) {
    return WholeNumber(entry.*column).has_value();
  });
  for (Entry& entry : entries) {
    std::string& id = entry.*column;
    if (floats || HasShortExponent(id)) id = WholeNumber(id).value_or(id);
    NormalizeToNfc(id);
  }
}

absl::StatusOr<TwoColumns> ReadTwoColumns(const std::string& path,
                                          const ColumnChoice& first,
                                          const ColumnChoice& second) {
  const ReadOptions options;
  NoSink sink;
  Reading reading(options, sink);
  reading.BeginFile(path);
  ASSIGN_OR_RETURN(auto file, OpenFile(path, reading));
  ASSIGN_OR_RETURN(auto bytes, Decompress(std::move(file), reading));
  ASSIGN_OR_RETURN(const auto text, Decode(std::move(bytes), reading));
  ASSIGN_OR_RETURN(RowCutter cutter, ChooseCutter(*text, reading));
  TextRows rows(*text, std::move(cutter), reading);

  TwoColumns table;
  std::optional<Choice> choice;
  size_t width = 0;
  for (Row row;;) {
    ASSIGN_OR_RETURN(const bool more, rows.Next(row));
    if (!more) break;
    if (row.width() == 0 || IsComment(row)) continue;
    if (!row.fault.empty()) return reading.Error(row.line, "{}", row.fault);
    if (!choice) {
      ASSIGN_OR_RETURN(choice, Choose(row, first, second, reading));
      width = row.cells.size();
      if (choice->header) {
        table.first_header = Lower(row.cell(choice->columns[0]));
        continue;
      }
    }
    if (row.width() > width) {
      return reading.Error(row.line, "the row has {} fields, but the first {}",
                           row.width(), width);
    }
    const std::string_view key =
        StripFormulaGuard(row.cell(choice->columns[0]));
    const std::string_view value =
        StripFormulaGuard(row.cell(choice->columns[1]));
    if (key.empty()) {
      return reading.Error(row.line, "field {} is empty",
                           choice->columns[0] + 1);
    }
    if (!IsUtf8(key) || !IsUtf8(value)) {
      return reading.Error(row.line, "the text is not valid in its encoding");
    }
    table.entries.push_back({row.line, std::string(key), std::string(value)});
  }
  if (table.entries.empty()) return reading.Error(0, "there are no rows");
  return table;
}

}  // namespace himag::files
