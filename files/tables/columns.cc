#include "files/tables/columns.h"

#include <algorithm>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "files/records/edges.h"
#include "files/records/fields.h"
#include "files/records/posts.h"
#include "files/tables/header.h"
#include "files/text.h"

namespace himag::files {
namespace {

using Index = std::optional<size_t>;

// What the three readers share: the meanings of the columns, and which of them
// a row must have.
class ColumnReader : public RowReader {
 public:
  ColumnReader(const Layout& layout, Reading& reading)
      : layout_(layout), reading_(reading), options_(reading.options()) {
    for (const Column& column : layout.columns) {
      meanings_.push_back(
          MeaningOf(column.name, meanings_.size() + 1, options_));
    }
  }

  absl::Status Add(const Row& row) final {
    if (row.cells.size() >= needed_) return AddWhole(row);
    return reading_.Reject(row.line, "the row ends before {}",
                           NameOf(needed_ - 1));
  }

 protected:
  virtual absl::Status AddWhole(const Row& row) = 0;

  std::string NameOf(size_t index) const {
    const std::string& name = layout_.columns[index].name;
    return name.empty() ? fmt::format("column {}", index + 1) : name;
  }

  absl::Status NoSuchColumn(std::string_view flag,
                            std::string_view name) const {
    return reading_.Error(layout_.header_line, "{} {} names no column{}", flag,
                          Quoted(name), ListColumns(layout_));
  }

  absl::Status CheckFlags(std::initializer_list<Role> roles) const {
    for (const Role role : roles) {
      const std::string_view flag = FlagOf(role, options_);
      if (flag.empty() || Best(role)) continue;
      return NoSuchColumn(fmt::format("--{}-column", kRoleNames[role]), flag);
    }
    return absl::OkStatus();
  }

  // Names count for less than values: of two captions, the one with hashtags.
  Index Best(Role role) const {
    Index best;
    std::tuple<bool, bool, int> best_order;
    for (size_t index = 0; index < meanings_.size(); ++index) {
      const Column& column = layout_.columns[index];
      const int rank = meanings_[index].rank;
      if (meanings_[index].role != role) continue;
      const bool text = role == kCaption || role == kTags;
      if (text && column.numeric && rank != kFlagRank) continue;
      const std::tuple order(!column.filled, role == kCaption && !column.tagged,
                             rank);
      if (!best || order < best_order) {
        best = index;
        best_order = order;
      }
    }
    return best;
  }

  Index Use(std::string_view what, Index index) {
    if (index) {
      reading_.Detect(what, NameOf(*index));
      needed_ = std::max(needed_, *index + 1);
    }
    return index;
  }

  // `digits` holds the result if that is not part of the row.
  std::string_view IdIn(const Row& row, size_t index,
                        std::string& digits) const {
    const std::string_view cell = row.cells[index];
    if (layout_.columns[index].floats || HasShortExponent(cell)) {
      if (std::optional<std::string> whole = WholeNumber(cell)) {
        return digits = *std::move(whole);
      }
    }
    return StripFormulaGuard(cell);
  }

  // NOLINTBEGIN(readability-identifier-naming): as private members are named.
  const Layout& layout_;
  Reading& reading_;
  const ReadOptions& options_;
  std::vector<Meaning> meanings_;
  // NOLINTEND(readability-identifier-naming)

 private:
  size_t needed_ = 0;
};

class PostColumns final : public ColumnReader {
 public:
  using ColumnReader::ColumnReader;

  absl::Status Choose(bool days_from_1904) {
    RETURN_IF_ERROR(CheckFlags({kId, kCaption, kTags, kTime, kAuthor, kUrl}));
    id_ = Use("id", Best(kId));
    caption_ = Use("caption", Best(kCaption));
    const Index tags = Use("tags", Best(kTags));
    if (!caption_ && !tags) {
      return reading_.Error(
          layout_.header_line,
          "no column is known to hold captions or hashtags{}; "
          "name one with --caption-column or --tags-column",
          ListColumns(layout_));
    }
    time_ = Use("time", Best(kTime));
    author_ = Use("author", Best(kAuthor) ? Best(kAuthor) : Best(kAuthorId));
    url_ = Use("url", Best(kUrl));
    for (size_t index = 0; index < meanings_.size(); ++index) {
      const Meaning& meaning = meanings_[index];
      const Column& column = layout_.columns[index];
      // A flattened list has a column for each item.
      if (tags && meaning.role == kTags &&
          meaning.rank == meanings_[*tags].rank &&
          (index == tags || !column.numeric)) {
        tags_.push_back(index);
      }
      if (meaning.role == kAttribute &&
          (column.numeric || meaning.rank == kFlagRank)) {
        attributes_.push_back(index);
      }
      if (time_ && index != time_ && KeyOf(column.name) == "time") {
        clock_ = index;
      }
      if (KeyOf(column.name) == "timezone") zone_ = index;
    }
    for (const std::string& kept : options_.keep_columns) {
      if (std::ranges::find(meanings_, kept, &Meaning::attribute) ==
          meanings_.end()) {
        return NoSuchColumn("--keep-columns", kept);
      }
    }
    fields_.phrases =
        tags && (tags_.size() > 1 || layout_.columns[*tags].lists);
    posts_.conventions().days_from_1904 = days_from_1904;
    if (time_ && options_.time_zone.empty()) TakeZoneFrom(NameOf(*time_));
    return absl::OkStatus();
  }

  absl::Status Finish() override { return posts_.Finish(); }

 private:
  // As in "Date (GMT+1)".
  void TakeZoneFrom(std::string_view name) {
    const size_t open = name.rfind('(');
    if (open == std::string_view::npos || !name.ends_with(')')) return;
    const std::string_view remark =
        name.substr(open + 1, name.size() - open - 2);
    if (const auto zone = ParseTimeZone(remark)) {
      posts_.conventions().zone = *zone;
      reading_.Detect("time zone", remark);
    }
  }

  // Joins a date, a time of day and an offset that have a column each.
  std::string_view TimeIn(const Row& row) {
    if (!clock_) return row.cells[*time_];
    return joined_ = JoinTime(row.cells[*time_], row.cell(*clock_),
                              zone_ ? row.cell(*zone_) : "");
  }

  absl::Status AddWhole(const Row& row) override {
    const auto cell = [&](Index index) {
      return index ? StripFormulaGuard(row.cells[*index]) : std::string_view();
    };
    fields_.line = row.line;
    if (id_) fields_.id = IdIn(row, *id_, id_digits_);
    fields_.caption = cell(caption_);
    if (time_) fields_.time = TimeIn(row);
    if (author_) fields_.author = IdIn(row, *author_, author_digits_);
    fields_.url = cell(url_);
    fields_.tags.clear();
    for (const size_t index : tags_) fields_.tags.push_back(row.cell(index));
    fields_.attributes.clear();
    for (const size_t index : attributes_) {
      fields_.attributes.emplace_back(meanings_[index].attribute,
                                      row.cell(index));
    }
    // Crawlers note a search that found nothing in a row of its own.
    if (fields_.id.value_or("").empty() && fields_.caption.empty() &&
        fields_.url.empty() && fields_.time.empty() && fields_.author.empty() &&
        std::ranges::all_of(fields_.tags, &std::string_view::empty)) {
      reading_.SkipAndWarn("rows without a post", row.line);
      return absl::OkStatus();
    }
    return posts_.Add(fields_);
  }

  Index id_, caption_, time_, clock_, zone_, author_, url_;
  std::vector<size_t> tags_, attributes_;
  PostWriter posts_{reading_};
  PostFields fields_;
  std::string id_digits_, author_digits_, joined_;
};

// The weight in networkx's {'weight': 0.5, 'kind': 'friend'}, if any.
std::optional<std::string_view> WeightInDictionary(std::string_view cell) {
  constexpr std::string_view kKey = "'weight':";
  const size_t key = cell.find(kKey);
  if (key == std::string_view::npos) return std::nullopt;
  cell.remove_prefix(key + kKey.size());
  return Trim(cell.substr(0, cell.find_first_of(",}")));
}

class EdgeColumns final : public ColumnReader {
 public:
  using ColumnReader::ColumnReader;

  absl::Status Choose(std::span<const Row> body) {
    RETURN_IF_ERROR(CheckFlags({kSource, kTarget, kWeight}));
    source_ = Best(kSource);
    target_ = Best(kTarget);
    weight_ = Best(kWeight);
    const bool named = source_ && target_;
    if (!source_) source_ = NextFree();
    if (!target_) target_ = NextFree();
    if (!source_ || !target_) {
      if (body.empty()) return absl::OkStatus();
      return reading_.Error(body[0].line,
                            "an edge needs two ids; if the separator was not "
                            "recognised, name it with --separator");
    }
    Use("source", source_);
    Use("target", target_);
    if (options_.weights == Weights::kIgnore) {
      weight_.reset();
    } else if (!weight_ && options_.weight_column.empty()) {
      GuessWeight();
    }
    if (!named) WarnOfFirstRow(body);
    edges_.set_decimal_mark(layout_.decimal_mark);
    if (!weight_) return absl::OkStatus();
    return edges_.NameWeights(layout_.header_line, NameOf(*weight_));
  }

  absl::Status Finish() override { return edges_.Finish(); }

 private:
  bool IsFree(size_t index) const {
    const Column& column = layout_.columns[index];
    return index != source_ && index != target_ && index != weight_ &&
           (layout_.header_line > 0 ? !column.name.empty() : column.filled);
  }

  Index NextFree() const {
    for (size_t index = 0; index < layout_.columns.size(); ++index) {
      if (IsFree(index)) return index;
    }
    return std::nullopt;
  }

  void GuessWeight() {
    if (layout_.header_line == 0) {
      weight_ = NextFree();
      return;
    }
    for (size_t index = 0; index < layout_.columns.size(); ++index) {
      const Column& column = layout_.columns[index];
      if (!IsFree(index) || !column.numeric ||
          meanings_[index].role != kNoRole) {
        continue;
      }
      if (column.fractional && !weight_) weight_ = index;
      reading_.Warn(fmt::format(
          "the numbers under {} were {} as weights; --weight-column names "
          "their column, or none",
          Quoted(column.name), weight_ == index ? "read" : "not read"));
    }
  }

  // Without known names, only the user can be sure of what the first row is.
  void WarnOfFirstRow(std::span<const Row> body) {
    if (!options_.header.empty()) return;
    if (layout_.header_line > 0) {
      if (IsPair(NameOf(*source_), NameOf(*target_))) return;
      reading_.Warn(
          fmt::format("line {} was read as a header; --header no reads an edge",
                      layout_.header_line));
    } else if (body.size() > 3 && !weight_ &&
               !layout_.columns[*source_].numeric &&
               !HasRepeatedId(body[0], body.subspan(1))) {
      reading_.Warn(fmt::format(
          "line {} was read as an edge; --header yes skips it", body[0].line));
    }
  }

  absl::Status AddWhole(const Row& row) override {
    if (!source_ || !target_) return absl::OkStatus();
    std::optional<std::string_view> weight;
    if (weight_) weight = row.cell(*weight_);
    if (weight && weight->starts_with('{'))
      weight = WeightInDictionary(*weight);
    return edges_.Add(row.line, IdIn(row, *source_, source_digits_),
                      IdIn(row, *target_, target_digits_), weight);
  }

  Index source_, target_, weight_;
  EdgeWriter edges_{reading_};
  std::string source_digits_, target_digits_;
};

class PointColumns final : public ColumnReader {
 public:
  PointColumns(const Layout& layout, PointWriter& points, Reading& reading)
      : ColumnReader(layout, reading), points_(points) {}

  absl::Status Choose() {
    RETURN_IF_ERROR(CheckFlags({kId}));
    const std::vector<Column>& columns = layout_.columns;
    id_ = Best(kId);
    if (!id_ && options_.id_column.empty() && !columns.empty() &&
        columns[0].filled &&
        (!columns[0].numeric ||
         (layout_.header_line > 0 && columns[0].name.empty()))) {
      id_ = 0;
    }
    for (const std::string& name : options_.columns) {
      size_t index = 0;
      while (index < columns.size() &&
             !IsNamedBy(name, columns[index].name, index + 1)) {
        ++index;
      }
      if (index == columns.size()) return NoSuchColumn("--columns", name);
      if (index == id_ && options_.id_column.empty()) id_.reset();
      coordinates_.push_back(index);
    }
    if (options_.columns.empty()) GuessCoordinates();
    if (coordinates_.empty()) {
      return reading_.Error(layout_.header_line,
                            "no column holds numbers{}; name the coordinates "
                            "with --columns",
                            ListColumns(layout_));
    }
    Use("id", id_);
    std::string names;
    for (const size_t index : coordinates_) {
      names += (names.empty() ? "" : ", ") + NameOf(index);
    }
    reading_.Detect("coordinates", names);
    if (options_.columns.empty()) {
      reading_.Warn(fmt::format(
          "the coordinates were taken from {}; --columns names others",
          Quoted(names)));
    }
    return absl::OkStatus();
  }

  absl::Status Finish() override { return absl::OkStatus(); }

 private:
  void GuessCoordinates() {
    for (size_t index = 0; index < layout_.columns.size(); ++index) {
      const Column& column = layout_.columns[index];
      if (index != id_ && column.numeric &&
          !IsOneOf(KeyOf(column.name),
                   "class label cluster group target category index")) {
        coordinates_.push_back(index);
      }
    }
  }

  absl::Status AddWhole(const Row& row) override {
    cells_.clear();
    for (const size_t index : coordinates_) cells_.push_back(row.cell(index));
    std::optional<std::string_view> id;
    if (id_) id = IdIn(row, *id_, id_digits_);
    return points_.Add(row.line, id, cells_, layout_.decimal_mark);
  }

  PointWriter& points_;
  Index id_;
  std::vector<size_t> coordinates_;
  std::vector<std::string_view> cells_;
  std::string id_digits_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<RowReader>> ReadPostColumns(const Layout& layout,
                                                           bool days_from_1904,
                                                           Reading& reading) {
  auto reader = std::make_unique<PostColumns>(layout, reading);
  RETURN_IF_ERROR(reader->Choose(days_from_1904));
  return reader;
}

absl::StatusOr<std::unique_ptr<RowReader>> ReadEdgeColumns(
    const Layout& layout, std::span<const Row> body, Reading& reading) {
  auto reader = std::make_unique<EdgeColumns>(layout, reading);
  RETURN_IF_ERROR(reader->Choose(body));
  return reader;
}

absl::StatusOr<std::unique_ptr<RowReader>> ReadPointColumns(
    const Layout& layout, PointWriter& points, Reading& reading) {
  auto reader = std::make_unique<PointColumns>(layout, points, reading);
  RETURN_IF_ERROR(reader->Choose());
  return reader;
}

}  // namespace himag::files
