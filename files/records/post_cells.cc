#include "files/records/post_cells.h"

#include <algorithm>
#include <array>
#include <climits>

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
  struct Slot {
    const Field* field = nullptr;
    std::string_view text;
    int score = INT_MAX;
  };
  std::array<Slot, kOriginalSlot + 1> slots;
  post_.tags.clear();
  post_.attributes.clear();
  attribute_scores_.clear();
  for (const auto& [index, text] : cells) {
    const Field& field = choice_.fields()[index];
    const Role role = field.meaning.role;
    if (!field.usable || IsOfEdges(role)) continue;
    if (role == kAttribute) {
      AddAttribute(field, text);
      continue;
    }
    // The chosen field wins a tie, and any field with a value one without.
    const int score = 2 * field.score() +
                      (choice_.Best(role) == index ? 0 : 1) +
                      (IsNull(text) ? kRuledOut : 0);
    Slot& slot = slots[SlotOf(field)];
    if (role == kTags) {
      const bool same_list =
          slot.field != nullptr && slot.field->score() == field.score();
      if (!same_list && score < slot.score) post_.tags.clear();
      if (same_list || score < slot.score) post_.tags.push_back(text);
    }
    if (score < slot.score) slot = {&field, text, score};
  }
  post_.line = line;
  post_.id.reset();
  if (const Slot& id = slots[kId];
      id.field != nullptr && (id.field->meaning.listed || !IsNull(id.text))) {
    post_.id = id.text;
  }
  post_.caption = slots[kCaption].text;
  post_.time = slots[kTime].text;
  post_.author = slots[kAuthor].text;
  post_.url = slots[kUrl].text;
  CompleteCaption(slots[kTitleSlot].text, slots[kOriginalSlot].text);
  return post_;
}

void PostAssembler::AddAttribute(const Field& field, std::string_view text) {
  if (IsNull(text)) return;
  const std::string_view name = field.meaning.attribute;
  // With a column of likes for each platform, all but one hold 0.
  const bool may_be_filler = !field.meaning.listed && ParseCount(text) == 0;
  const int score = field.score() + (may_be_filler ? kVagueRank : 0);
  for (size_t index = 0; index < post_.attributes.size(); ++index) {
    auto& [known_name, value] = post_.attributes[index];
    if (known_name != name) continue;
    int& known_score = attribute_scores_[index];
    if (score < known_score ||
        (score == known_score && ParseCount(text) > ParseCount(value))) {
      known_score = score;
      value = text;
    }
    return;
  }
  post_.attributes.emplace_back(name, text);
  attribute_scores_.push_back(score);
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
