#include "files/records/post_cells.h"

#include <algorithm>
#include <array>
#include <tuple>

#include "files/records/looks.h"
#include "files/text.h"
#include "util/counts.h"

namespace himag::files {
namespace {

// The two texts that go beside the caption have a slot after those of roles.
constexpr size_t kTitleSlot = kUrl + 1;
constexpr size_t kOriginalSlot = kUrl + 2;

size_t SlotOf(const Field& field) {
  if (field.is_original()) return kOriginalSlot;
  return field.meaning.title ? kTitleSlot : size_t{field.meaning.role};
}

bool IsCutShort(std::string_view text) {
  return text.ends_with("…") || text.ends_with("...");
}

}  // namespace

PostFields& PostAssembler::Assemble(int64_t line, std::span<const Cell> cells) {
  std::array<const Cell*, kOriginalSlot + 1> best{};
  const auto field_of = [&](const Cell& cell) -> const Field& {
    return choice_.fields()[cell.field];
  };
  // Any field with a value beats one without, and the chosen field wins a tie.
  const auto order_of = [&](const Cell& cell) {
    const Field& field = field_of(cell);
    return std::tuple(IsNull(cell.text), field.score(),
                      choice_.Best(field.meaning.role) != cell.field);
  };
  post_.tags.clear();
  post_.attributes.clear();
  post_.vector = {};
  attribute_scores_.clear();
  for (const Cell& cell : cells) {
    const Field& field = field_of(cell);
    const Role role = field.meaning.role;
    if (!field.usable || IsOfEdges(role)) continue;
    if (role == kAttribute) {
      AddAttribute(field, cell.text);
      continue;
    }
    const Cell*& rival = best[SlotOf(field)];
    const bool wins = rival == nullptr || order_of(cell) < order_of(*rival);
    if (role == kTags) {
      const bool same_list =
          rival != nullptr && field_of(*rival).score() == field.score();
      if (wins && !same_list) post_.tags.clear();
      if (wins || same_list) post_.tags.push_back(cell.text);
    }
    if (wins) rival = &cell;
  }
  const auto text_of = [&](size_t slot) {
    return best[slot] == nullptr ? std::string_view() : best[slot]->text;
  };
  post_.line = line;
  post_.id.reset();
  if (const Cell* id = best[kId];
      id != nullptr && (field_of(*id).meaning.listed || !IsNull(id->text))) {
    post_.id = id->text;
  }
  post_.caption = text_of(kCaption);
  post_.time = text_of(kTime);
  post_.author = text_of(kAuthor);
  post_.url = text_of(kUrl);
  CompleteCaption(text_of(kTitleSlot), text_of(kOriginalSlot));
  return post_;
}

void PostAssembler::AddAttribute(const Field& field, std::string_view text) {
  if (IsNull(text)) return;
  if (field.meaning.vector) {
    post_.vector = text;
    return;
  }
  const std::string_view name = field.meaning.attribute;
  for (size_t index = 0; index < post_.attributes.size(); ++index) {
    auto& [known_name, value] = post_.attributes[index];
    if (known_name != name) continue;
    // With a column of likes for each platform, all but one hold 0.
    int& score = attribute_scores_[index];
    if (field.score() < score ||
        (field.score() == score && ParseCount(text) > ParseCount(value))) {
      score = field.score();
      value = text;
    }
    return;
  }
  post_.attributes.emplace_back(name, text);
  attribute_scores_.push_back(field.score());
}

// Depends on the record alone, so that a post reads the same in every export.
void PostAssembler::CompleteCaption(std::string_view title,
                                    std::string_view original) {
  if (title.empty() && original.empty()) return;
  const std::string_view own = post_.caption;
  if (IsNull(own)) {
    post_.caption = IsNull(original) ? title : original;
  } else if (const size_t colon = own.find(": ");
             !IsNull(original) && own.starts_with("RT @") && IsCutShort(own) &&
             colon != std::string_view::npos) {
    post_.caption = caption_.assign(own.substr(0, colon + 2)).append(original);
    post_.tags.clear();  // They were cut with the text.
  } else if (!IsCutShort(title) &&
             std::ranges::any_of(
                 RoughHashtags(title),
                 [&](std::string_view tag) { return !Contains(own, tag); })) {
    post_.caption = caption_.assign(title).append("\n").append(own);
  }
}

}  // namespace himag::files
