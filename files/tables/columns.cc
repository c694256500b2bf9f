#include "files/tables/columns.h"

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "files/records/edges.h"
#include "files/records/looks.h"
#include "files/records/post_cells.h"
#include "files/tables/header.h"
#include "files/text.h"

namespace himag::files {
namespace {

using Index = FieldChoice::Index;

// What the three readers share: the choice of columns, and which of them a row
// must have.
class ColumnReader : public RowReader {
 public:
  ColumnReader(const Layout& layout, std::span<const Row> body,
               Reading& reading)
      : layout_(layout),
        reading_(reading),
        options_(reading.options()),
        choice_(layout.content, reading) {
    for (size_t index = 0; index < layout.columns.size(); ++index) {
      choice_.Add(NameOf(index),
                  MeaningOf(layout.columns[index].name, index + 1, options_,
                            layout.content));
    }
    for (size_t record = 0; record < body.size(); ++record) {
      const Row& row = body[record];
      if (RepeatsHeader(row, layout)) continue;
      for (size_t index = 0; index < layout.columns.size(); ++index) {
        choice_.Observe(index, record, StripFormulaGuard(row.cell(index)));
      }
    }
    choice_.Settle();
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

  Index Best(Role role) const { return choice_.Best(role); }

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
  FieldChoice choice_;
  // NOLINTEND(readability-identifier-naming)

 private:
  size_t needed_ = 0;
};

class PostColumns final : public ColumnReader {
 public:
  using ColumnReader::ColumnReader;

  absl::Status Choose(bool days_from_1904) {
    RETURN_IF_ERROR(CheckFlags({kId, kCaption, kTags, kTime, kAuthor, kUrl}));
    if (!options_.vector_column.empty() && !choice_.HasVectors()) {
      return NoSuchColumn("--vector-column", options_.vector_column);
    }
    const bool by_vectors =
        choice_.HasVectors() || (!options_.vectors.empty() && Best(kId));
    if (!Best(kCaption) && !Best(kTags) && !by_vectors) {
      return reading_.Error(
          layout_.header_line,
          "no column is known to hold captions or hashtags{}; "
          "name one with --caption-column or --tags-column",
          ListColumns(layout_));
    }
    for (const Role role : {kId, kCaption, kTags, kTime, kAuthor, kUrl}) {
      Use(kRoleNames[role], Best(role));
    }
    time_ = Best(kTime);
    const std::vector<Field>& fields = choice_.fields();
    size_t tag_columns = 0;
    for (size_t index = 0; index < fields.size(); ++index) {
      if (KeyOf(fields[index].name) == "timezone") zone_ = index;
      if (!IsRead(index)) continue;
      cells_.push_back({index});
      if (fields[index].meaning.role == kTags) ++tag_columns;
    }
    for (const std::string& kept : options_.keep_columns) {
      if (std::ranges::none_of(fields, [&](const Field& field) {
            return field.meaning.attribute == kept;
          })) {
        return NoSuchColumn("--keep-columns", kept);
      }
    }
    phrases_ =
        tag_columns > 1 || (Best(kTags) && layout_.columns[*Best(kTags)].lists);
    has_sure_caption_ =
        Best(kCaption) && fields[*Best(kCaption)].meaning.rank < kVagueRank;
    posts_.Adopt(choice_);
    posts_.conventions().days_from_1904 = days_from_1904;
    if (time_ && options_.time_zone.empty()) TakeZoneFrom(NameOf(*time_));
    return absl::OkStatus();
  }

  absl::Status Finish() override { return posts_.Finish(); }

 private:
  // All rows have the same columns, so few stand in for an empty best one.
  bool IsRead(size_t index) const {
    const Field& field = choice_.fields()[index];
    const Meaning& meaning = field.meaning;
    if (!field.usable) return false;
    if (meaning.role == kAttribute) return choice_.IsBestAttribute(field);
    const Index best = Best(meaning.role);
    if (!best || best == index) return best.has_value();
    // A flattened list has a column for each item.
    if (meaning.role == kTags) {
      return field.score() == choice_.fields()[*best].score();
    }
    return meaning.role == kCaption &&
           (meaning.rank < kVagueRank || meaning.title || field.is_original());
  }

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
    const Index clock = choice_.clock();
    if (!clock) return row.cells[*time_];
    return joined_ = JoinTime(row.cells[*time_], row.cell(*clock),
                              zone_ ? row.cell(*zone_) : "");
  }

  std::string_view TextIn(const Row& row, size_t index) {
    const Meaning& meaning = choice_.fields()[index].meaning;
    const std::string_view cell = row.cell(index);
    switch (meaning.role) {
      case kId:
        return IdIn(row, index, id_digits_);
      case kAuthor:
        return IdIn(row, index, author_digits_);
      case kTime:
        return TimeIn(row);
      case kCaption:
      case kUrl:
        // Beside a column that surely has the captions, an empty one is meant.
        if (meaning.title && has_sure_caption_ && !HasHashtag(cell)) return {};
        return StripFormulaGuard(cell);
      default:
        return cell;
    }
  }

  absl::Status AddWhole(const Row& row) override {
    for (Cell& cell : cells_) cell.text = TextIn(row, cell.field);
    PostFields& post = assembler_.Assemble(row.line, cells_);
    post.phrases = phrases_;
    post.record = reading_.record_count() - 1;
    // Crawlers note a search that found nothing in a row of its own.
    if (post.id.value_or("").empty() && post.caption.empty() &&
        post.url.empty() && post.time.empty() && post.author.empty() &&
        post.vector.empty() &&
        std::ranges::all_of(post.tags, &std::string_view::empty)) {
      reading_.SkipAndWarn("rows without a post", row.line);
      return absl::OkStatus();
    }
    return posts_.Add(post);
  }

  Index time_, zone_;
  bool phrases_ = false;
  bool has_sure_caption_ = false;
  std::vector<Cell> cells_;  // One for each column that is read.
  PostAssembler assembler_{choice_};
  PostWriter posts_{reading_};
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
    const Index likeliest = Best(kWeight);
    if (likeliest && choice_.fields()[*likeliest].meaning.rank < kGuessRank) {
      weight_ = likeliest;
    }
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
    if (!FitsAsWeights(body)) reading_.AdviseAgainstSkipping();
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
    if (Best(kWeight) && IsFree(*Best(kWeight))) weight_ = Best(kWeight);
    for (size_t index = 0; index < layout_.columns.size(); ++index) {
      const Column& column = layout_.columns[index];
      const bool passed_over = !weight_ && IsFree(index) && column.numeric &&
                               !choice_.fields()[index].meaning.listed;
      if (weight_ != index && !passed_over) continue;
      reading_.Warn(fmt::format(
          "the numbers under {} were {} as weights; --weight-column names "
          "their column, or none",
          Quoted(column.name), passed_over ? "not read" : "read"));
    }
  }

  // Whether few enough sampled weights are bad to be left out.
  bool FitsAsWeights(std::span<const Row> body) const {
    const auto bad = std::ranges::count_if(body, [&](const Row& row) {
      const double number = ParseNumber(row.cell(*weight_), '.').value_or(-1);
      return options_.weights == Weights::kSimilarities
                 ? number <= 0 || number > 1
                 : number < 0;
    });
    return 2 * bad <= std::ssize(body);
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
      : ColumnReader(layout, {}, reading), points_(points) {}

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

absl::StatusOr<std::unique_ptr<RowReader>> ReadPostColumns(
    const Layout& layout, std::span<const Row> body, bool days_from_1904,
    Reading& reading) {
  auto reader = std::make_unique<PostColumns>(layout, body, reading);
  RETURN_IF_ERROR(reader->Choose(days_from_1904));
  return reader;
}

absl::StatusOr<std::unique_ptr<RowReader>> ReadEdgeColumns(
    const Layout& layout, std::span<const Row> body, Reading& reading) {
  auto reader = std::make_unique<EdgeColumns>(layout, body, reading);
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
