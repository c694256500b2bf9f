#include "files/tables/header.h"

#include <algorithm>
#include <array>
#include <string>

#include "files/records/fields.h"
#include "files/text.h"

namespace himag::files {
namespace {

bool HasColumnFlag(const ReadOptions& options) {
  for (size_t role = 0; role < kRoleNames.size(); ++role) {
    if (!RawFlagOf(static_cast<Role>(role), options).empty()) return true;
  }
  return false;
}

// Whether data could well have this meaning, as "Text mining" has. Only the
// first word of a role, such as "caption", tells much among unknown words.
bool IsChance(const Meaning& meaning) {
  constexpr int kFirstWordRank = kGuessRank + 3;
  return meaning.rank >= kGuessRank && meaning.role != kTime &&
         (meaning.rank > kFirstWordRank || meaning.role == kWeight);
}

// The best cell for each role in a row that may be a header.
class Names {
 public:
  Names(const Row& row, const ReadOptions& options) {
    ranks_.fill(kAbsent);
    const bool flagged = HasColumnFlag(options);
    for (size_t column = 0; column < row.cells.size(); ++column) {
      const std::string_view cell = row.cells[column];
      if (cell.empty()) continue;
      if (IsNumber(cell)) {
        has_number_ = true;
        continue;
      }
      Meaning meaning = MeaningOf(cell, 0, options);
      if (meaning.role == kNoRole && flagged) meaning = MeaningOf(cell);
      if (IsChance(meaning)) continue;
      if (meaning.rank < ranks_[meaning.role]) {
        ranks_[meaning.role] = meaning.rank;
        columns_[meaning.role] = column;
      }
    }
  }

  bool Has(Role role, int below_rank = kAbsent) const {
    return ranks_[role] < below_rank;
  }
  size_t column(Role role) const { return columns_[role]; }
  bool has_number() const { return has_number_; }
  int count() const {
    return static_cast<int>(
        std::count_if(ranks_.begin(), ranks_.begin() + kNoRole,
                      [](int rank) { return rank < kAbsent; }));
  }

 private:
  static constexpr int kAbsent = kUnnamedRank;

  std::array<int, kNoRole + 1> ranks_{};
  std::array<size_t, kNoRole + 1> columns_{};
  bool has_number_ = false;
};

// The share of the rows `below` that have a cell for each name, and no more.
double Fit(const Row& header, Rows below) {
  double count = 0;
  double fitting = 0;
  for (const Row& row : below) {
    if (IsComment(row)) continue;
    ++count;
    fitting += row.cells.size() >= header.width() &&
               row.width() <= header.cells.size();
  }
  return count > 0 ? fitting / count : 1;
}

bool NamesPosts(const Row& row, const Names& names, Rows below,
                const ReadOptions& options) {
  // Posts that get vectors need no text.
  if (options.attaches_vectors() && !names.has_number() &&
      (names.Has(kId, kVagueRank) || names.Has(kAttribute, kFlagRank + 1))) {
    return true;
  }
  if (IsDigits(options.caption_column) || IsDigits(options.tags_column)) {
    return !names.has_number() && names.count() > 0 &&
           std::ranges::none_of(row.cells, [](std::string_view cell) {
             return Contains(cell, "#");
           });
  }
  if (!names.Has(kCaption) && !names.Has(kTags)) return false;
  if (names.has_number() && names.count() < 3) return false;
  const bool sure =
      names.Has(kCaption, kVagueRank) || names.Has(kTags, kVagueRank);
  if (row.width() == 1) {  // A title, or a header cut by the wrong separator.
    return sure &&
           row.cells[0].find_first_of(",;|\t\":") == std::string_view::npos;
  }
  if (options.as == Content::kPosts || names.count() > (sure ? 1 : 2) ||
      names.Has(kId, kVagueRank) || names.Has(kCaption, kFlagRank + 1) ||
      names.Has(kTags, kFlagRank + 1)) {
    return true;
  }
  // "text" and "title" may as well be two nodes of a graph of words.
  const size_t column = names.column(names.Has(kTags) ? kTags : kCaption);
  return (sure && !HasRepeatedId(row, below)) ||
         std::ranges::any_of(below, [&](const Row& other) {
           return other.cell(column).find_first_of("# ") != std::string::npos;
         });
}

// Whether a name such as "node1" stands above ids such as "node7".
bool SharesStem(std::string_view name, size_t column, Rows below) {
  if (name.size() < 2 || !IsDigit(name.back())) return false;
  name.remove_suffix(1);
  return std::ranges::any_of(below, [&](const Row& row) {
    return row.cell(column).starts_with(name) &&
           row.cell(column).size() > name.size() &&
           IsDigit(row.cell(column)[name.size()]);
  });
}

bool NamesEdges(const Row& row, const Names& names, Rows below) {
  if (names.has_number()) return false;
  const bool ends = names.Has(kSource) && names.Has(kTarget);
  const size_t source = ends ? names.column(kSource) : row.cell(0).empty();
  if (!ends && !IsPair(row.cell(source), row.cell(source + 1))) return false;
  if (names.Has(kWeight)) return true;
  // Files that were joined repeat their header.
  below = below.first(std::ranges::find(below, row.cells, &Row::cells) -
                      below.begin());
  if (HasRepeatedId(row, below) ||
      SharesStem(row.cell(source), source, below)) {
    return false;
  }
  // Alone, "user1,user2" is an edge.
  return ends || !below.empty();
}

// Whether `row`, whose few names may be chance, goes on from the rows `above`.
bool ContinuesData(const Row& row, const Names& names, Rows above) {
  if (names.count() > 2) return false;
  size_t count = 0;
  bool as_wide = false;
  for (const Row& other : above) {
    if (IsComment(other)) continue;
    ++count;
    as_wide |= other.width() >= row.width();
    if (other.width() == row.width() && HasRepeatedId(row, {&other, 1}))
      return true;
  }
  return names.count() < 2 && (row.width() == 1 ? count > 2 : as_wide);
}

Content ContentOf(const Row& row, const Names& names, Rows below,
                  const ReadOptions& options) {
  const bool posts =
      options.as != Content::kEdges && NamesPosts(row, names, below, options);
  // A message has a sender and a receiver, and an edge may have a description.
  const bool surely_posts = names.Has(kCaption, kVagueRank) ||
                            names.Has(kTags, kVagueRank) ||
                            (names.Has(kId) && !names.Has(kSource));
  if (options.as != Content::kPosts && !(posts && surely_posts) &&
      NamesEdges(row, names, below)) {
    return Content::kEdges;
  }
  return posts ? Content::kPosts : Content::kDetect;
}

}  // namespace

std::optional<Header> FindKnownHeader(Rows rows, const ReadOptions& options) {
  if (options.header == "no" || options.as == Content::kPoints ||
      options.as == Content::kMatrix) {
    return std::nullopt;
  }
  std::optional<Header> best;
  size_t tried = 0;
  for (size_t index = 0; index < rows.size() && tried < kMostTitleRows;
       ++index) {
    const Row& row = rows[index];
    // Of comments only the last, as in "# source target", may be a header.
    const Rows below = rows.subspan(index + 1);
    if (IsComment(row) && (below.empty() || IsComment(below[0]))) continue;
    ++tried;
    const Names names(row, options);
    const Content content = ContentOf(row, names, below, options);
    if (content == Content::kDetect ||
        ContinuesData(row, names, rows.first(index)))
      continue;
    const double fit = Fit(row, below);
    if (IsComment(row) && fit <= 0.5) continue;
    const int least = content == Content::kEdges ? 2 : 1;
    const double score = std::max(names.count(), least) + 0.9 * fit;
    // The margin keeps a repeated header from winning by its fewer rows.
    if (!best ||
        (score > best->score + 0.3 && row.cells != rows[best->row].cells)) {
      best = {index, content, score};
    }
    // What follows a header that names much, and fits, is data.
    if (names.count() > 2 && fit > 0.9) break;
  }
  return best;
}

bool HasRepeatedId(const Row& row, Rows below) {
  return std::ranges::any_of(below, [&](const Row& other) {
    for (const std::string_view cell : {row.cell(0), row.cell(1)}) {
      if (!cell.empty() && (cell == other.cell(0) || cell == other.cell(1))) {
        return true;
      }
    }
    return false;
  });
}

}  // namespace himag::files
