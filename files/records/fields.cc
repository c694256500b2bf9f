#include "files/records/fields.h"

#include <algorithm>
#include <optional>
#include <span>
#include <vector>

#include "files/records/vocabulary.h"
#include "files/text.h"
#include "util/utf8.h"

namespace himag::files {
namespace {

constexpr size_t kLongestName = 200;
constexpr size_t kLongestWord = 32;
constexpr size_t kMostJoinedWords = 3;
constexpr size_t kMostUnknownWords = 3;

// The ranks that the parts of a name give, beside those of the vocabulary.
constexpr int kPostTimeRank = 500;  // "Publication time" is no crawl's.
constexpr int kPostTextGain = 250;  // "post_content" is no author's.
// "Facebook likes" and "Twitter favorites" tie, so that each post has its own.
constexpr int kPlatformCountRank = 500;
constexpr int kLocalTimeLoss = 1500;
constexpr int kCommentLoss = 2000;
constexpr int kNestedMediaIdRank = 3000;

// A word with one of these senses can stand before another, and tell whose that
// is: "post" is a caption, but "post_date" is a time.
constexpr uint32_t kOwnerSenses = kFillerWord | kPostWord | kPersonWord |
                                  kCommentWord | kOriginalWord | kOtherWord;

constexpr Term kUnknownTerm{.senses = kUnknownWord};

using Steps = std::span<const NameStep>;

// A term, and the index of the step of the path that it stands in.
struct NamePart {
  const Term* term;
  size_t step;

  bool Has(uint32_t senses) const { return (term->senses & senses) != 0; }
  // Whether it can only be what the field holds, as "url" can.
  bool IsHeadOnly() const {
    return term->role != kNoRole && !Has(kOwnerSenses);
  }
};
using NameParts = std::vector<NamePart>;

// Cuts a word such as "likescount" or "笔记发布时间" into known ones.
void AddCompound(std::string_view word, size_t step, NameParts& parts) {
  const size_t before = parts.size();
  const size_t shortest = !word.empty() && IsAscii(word[0]) ? 2 : 3;
  for (size_t at = 0; at < word.size();) {
    const std::string_view rest = word.substr(at, kLongestWord);
    size_t size = rest.size();
    while (size >= shortest && FindWord(rest.substr(0, size)) == nullptr)
      --size;
    if (size >= shortest) {
      parts.push_back({FindWord(rest.substr(0, size)), step});
      at += size;
    } else if (IsEastAsian(rest)) {
      if (parts.size() == before || !parts.back().Has(kUnknownWord)) {
        parts.push_back({&kUnknownTerm, step});
      }
      NextCharacter(word, at);
    } else {
      parts.resize(before);
      parts.push_back({&kUnknownTerm, step});
      return;
    }
  }
}

// Adds the term of the most words that are known as one, such as "screen name",
// and returns their number.
size_t AddTerm(std::span<const std::string> words, size_t step,
               NameParts& parts) {
  const Term* longest = nullptr;
  size_t count = 1;
  std::string joined;
  for (size_t i = 0; i < std::min(words.size(), kMostJoinedWords); ++i) {
    joined += words[i];
    if (const Term* term = FindWord(joined)) {
      longest = term;
      count = i + 1;
    }
  }
  if (longest == nullptr) {
    AddCompound(words[0], step, parts);
  } else {
    parts.push_back({longest, step});
  }
  return count;
}

NameParts PartsOfName(Steps steps) {
  NameParts parts;
  for (size_t step = 0; step < steps.size(); ++step) {
    const auto begin = std::ssize(parts);
    for (std::span words(steps[step].words); !words.empty();) {
      words = words.subspan(AddTerm(words, step, parts));
    }
    const auto genitive =
        std::find_if(parts.begin() + begin, parts.end(),
                     [](NamePart part) { return part.Has(kGenitiveWord); });
    std::rotate(parts.begin() + begin, genitive, parts.end());
  }
  return parts;
}

uint32_t SensesOfParts(std::span<const NamePart> parts) {
  uint32_t senses = 0;
  for (const NamePart& part : parts) senses |= part.term->senses;
  return senses;
}

// The part that tells what the field holds. The others tell whose it is.
std::optional<size_t> FindHead(std::span<const NamePart> parts) {
  std::optional<size_t> head;
  for (size_t index = parts.size(); index-- > 0;) {
    const NamePart& part = parts[index];
    if (part.term->role == kNoRole) continue;
    if (!head || parts[*head].Has(kFillerWord) ||
        (part.IsHeadOnly() && part.step == parts[*head].step)) {
      head = index;
    }
    if (parts[*head].IsHeadOnly()) break;
  }
  return head;
}

// Takes in another part that has a role, as in "hashtags.text". False if the
// two do not go together, as in "link_text".
bool Qualify(const Term& qualifier, Meaning& meaning) {
  if (qualifier.role == kCaption && meaning.role == kTags) return true;
  if (qualifier.role == kTags && meaning.role == kCaption) {
    meaning.role = kTags;
    meaning.rank = qualifier.rank + (meaning.title ? kVagueRank : 0);
    meaning.title = false;
    return true;
  }
  if (qualifier.role != meaning.role ||
      qualifier.attribute != meaning.attribute) {
    return false;
  }
  if (meaning.role != kCaption) {
    meaning.rank = std::min(meaning.rank, qualifier.rank);
  } else if (!meaning.title) {
    meaning.rank = qualifier.rank;
    meaning.title = (qualifier.senses & kTitleWord) != 0;
  }
  return true;
}

// The senses of the parts other than the head.
struct Surroundings {
  uint32_t all = 0;
  uint32_t outer = 0;  // In the steps that enclose the head's.
  uint32_t later = 0;  // After the head.
};

Surroundings SurroundingsOf(std::span<const NamePart> parts, size_t head) {
  Surroundings around;
  for (size_t index = 0; index < parts.size(); ++index) {
    const uint32_t senses = parts[index].term->senses;
    if (index == head) continue;
    // "profile_post_url" is the post's.
    if ((senses & kPostWord) != 0 && (around.outer & kPersonWord) == 0 &&
        parts[head].term->role != kAuthor) {
      around.all &= ~kPersonWord;
    }
    around.all |= senses;
    if (parts[index].step < parts[head].step) around.outer |= senses;
    if (index > head) around.later |= senses;
  }
  return around;
}

// Whether the field is still one of a post, given whose it is. Corrects its
// role, rank and subject.
bool ApplyOwner(const Surroundings& around, Meaning& meaning) {
  const auto has = [&](uint32_t senses) { return (around.all & senses) != 0; };
  if (has(kOtherWord) || (around.outer & kCommentWord) != 0) return false;
  if (has(kCountWord) && meaning.role != kAttribute) return false;
  if (has(kPersonWord)) {
    if (meaning.role == kId) {
      meaning.role = kAuthor;
      meaning.rank = kAuthorIdRank + 100 + meaning.rank / 10;
    }
    if (meaning.role != kAuthor && meaning.attribute != "followers") {
      return false;
    }
  }
  if (has(kOriginalWord)) {
    meaning.subject = Subject::kOriginal;
    return meaning.role == kCaption;
  }
  if (has(kCommentWord)) {
    meaning.subject = Subject::kComment;
    if (meaning.role == kCaption) meaning.rank += kCommentLoss;
  } else if (has(kPostWord | kMediaWord)) {
    meaning.subject = Subject::kPost;
  }
  return true;
}

// Whether the field keeps its role among these words. Corrects its rank.
bool ApplyContext(const Surroundings& around, Meaning& meaning) {
  const auto has = [&](uint32_t senses) { return (around.all & senses) != 0; };
  const bool in_media = (around.outer & kMediaWord) != 0;
  const bool in_unknown = (around.outer & kUnknownWord) != 0;
  const bool of_post = (around.all & ~around.outer & kPostWord) != 0;
  const bool of_platform = has(kPlatformWord) && !has(kPostWord | kMediaWord);
  bool guess = has(kUnknownWord);
  if (meaning.role == kId) {
    // A wrong id loses posts, so none is guessed.
    if (guess || of_platform) return false;
    if (in_media) meaning.rank += kNestedMediaIdRank;
  } else if (meaning.role == kUrl) {
    if (in_media || in_unknown) return false;
    guess |= of_platform || has(kMediaWord);
  } else if (meaning.role == kTags) {
    if (in_unknown || (guess && meaning.rank >= kLabelRank)) return false;
  } else if (meaning.role == kAttribute && has(kPlatformWord)) {
    meaning.rank = kPlatformCountRank;
  } else if (meaning.role == kTime && of_post) {
    meaning.rank = std::min(meaning.rank, kPostTimeRank + meaning.rank / 10);
  } else if (meaning.role == kCaption && of_post && !meaning.title &&
             meaning.rank >= kDescriptionRank) {
    meaning.rank -= kPostTextGain;
  }
  if (guess) meaning.rank += kGuessRank;
  return true;
}

Meaning MeaningOfTerm(const Term& term) {
  return {.role = term.role,
          .rank = term.rank,
          .attribute = std::string(term.attribute),
          .title = (term.senses & kTitleWord) != 0};
}

Meaning MeaningOfParts(std::span<const NamePart> parts) {
  const std::optional<size_t> found = FindHead(parts);
  if (!found) return {};
  const NamePart& head = parts[*found];
  const Surroundings around = SurroundingsOf(parts, *found);
  if (head.Has(kNameWord) && (around.all & kPersonWord) == 0) {
    // As in "hashtags.name" and "nombre de vues".
    const Meaning named = MeaningOfParts(parts.first(*found));
    const bool fits = named.role == kTags || named.role == kAttribute;
    return fits && *found + 1 == parts.size() ? named : Meaning();
  }
  // "Post status" is no caption, nor "user_agent" an author.
  if (!head.IsHeadOnly() && head.term->role != kAttribute &&
      ((around.all & kUnknownWord) != 0 ||
       (head.term->role != kAuthor && (around.later & kPostWord) != 0))) {
    return {};
  }
  Meaning meaning = MeaningOfTerm(*head.term);
  for (size_t index = *found; index-- > 0;) {
    const NamePart& part = parts[index];
    if (part.IsHeadOnly() && !Qualify(*part.term, meaning)) return {};
  }
  if (!ApplyOwner(around, meaning) || !ApplyContext(around, meaning)) return {};
  ++meaning.rank;
  return meaning;
}

// The term of the whole name, which may stand inside wrappers such as "data".
const Term* FindWholeName(Steps steps, std::span<const NamePart> parts,
                          bool edges) {
  for (size_t first = 0; first < steps.size(); ++first) {
    std::string spelling;
    std::string key;
    for (const NameStep& step : steps.subspan(first)) {
      spelling.append(spelling.empty() ? "" : ".").append(step.spelling);
      for (const std::string& word : step.words) key += word;
    }
    const Term* term = edges ? FindEdgeName(key) : nullptr;
    if (term == nullptr) term = FindPostName(spelling);
    if (term == nullptr) term = FindPostName(key);
    if (term != nullptr) return term;
    if (std::ranges::any_of(parts, [&](NamePart part) {
          return part.step == first && !part.Has(kFillerWord | kPostWord);
        })) {
      break;
    }
  }
  return nullptr;
}

Meaning ReadName(std::string_view name, bool edges) {
  // A caption, or a row that was cut by the wrong separator, is no name.
  if (name.size() > kLongestName ||
      name.find_first_of("#;|\t", 1) < name.find('(')) {
    return {};
  }
  const NameWords words = WordsOfName(name);
  const NameParts parts = PartsOfName(words.steps);
  const auto unknown = [](NamePart part) { return part.Has(kUnknownWord); };
  if (parts.empty() || std::cmp_greater(std::ranges::count_if(parts, unknown),
                                        kMostUnknownWords)) {
    return {};
  }
  uint32_t senses = SensesOfParts(parts);
  Meaning meaning = Contains(name, ",") ? Meaning() : MeaningOfParts(parts);
  if (const Term* term = FindWholeName(words.steps, parts, edges)) {
    const Subject subject = meaning.subject;
    meaning = MeaningOfTerm(*term);
    meaning.subject = subject;
    meaning.listed = true;
    meaning.keyed = (term->senses & kKeyWord) != 0;
  } else if (edges && meaning.role == kNoRole &&
             parts.back().Has(kWeightWord)) {
    meaning = {kWeight, kGuessRank};
  }
  // The items of a list, such as "media/0/id", are other records.
  if (words.indexed && meaning.role != kTags &&
      !(meaning.listed &&
        (meaning.role == kCaption || meaning.role == kAuthor))) {
    return {};
  }
  meaning.indexed = words.indexed;
  meaning.open = meaning.role == kNoRole && words.steps.size() == 1 &&
                 (senses & (kPersonWord | kOriginalWord | kOtherWord |
                            kMediaWord | kCountWord)) == 0 &&
                 std::ranges::none_of(parts, &NamePart::IsHeadOnly);
  if (meaning.role == kTime) {
    for (const std::string& word : words.remark) senses |= SensesOf(word);
    meaning.utc = (senses & kUtcWord) != 0;
    if ((senses & kLocalWord) != 0) meaning.rank += kLocalTimeLoss;
  }
  return meaning;
}

}  // namespace

Meaning MeaningOf(std::string_view name) {
  return ReadName(name, /*edges=*/true);
}

Meaning MeaningOf(std::string_view name, size_t position,
                  const ReadOptions& options, Content content) {
  Meaning meaning = ReadName(name, content != Content::kPosts);
  for (size_t index = 0; index < kRoleNames.size(); ++index) {
    const auto role = static_cast<Role>(index);
    if (IsNamedBy(FlagOf(role, options), name, position)) {
      const bool of_comment =
          role == kCaption && meaning.subject == Subject::kComment;
      return {.role = role,
              .rank = kFlagRank,
              .subject = of_comment ? Subject::kComment : Subject::kRecord,
              .listed = true};
    }
  }
  if (IsNamedBy(options.vector_column, name, position)) {
    return {.role = kAttribute,
            .rank = kFlagRank,
            .attribute = "vector",
            .vector = true};
  }
  for (const std::string& kept : options.keep_columns) {
    if (IsNamedBy(kept, name, position)) return {kAttribute, kFlagRank, kept};
  }
  if (meaning.role < kAttribute && !RawFlagOf(meaning.role, options).empty()) {
    return {};
  }
  return meaning;
}

uint32_t SensesOf(std::string_view name) {
  if (name.size() > kLongestName) return kUnknownWord;
  return SensesOfParts(PartsOfName(WordsOfName(name).steps));
}

bool IsAside(std::string_view path) {
  return std::ranges::any_of(
      PartsOfName(WordsOfName(path).steps), [](NamePart part) {
        return part.Has(kOtherWord) && part.term->role == kNoRole;
      });
}

bool IsNamedBy(std::string_view flag, std::string_view name, size_t position) {
  if (flag.empty()) return false;
  if (IsDigits(flag) && position > 0) {
    return ParseInteger(flag) == static_cast<int64_t>(position);
  }
  // A flag with a remark or an index means just that column.
  if (flag.find_first_of("(0123456789") != std::string_view::npos) {
    return Lower(flag) == Lower(name);
  }
  return flag == name || (!KeyOf(flag).empty() && KeyOf(flag) == KeyOf(name));
}

const std::string& RawFlagOf(Role role, const ReadOptions& options) {
  static constexpr std::string ReadOptions::* kFlags[] = {
      &ReadOptions::id_column,     &ReadOptions::caption_column,
      &ReadOptions::tags_column,   &ReadOptions::time_column,
      &ReadOptions::author_column, &ReadOptions::url_column,
      &ReadOptions::source_column, &ReadOptions::target_column,
      &ReadOptions::weight_column};
  return options.*kFlags[role];
}

std::string_view FlagOf(Role role, const ReadOptions& options) {
  const std::string_view flag = RawFlagOf(role, options);
  return flag == "none" ? std::string_view() : flag;
}

bool IsPair(std::string_view first, std::string_view second) {
  std::string a = KeyOf(first);
  const std::string b = KeyOf(second);
  if ((a == "u" && b == "v") || (a == "i" && b == "j")) return true;
  if (a.size() < 3 || (a.back() != '1' && a.back() != 'a')) return false;
  ++a.back();
  return a == b;
}

bool IsDistance(std::string_view name) {
  const Term* term = FindEdgeName(KeyOf(name));
  return term != nullptr && term->role == kWeight &&
         term->rank >= kDistanceRank;
}

}  // namespace himag::files
