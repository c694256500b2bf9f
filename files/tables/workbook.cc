#include "files/tables/workbook.h"

#include <unicode/unistr.h>

#include <algorithm>
#include <charconv>
#include <deque>
#include <map>
#include <optional>

#include "absl/strings/str_replace.h"
#include "files/tables/table.h"
#include "files/text.h"
#include "files/xml.h"

namespace himag::files {
namespace {

constexpr char kIndexPart[] = "xl/workbook.xml";
constexpr char kRelationsPart[] = "xl/_rels/workbook.xml.rels";
constexpr size_t kMostSheets = 1000;

// Takes an escape such as "_x000D_" from the start of `text`, and returns the
// unit of UTF-16 that it stands for.
std::optional<char16_t> TakeEscape(std::string_view& text) {
  constexpr size_t kSize = 7;
  if (text.size() < kSize || !text.starts_with("_x")) return std::nullopt;
  uint16_t unit = 0;
  const char* end = text.data() + kSize - 1;
  if (*end != '_' || std::from_chars(end - 4, end, unit, 16).ptr != end) {
    return std::nullopt;
  }
  text.remove_prefix(kSize);
  return unit;
}

void AppendUnescaped(std::string_view text, std::string& out) {
  for (size_t at = 0; (at = text.find("_x")) != text.npos;) {
    out += text.substr(0, at);
    text.remove_prefix(at);
    icu::UnicodeString units;  // An emoji takes two escapes.
    while (const auto unit = TakeEscape(text)) units.append(*unit);
    if (units.length() == 0) {
      out += '_';
      text.remove_prefix(1);
    }
    std::string plain;
    units.toUTF8String(plain);
    // Each line ends with one LF.
    if (plain.ends_with('\r') && text.starts_with('\n')) plain.pop_back();
    out += absl::StrReplaceAll(plain, {{"\r\n", "\n"}, {"\r", "\n"}});
  }
  out += text;
}

struct Book {
  struct Sheet {
    std::string name;
    std::string relation;
    bool hidden = false;
  };

  std::vector<Sheet> sheets;
  std::map<std::string, std::string> parts;  // By the id of their relation.
  std::string strings_part;
  std::vector<std::string> strings;
  bool days_from_1904 = false;
};

// Reads any of the parts that describe the book as a whole.
class BookReader final : public XmlReader {
 public:
  BookReader(Input& text, Book& book, Reading& reading)
      : XmlReader(text, reading), book_(book) {}

 private:
  absl::Status Open(std::string_view name, const Attributes& is) override {
    if (name == "sheet" && book_.sheets.size() < kMostSheets) {
      book_.sheets.push_back({.relation = std::string(is["id"]),
                              .hidden = Contains(is["state"], "idden")});
      AppendUnescaped(is["name"], book_.sheets.back().name);
    } else if (name == "workbookPr") {
      book_.days_from_1904 |= IsOneOf(is["date1904"], "1 true");
    } else if (name == "Relationship") {
      const std::string target(is["Target"]);
      std::string& part = is["Type"].ends_with("/sharedStrings")
                              ? book_.strings_part
                              : book_.parts[std::string(is["Id"])];
      part = target.starts_with('/') ? target.substr(1) : "xl/" + target;
    } else if (name == "si") {
      book_.strings.emplace_back();
    }
    in_phonetics_ |= name == "rPh";
    return Hold(sizeof(std::string) + is["name"].size() + is["Target"].size() +
                is["id"].size() + is["Id"].size());
  }

  absl::Status Close(std::string_view name, std::string_view text) override {
    in_phonetics_ &= name != "rPh";
    if (name == "t" && !in_phonetics_ && !book_.strings.empty()) {
      AppendUnescaped(text, book_.strings.back());
    }
    return Hold(text.size());
  }

  absl::Status Hold(size_t bytes) {
    held_bytes_ += bytes;
    if (held_bytes_ <= MaxHeldBytes(reading())) return absl::OkStatus();
    return reading().Error(0,
                           "the workbook's texts are over {} bytes; save it as "
                           "CSV, or raise --max-record-bytes",
                           MaxHeldBytes(reading()));
  }

  Book& book_;
  bool in_phonetics_ = false;
  size_t held_bytes_ = 0;
};

// A spreadsheet keeps 15 digits of a number and shows zeros for the rest. This
// writes such a number the way that marks it as damaged, should it be an id.
std::string ShowLoss(std::string_view number) {
  constexpr size_t kKept = 15;
  if (number.size() <= kKept || !IsDigits(number) ||
      number.find_first_not_of('0', kKept) != number.npos) {
    return std::string(number);
  }
  return fmt::format("{}.{}E+{}", number[0], number.substr(1, kKept - 1),
                     number.size() - 1);
}

class SheetRows final : public XmlReader, public RowSource {
 public:
  SheetRows(Input& text, const Book& book, Reading& reading)
      : XmlReader(text, reading), book_(book) {}

  absl::StatusOr<bool> Next(Row& row) override {
    while (ready_.empty()) {
      ASSIGN_OR_RETURN(const bool more, ParseSome());
      if (!more) return false;
    }
    given_ = std::move(ready_.front());
    ready_.pop_front();
    row.line = given_.number;
    row.cells.clear();
    for (const Cell& cell : given_.cells) {
      row.cells.resize(std::max(row.cells.size(), cell.column + 1));
      row.cells[cell.column] = Trim(cell.shared ? *cell.shared : cell.text);
    }
    // A sheet leaves out its empty cells, so no row of it is too short.
    width_ = std::max(width_, row.cells.size());
    row.cells.resize(width_);
    return true;
  }

 private:
  struct Cell {
    size_t column = 0;
    std::string text;
    const std::string* shared = nullptr;
  };
  struct SheetRow {
    int64_t number = 0;
    std::vector<Cell> cells;
  };

  absl::Status Open(std::string_view name, const Attributes& is) override {
    in_phonetics_ |= name == "rPh";
    if (name == "row") {
      const int64_t next = row_.number + 1;
      row_ = {std::clamp<int64_t>(ParseInteger(is["r"]).value_or(next), 1,
                                  INT32_MAX)};
      row_bytes_ = 0;
    }
    if (name != "c") return absl::OkStatus();
    size_t position = 0;  // "AB7" is in column 28.
    for (const char letter : is["r"].substr(0, 3)) {
      if (letter < 'A' || letter > 'Z') break;
      position = 26 * position + (letter - 'A' + 1);
    }
    if (position == 0) {
      position = row_.cells.empty() ? 1 : row_.cells.back().column + 2;
    }
    if (position > kMostColumns || row_.cells.size() == kMostColumns) {
      return reading().Error(row_.number, "the row has too many cells");
    }
    row_.cells.push_back({position - 1});
    type_ = is["t"];
    return absl::OkStatus();
  }

  absl::Status Close(std::string_view name, std::string_view text) override {
    in_phonetics_ &= name != "rPh";
    if (name == "row") ready_.push_back({row_.number, std::move(row_.cells)});
    if ((name != "v" && name != "t") || in_phonetics_ || row_.cells.empty()) {
      return absl::OkStatus();
    }
    Cell& cell = row_.cells.back();
    if (type_ == "s") {
      const auto index = static_cast<size_t>(ParseInteger(text).value_or(-1));
      if (index >= book_.strings.size()) {
        return reading().Error(row_.number, "the workbook is damaged");
      }
      cell.shared = &book_.strings[index];
      row_bytes_ += cell.shared->size();
    } else if (type_.empty() || type_ == "n") {
      cell.text = ShowLoss(text);
    } else {
      AppendUnescaped(text, cell.text);
    }
    row_bytes_ += text.size();
    if (row_bytes_ <= reading().max_record_bytes()) return absl::OkStatus();
    return reading().RecordTooLong(row_.number);
  }

  const Book& book_;
  SheetRow row_;  // Being parsed.
  size_t row_bytes_ = 0;
  std::string type_;
  bool in_phonetics_ = false;
  std::deque<SheetRow> ready_;
  SheetRow given_;
  size_t width_ = 0;
};

bool Has(const Archive& archive, std::string_view part) {
  const std::vector<std::string> names = archive.Names();
  return std::ranges::find(names, part) != names.end();
}

absl::Status ReadPart(Archive& archive, const std::string& part, Book& book,
                      Reading& reading) {
  ASSIGN_OR_RETURN(auto entry, archive.OpenEntry(part));
  Input text(std::move(entry), reading);
  return BookReader(text, book, reading).ParseAll();
}

// Calls `use` with the sample of a sheet and the rest of its rows.
template <typename Use>
absl::Status WithSheet(Archive& archive, Book& book, const Book::Sheet& sheet,
                       Reading& reading, Use use) {
  ASSIGN_OR_RETURN(auto entry, archive.OpenEntry(book.parts[sheet.relation]));
  Input text(std::move(entry), reading);
  SheetRows rows(text, book, reading);
  ASSIGN_OR_RETURN(const Sample sample, TakeSample(rows));
  return use(sample, rows);
}

// Null if all sheets are empty.
absl::StatusOr<const Book::Sheet*> ChooseSheet(Archive& archive, Book& book,
                                               Reading& reading) {
  const std::string& wanted = reading.options().sheet;
  std::vector<const Book::Sheet*> filled;
  const Book::Sheet* known = nullptr;
  std::string names;
  for (const Book::Sheet& sheet : book.sheets) {
    if (!wanted.empty() && Lower(sheet.name) == Lower(wanted)) return &sheet;
    names += (names.empty() ? "" : ", ") + Quoted(sheet.name);
    if (!wanted.empty() || sheet.hidden) continue;
    RETURN_IF_ERROR(WithSheet(
        archive, book, sheet, reading, [&](const Sample& sample, RowSource&) {
          if (!sample.rows().empty()) filled.push_back(&sheet);
          if (known == nullptr && HasKnownHeader(sample, reading.options())) {
            known = &sheet;
          }
          return absl::OkStatus();
        }));
  }
  if (!wanted.empty()) {
    return reading.Error(0, "--sheet {} is not one of {}", Quoted(wanted),
                         names);
  }
  if (known == nullptr && !filled.empty()) known = filled[0];
  for (const Book::Sheet* sheet : filled) {
    if (sheet == known) continue;
    reading.SkipAndWarn("other sheets", 0,
                        fmt::format("--sheet chooses among {}", names));
  }
  return known;
}

}  // namespace

bool IsWorkbook(const Archive& archive) { return Has(archive, kIndexPart); }

absl::Status ReadWorkbook(Archive& archive, PointWriter& points,
                          Reading& reading) {
  reading.Detect("format", "Excel workbook");
  Book book;
  RETURN_IF_ERROR(ReadPart(archive, kIndexPart, book, reading));
  RETURN_IF_ERROR(ReadPart(archive, kRelationsPart, book, reading));
  if (const std::string part = book.strings_part; !part.empty()) {
    RETURN_IF_ERROR(ReadPart(archive, part, book, reading));
  }
  ASSIGN_OR_RETURN(const Book::Sheet* sheet,
                   ChooseSheet(archive, book, reading));
  if (sheet == nullptr) return absl::OkStatus();
  reading.Detect("sheet", sheet->name);
  return WithSheet(archive, book, *sheet, reading,
                   [&](const Sample& sample, RowSource& rest) {
                     return ReadTable(sample, rest, book.days_from_1904, points,
                                      reading);
                   });
}

}  // namespace himag::files
