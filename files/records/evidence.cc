#include "files/records/evidence.h"

#include <algorithm>
#include <cmath>

#include "files/records/looks.h"
#include "files/text.h"

namespace himag::files {
namespace {

// The names that a piece of evidence bears on.
enum class Scope {
  kAny,
  kSure,
  kUnsure,     // Vague or guessed.
  kUnlisted,   // Known only by their parts.
  kGuessed,    // With an unknown word, or no known one.
  kNotOfPost,  // Unlike "post_id".
  kAuthorId,
};

enum class Amount { kOne, kAFifth, kMost, kAll };

struct Evidence {
  Role role;
  Scope scope;
  Amount amount;  // How many of the values must have the look.
  Look look;
  int loss;
  bool debatable = false;
};

template <Look look>
bool Not(std::string_view value) {
  return !look(value);
}

// A platform's ids are longer than the numbers of a crawler's rows.
bool IsShortId(std::string_view id) { return id.size() < 8; }
bool IsBadId(std::string_view id) {
  return Contains(id, " ") || FaultOfId(id).has_value();
}
bool HasSlash(std::string_view text) { return Contains(text, "/"); }
bool IsAtHandle(std::string_view text) {
  return text.starts_with('@') && IsHandle(text);
}
bool IsWrittenDate(std::string_view text) {
  return !IsNumber(text) && IsDate(text);
}
bool IsZero(std::string_view text) { return ParseNumber(text, '.') == 0.0; }
bool IsSimilarity(std::string_view text) {
  const double number = ParseNumber(text, '.').value_or(0);
  return number > 0 && number <= 1;
}
bool IsFraction(std::string_view text) {
  const double number = ParseNumber(text, '.').value_or(0);
  return number != std::floor(number);
}

// A loss is sized by the ranks in vocabulary.cc that it lets win. No loss lifts
// a guessed name above a known one whose values fit.
constexpr Evidence kEvidence[] = {
    {kId, Scope::kNotOfPost, Amount::kAll, IsShortId, 1500},
    {kId, Scope::kUnlisted, Amount::kOne, IsBadId, kRuledOut},

    {kCaption, Scope::kSure, Amount::kMost, IsNumber, kUnfit},
    {kCaption, Scope::kUnsure, Amount::kMost, IsNumber, kRuledOut},
    {kCaption, Scope::kAny, Amount::kMost, IsBareLink, kUnfit},
    {kCaption, Scope::kUnsure, Amount::kAll, Not<HasHashtag>, 200, true},
    {kCaption, Scope::kUnsure, Amount::kAll, IsOneWord, 400},
    {kCaption, Scope::kGuessed, Amount::kMost, IsOneWord, kRuledOut},

    {kTags, Scope::kAny, Amount::kMost, IsNumber, kRuledOut},

    {kTime, Scope::kAny, Amount::kMost, Not<IsDate>, kUnfit},
    {kTime, Scope::kUnlisted, Amount::kMost, Not<IsDate>, kRuledOut},

    {kAuthor, Scope::kSure, Amount::kAFifth, Not<IsHandle>, 1200, true},
    {kAuthor, Scope::kUnsure, Amount::kAFifth, Not<IsHandle>, 350, true},
    {kAuthor, Scope::kAuthorId, Amount::kAll, IsAtHandle, -4500},
    {kAuthor, Scope::kAny, Amount::kMost, IsFileLink, kRuledOut},
    {kAuthor, Scope::kGuessed, Amount::kMost, IsNumber, kRuledOut},

    {kUrl, Scope::kAny, Amount::kMost, Not<HasSlash>, kUnfit},
    {kUrl, Scope::kUnlisted, Amount::kMost, Not<HasSlash>, kRuledOut},
    {kUrl, Scope::kUnlisted, Amount::kMost, IsFileLink, kRuledOut},
    {kUrl, Scope::kGuessed, Amount::kOne, Not<IsPageLink>, kRuledOut},

    {kWeight, Scope::kAny, Amount::kAll, IsZero, kUnfit},
    {kWeight, Scope::kGuessed, Amount::kAll, Not<IsFraction>, kRuledOut},
    {kWeight, Scope::kGuessed, Amount::kOne, Not<IsSimilarity>, kGuessRank + 1},

    {kAttribute, Scope::kAny, Amount::kMost, Not<IsCount>, kRuledOut},
};

// The looks that give a role to a field whose name tells nothing. The first
// that fits decides.
constexpr struct {
  Role role;
  Amount amount;
  Look look;
} kTellingLooks[] = {
    {kWeight, Amount::kMost, IsNumber},
    {kUrl, Amount::kAll, IsPageLink},
    {kTime, Amount::kAll, IsWrittenDate},
    {kAuthor, Amount::kAll, IsAtHandle},
    {kCaption, Amount::kMost, IsProse},
    {kCaption, Amount::kAFifth, HasHashtag},
};

bool IsIn(Scope scope, const Meaning& meaning) {
  const bool sure = meaning.rank < kVagueRank;
  switch (scope) {
    case Scope::kAny:
      return true;
    case Scope::kSure:
      return sure;
    case Scope::kUnsure:
      return !sure;
    case Scope::kUnlisted:
      return !meaning.listed;
    case Scope::kGuessed:
      return meaning.rank >= kGuessRank;
    case Scope::kNotOfPost:
      return !sure || !meaning.listed || meaning.subject != Subject::kPost;
    case Scope::kAuthorId:
      return meaning.rank >= kAuthorIdRank && meaning.rank < kGuessRank;
  }
  return false;
}

bool Shows(const FieldSample& values, Amount amount, Look look) {
  if (amount == Amount::kOne) return values.Any(look);
  if (amount == Amount::kAll) {
    return !values.empty() && std::ranges::all_of(values.entries(), look,
                                                  &FieldSample::Entry::second);
  }
  const double share = values.ShareOf(look);
  return amount == Amount::kMost ? share > 0.5 : share >= 0.2;
}

}  // namespace

Loss LossOf(const Meaning& meaning, const FieldSample& values) {
  Loss loss;
  if (meaning.rank == kFlagRank) return loss;
  for (const Evidence& evidence : kEvidence) {
    if (evidence.role == meaning.role && IsIn(evidence.scope, meaning) &&
        Shows(values, evidence.amount, evidence.look)) {
      loss.total += evidence.loss;
      if (evidence.debatable) loss.debatable += evidence.loss;
    }
  }
  return loss;
}

Role RoleOfValues(const FieldSample& values, Content content) {
  for (const auto& [role, amount, look] : kTellingLooks) {
    if (IsOfEdges(role) == (content == Content::kEdges) &&
        Shows(values, amount, look)) {
      return role;
    }
  }
  return kNoRole;
}

}  // namespace himag::files
