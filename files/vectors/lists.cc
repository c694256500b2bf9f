#include "files/vectors/lists.h"

#include <algorithm>
#include <optional>

#include "absl/container/flat_hash_map.h"
#include "files/json/json.h"
#include "files/records/fields.h"
#include "files/tables/table.h"
#include "files/text.h"
#include "himag/v1/graphs.pb.h"

namespace himag::files {
namespace {

struct ListedIds {
  std::vector<std::string> ids;
  std::vector<int64_t> lines;

  void Add(int64_t line, std::string_view id) {
    ids.emplace_back(id);
    lines.push_back(line);
  }
};

// Whether a header, or a key in JSON, is that of the ids.
bool NamesIds(std::string_view name, size_t position,
              const ReadOptions& options) {
  if (!options.id_column.empty()) {
    return IsNamedBy(options.id_column, name, position);
  }
  return IsOneOf(KeyOf(name), "id ids postid nodeid");
}

absl::Status ListJsonIds(Input& text, Reading& reading, ListedIds& listed) {
  return ParseJson(text, reading, [&](const Json& record) {
    const Json* id = &record;
    for (const Json& field : record.children) {
      if (NamesIds(field.key, 0, reading.options())) id = &field;
    }
    if (!id->is_scalar()) {
      return reading.Error(record.line,
                           "the record has no id; --id-column names its key");
    }
    listed.Add(id->line, Trim(id->text));
    return absl::OkStatus();
  });
}

// The first row that is not empty. Its cells last until `cutter` or `text` is
// next used.
Row FirstRowOf(const Input& text, RowCutter& cutter) {
  Row row;
  for (std::string_view rest = text.window(); row.width() == 0;) {
    const size_t size = cutter.Cut(rest, text.complete(), row);
    if (size == 0) break;
    rest.remove_prefix(size);
  }
  return row;
}

absl::Status ListTableIds(Input& text, Reading& reading, ListedIds& listed) {
  const ReadOptions& options = reading.options();
  ASSIGN_OR_RETURN(RowCutter cutter, ChooseCutter(text, reading));
  RowCutter trial = cutter;
  const Row first = FirstRowOf(text, trial);
  std::optional<size_t> column;
  bool has_header = options.header == "yes";
  for (size_t i = 0; i < first.cells.size() && !column; ++i) {
    if (!NamesIds(first.cells[i], i + 1, options)) continue;
    column = i;
    if (options.header.empty()) {
      has_header = !IsDigits(options.id_column) ||
                   NamesIds(first.cells[i], 0, ReadOptions());
    }
  }
  if (!column && !options.id_column.empty()) {
    return reading.Error(first.line, "--id-column {} names no column",
                         Quoted(options.id_column));
  }
  // Without a column, an id is a whole line, with any commas and blanks.
  TextRows rows(text, column ? std::move(cutter) : RowCutter('\x1F'), reading);
  for (Row row;;) {
    ASSIGN_OR_RETURN(const bool more, rows.Next(row));
    if (!more) return absl::OkStatus();
    if (!row.fault.empty()) return reading.Error(row.line, "{}", row.fault);
    if (row.width() == 0 || std::exchange(has_header, false)) continue;
    listed.Add(row.line, StripFormulaGuard(row.cell(column.value_or(0))));
  }
}

}  // namespace

absl::StatusOr<std::vector<std::string>> ReadIds(Input& text,
                                                 Reading& reading) {
  RETURN_IF_ERROR(text.Peek(1024));
  ListedIds listed;
  RETURN_IF_ERROR(LooksLikeJson(Trim(text.window()))
                      ? ListJsonIds(text, reading, listed)
                      : ListTableIds(text, reading, listed));
  const bool floats = std::ranges::all_of(
      listed.ids, [](const auto& id) { return WholeNumber(id).has_value(); });
  absl::flat_hash_map<std::string_view, int64_t> first_lines;
  for (size_t i = 0; i < listed.ids.size(); ++i) {
    std::string& id = listed.ids[i];
    const int64_t line = listed.lines[i];
    if (floats || HasShortExponent(id)) id = WholeNumber(id).value_or(id);
    if (const std::optional<std::string> fault = FaultOfId(id)) {
      return reading.Error(line, "the id {}", *fault);
    }
    NormalizeToNfc(id);
    if (const auto [first, added] = first_lines.emplace(id, line); !added) {
      return reading.Error(line,
                           "the id {} is on line {} too, so one vector would "
                           "overwrite the other",
                           Quoted(id), first->second);
    }
  }
  return std::move(listed.ids);
}

absl::Status ReadCaptionLines(Input& text, Reading& reading) {
  Lines lines(text);
  for (v1::Post post;; post.Clear()) {
    ASSIGN_OR_RETURN(const bool more, lines.Next());
    if (!more) return absl::OkStatus();
    if (lines.text().empty()) continue;
    if (!IsUtf8(lines.text())) {
      RETURN_IF_ERROR(reading.Reject(
          lines.number(), "the caption is not valid UTF-8; see --encoding"));
      continue;
    }
    post.set_id(std::to_string(lines.number()));
    post.mutable_caption()->assign(lines.text());
    RETURN_IF_ERROR(reading.Emit(post));
  }
}

}  // namespace himag::files
