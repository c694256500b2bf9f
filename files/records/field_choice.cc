#include "files/records/field_choice.h"

#include <algorithm>
#include <map>
#include <tuple>

#include "files/records/looks.h"
#include "files/text.h"
#include "util/assert.h"

namespace himag::files {
namespace {

// The losses that take more than one field's values to see.
constexpr int kCountsRowsLoss = 100;
constexpr int kCommentedPostLoss = 2500;
constexpr int kGapsLoss = 3500;
constexpr int kSharedLoss = 4000;
constexpr int kEmptyLoss = 5500;

constexpr Role kPostRoles[] = {kId, kCaption, kTags, kTime, kAuthor, kUrl};

// The steps from the object that holds one path's value to that of another.
int StepsBetween(std::string_view from, std::string_view to) {
  const size_t same = std::ranges::mismatch(from, to).in1 - from.begin();
  return std::ranges::count(from.substr(same), '.') +
         std::ranges::count(to.substr(same), '.');
}

bool IsCapitalised(std::string_view text) {
  return text[0] >= 'A' && text[0] <= 'Z';
}

bool IsRefusedId(std::string_view id) { return FaultOfId(id).has_value(); }

// Whether two records have the same of the `names`, but different `ids`.
bool HasNamesakes(const FieldSample& names, const FieldSample& ids) {
  std::map<std::string_view, std::string_view> id_of_name;
  return std::ranges::any_of(names.entries(), [&](const auto& entry) {
    const std::string_view id = ids.At(entry.first);
    return !id.empty() &&
           id_of_name.emplace(entry.second, id).first->second != id;
  });
}

// Only warns, since the field of the author must not change from week to week.
void WarnOfNamesakes(const Field& author, const std::vector<Field>& fields,
                     Reading& reading) {
  if (author.meaning.rank == kFlagRank || author.loss.debatable == 0) return;
  for (const Field& other : fields) {
    if (other.meaning.role != kAuthor || other.is_ruled_out() ||
        !HasNamesakes(author.values, other.values)) {
      continue;
    }
    return reading.Warn(fmt::format(
        "authors with the same name under {0} differ under {1}, but count as "
        "one; --author-column {1} tells them apart",
        Quoted(author.name), Quoted(other.name)));
  }
}

}  // namespace

size_t FieldChoice::Add(std::string name, Meaning meaning) {
  const size_t index = fields_.size();
  const Role role = meaning.role;
  fields_.push_back({std::move(name), std::move(meaning)});
  distances_.push_back(0);
  if (!settled_ || role == kNoRole) return index;
  Field& field = fields_.back();
  if (role == kId && best_[kId]) field.loss = fields_[*best_[kId]].loss;
  field.usable = IsUsable(index);
  if (field.usable && role < kAttribute && !best_[role] &&
      !field.is_original()) {
    best_[role] = index;
    reading_.Detect(kRoleNames[role], field.name);
  }
  return index;
}

void FieldChoice::Settle() {
  ASSERT(!settled_);
  for (Field& field : fields_) {
    field.filled = !field.values.empty();
    field.loss = LossOf(field.meaning, field.values);
  }
  GuessByValues();
  if (content_ == Content::kPosts) {
    Locate();
    TellCommentsFromPosts();
    PreferExactTime();
    JudgeKeys();
    JudgeTags();
    JudgeCounts();
  }
  for (size_t role = 0; role < kAttribute; ++role) {
    best_[role] = Pick(static_cast<Role>(role));
  }
  for (size_t index = 0; index < fields_.size(); ++index) {
    fields_[index].usable = IsUsable(index);
  }
  if (content_ == Content::kPosts) Report();
  for (Field& field : fields_) field.values = {};
  settled_ = true;
}

bool FieldChoice::HasVectors() const {
  return std::ranges::any_of(
      fields_, [](const Field& field) { return field.meaning.vector; });
}

bool FieldChoice::IsBestAttribute(const Field& field) const {
  return std::ranges::none_of(fields_, [&](const Field& other) {
    return other.meaning.attribute == field.meaning.attribute && other.filled &&
           other.score() < field.score();
  });
}

FieldChoice::Index FieldChoice::Pick(Role role, Index except,
                                     bool debate) const {
  Index best;
  std::tuple<bool, int, int> least;
  for (size_t index = 0; index < fields_.size(); ++index) {
    const Field& field = fields_[index];
    if (field.meaning.role != role || field.is_ruled_out() ||
        field.is_original() || index == except) {
      continue;
    }
    const int score = field.score() + (field.filled ? 0 : kEmptyLoss) -
                      (debate ? 0 : field.loss.debatable);
    // A title goes beside a caption, unless that is unfit.
    const std::tuple order(field.meaning.title || field.loss.total >= kUnfit,
                           score, distances_[index]);
    if (!best || order < least) {
      best = index;
      least = order;
    }
  }
  return best;
}

const FieldSample& FieldChoice::ValuesOf(Role role) const {
  static const auto* const none = new FieldSample;
  const Index best = Pick(role);
  return best ? fields_[*best].values : *none;
}

// Gives the roles that no name has to fields whose values show them.
void FieldChoice::GuessByValues() {
  std::array<bool, kNoRole + 1> taken{};
  taken[kNoRole] = true;
  for (size_t index = 0; index < kAttribute; ++index) {
    const auto role = static_cast<Role>(index);
    const Index named = Pick(role);
    taken[role] = !RawFlagOf(role, reading_.options()).empty() ||
                  (named && !fields_[*named].meaning.title);
  }
  const bool has_tags = Pick(kTags).has_value();
  const bool has_title = std::ranges::any_of(
      fields_, [](const Field& field) { return field.meaning.title; });
  for (Field& field : fields_) {
    Meaning& meaning = field.meaning;
    // "Comment" may name a number of comments, or the text of one.
    const bool is_comment = meaning.attribute == "comments" && meaning.listed &&
                            !has_tags && !has_title;
    const bool is_free = content_ == Content::kEdges
                             ? !meaning.listed && meaning.role != kWeight
                             : meaning.open || is_comment;
    const Role role = is_free ? RoleOfValues(field.values, content_) : kNoRole;
    if (!taken[role] && (role == kCaption || !is_comment)) {
      meaning = {.role = role,
                 .subject = is_comment ? Subject::kComment : Subject::kRecord};
      field.loss = LossOf(meaning, field.values);
    }
    // Beside a title or tags, only hashtags show that a text is the caption.
    const int least_rank = has_title ? kGuessRank : kUnnamedRank;
    if (meaning.role == kCaption && meaning.rank >= least_rank &&
        (has_title || has_tags) && !field.values.Any(HasHashtag)) {
      field.loss.total += kRuledOut;
    }
  }
}

// Of fields with the same name, that nearest to the caption is the post's. The
// others are of the crawler's record around it.
void FieldChoice::Locate() {
  const Index caption = Pick(kCaption);
  if (!caption) return;
  for (size_t index = 0; index < fields_.size(); ++index) {
    distances_[index] =
        StepsBetween(fields_[*caption].name, fields_[index].name);
  }
}

// In a file of comments, "post_id" is shared by all comments on a post.
void FieldChoice::TellCommentsFromPosts() {
  const Index caption = Pick(kCaption);
  const auto has_comment_field = [&](Role role) {
    return std::ranges::any_of(fields_, [&](const Field& field) {
      return field.meaning.subject == Subject::kComment &&
             field.meaning.role == role && field.filled &&
             (role != kId || !HasGaps(field.values, fields_[*caption].values));
    });
  };
  if (caption) {
    const Subject subject = fields_[*caption].meaning.subject;
    holds_comments_ = subject == Subject::kComment ||
                      (subject == Subject::kRecord && has_comment_field(kId) &&
                       !has_comment_field(kCaption));
  }
  for (Field& field : fields_) {
    const Subject subject = field.meaning.subject;
    if (subject == Subject::kComment && !holds_comments_) {
      field.loss.total += kRuledOut;
    } else if (subject == Subject::kPost && holds_comments_) {
      field.loss.total += kCommentedPostLoss;
    }
  }
}

// Lets the field that has the same moments with their clock or zone win.
void FieldChoice::PreferExactTime() {
  const Index named = Pick(kTime);
  if (!named) return;
  const auto exactness = [](const Field& field) {
    const Exactness shown = ExactnessOf(field.values);
    const bool universal = field.meaning.utc && shown == Exactness::kLocalTime;
    return universal ? Exactness::kMoment : shown;
  };
  size_t best = *named;
  for (size_t index = 0; index < fields_.size(); ++index) {
    const Field& field = fields_[index];
    if (index == *named) continue;
    const bool timed =
        field.meaning.role == kTime && field.loss.total >= kUnfit;
    if (timed ? !clock_ && field.values.ShareOf(IsClock) > 0.5
              : KeyOf(field.name) == "time") {
      clock_ = index;
    }
    if (field.meaning.role == kTime && field.loss.total == 0 &&
        exactness(field) > exactness(fields_[best]) &&
        AreSameMoments(fields_[*named].values, field.values)) {
      best = index;
    }
  }
  if (best == *named) return;
  Field& exact = fields_[best];
  exact.loss.total = fields_[*named].score() - 1 - exact.meaning.rank;
}

// An id, or a URL in its place, must tell the posts apart.
void FieldChoice::JudgeKeys() {
  const FieldSample& texts = ValuesOf(Pick(kCaption) ? kCaption : kTags);
  const FieldSample& times = ValuesOf(kTime);
  const FieldSample& authors = ValuesOf(kAuthor);
  for (Field& field : fields_) {
    const Meaning& meaning = field.meaning;
    if ((meaning.role != kId && meaning.role != kUrl) ||
        meaning.rank == kFlagRank) {
      continue;
    }
    if (IsShared(field.values, texts, times, authors)) {
      const bool doubtful =
          meaning.role == kId ? !meaning.listed : meaning.rank >= kGuessRank;
      field.loss.total += doubtful ? kRuledOut : kSharedLoss;
      field.loss.debatable += kSharedLoss;
    }
    if (meaning.role == kUrl) continue;
    if (!field.filled || HasGaps(field.values, texts)) {
      field.loss.total += meaning.listed ? kGapsLoss : kRuledOut;
    }
    if (CountsRows(field.values)) field.loss.total += kCountsRowsLoss;
  }
  const Index url = Pick(kUrl);
  url_names_posts_ = !url || fields_[*url].loss.debatable == 0;
  // Where the URL has always been the id, another id would store posts again.
  const bool keyed = url && url_names_posts_ && !holds_comments_ &&
                     fields_[*url].meaning.keyed && fields_[*url].filled;
  const bool has_listed_id =
      std::ranges::any_of(fields_, [](const Field& field) {
        return field.meaning.role == kId && field.meaning.listed;
      });
  for (Field& field : fields_) {
    if (field.meaning.role == kId && keyed && !has_listed_id) {
      field.loss.total += kRuledOut;
    }
  }
  has_bad_ids_ = ValuesOf(kId).ShareOf(IsRefusedId) > 0.5;
}

// Tags replace the caption's hashtags, so they must not be a team's labels, nor
// the one tag that was searched for.
void FieldChoice::JudgeTags() {
  const Index best = Pick(kTags);
  if (!best || fields_[*best].meaning.rank == kFlagRank) return;
  const Field& tags = fields_[*best];
  const FieldSample& texts = ValuesOf(kCaption);
  const bool listed_apart = tags.meaning.indexed;
  const bool searched = !listed_apart && !KeyOf(tags.name).ends_with('s') &&
                        IsSearchedTag(tags.values, texts);
  if (!searched &&
      (tags.meaning.rank < kLabelRank || !AreForeignTo(tags.values, texts))) {
    return;
  }
  const bool capitalised = tags.values.ShareOf(IsCapitalised) > 0.5;
  const bool tagged = texts.Any(HasHashtag);
  if (!searched && !(tagged && (capitalised || !listed_apart))) {
    if (!tagged && !capitalised) return;
    reading_.Warn(fmt::format(
        "the tags under {} are not in the captions, and may be labels; "
        "--tags-column none takes the captions' hashtags",
        Quoted(tags.name)));
    return;
  }
  reading_.Warn(fmt::format(
      "{} seems to hold {}, so the captions' hashtags were read; --tags-column "
      "{} reads it instead",
      Quoted(tags.name), searched ? "what was searched for" : "labels",
      Quoted(tags.name)));
  for (Field& field : fields_) {
    if (field.meaning.role == kTags &&
        field.meaning.rank >= tags.meaning.rank) {
      field.loss.total += kRuledOut;
    }
  }
}

// "score" is a number of likes only beside a number of comments.
void FieldChoice::JudgeCounts() {
  const bool commented = std::ranges::any_of(fields_, [](const Field& field) {
    return field.meaning.attribute == "comments" && field.loss.total == 0;
  });
  for (Field& field : fields_) {
    const Meaning& meaning = field.meaning;
    if (meaning.role == kAttribute && meaning.listed &&
        meaning.rank >= kVagueRank && !commented) {
      field.loss.total += kRuledOut;
    }
  }
}

bool FieldChoice::IsUsable(size_t index) const {
  const Field& field = fields_[index];
  const Meaning& meaning = field.meaning;
  if (meaning.role == kNoRole || field.is_ruled_out()) return false;
  if (meaning.role == kAttribute) {
    return meaning.rank < kVagueRank ||
           (field.filled && IsBestAttribute(field));
  }
  const Index best = best_[meaning.role];
  if (best == index) return true;
  if (meaning.rank >= kGuessRank || field.loss.total >= kUnfit ||
      (meaning.subject == Subject::kComment && !holds_comments_)) {
    return false;
  }
  if (meaning.role == kId && !meaning.listed) return false;
  if (!best || (meaning.role != kId && meaning.role != kTime)) return true;
  // A post without its `pubDate` must not get the time of the crawl, nor one
  // without its id the number of its row.
  const Field& usual = fields_[*best];
  return (meaning.rank < kVagueRank || usual.meaning.rank >= kVagueRank) &&
         (meaning.role == kTime || field.loss.total <= usual.loss.total);
}

void FieldChoice::Report() {
  for (const Role role : kPostRoles) {
    if (!best_[role]) continue;
    reading_.Detect(kRoleNames[role], fields_[*best_[role]].name);
    WarnIfClose(role);
  }
  for (const Field& field : fields_) {
    if (field.meaning.role == kAttribute && field.usable && field.filled &&
        IsBestAttribute(field)) {
      reading_.Detect(field.meaning.attribute, field.name);
    }
  }
  if (!best_[kId] && !url_names_posts_) {
    reading_.Warn(fmt::format(
        "different posts share a link under {}, so their ids derive from their "
        "content; --id-column names an id",
        Quoted(fields_[*best_[kUrl]].name)));
  }
  if (best_[kAuthor])
    WarnOfNamesakes(fields_[*best_[kAuthor]], fields_, reading_);
  if (!best_[kId]) return;
  const Field& id = fields_[*best_[kId]];
  if (id.meaning.rank == kFlagRank || !CountsRows(id.values)) return;
  reading_.Detect("ids that count the rows", id.name);
  if (best_[kUrl] && url_names_posts_ && fields_[*best_[kUrl]].filled) {
    reading_.Warn(fmt::format(
        "the ids under {} count the rows, so the next export may reuse them; "
        "--id-column none takes the URLs as ids",
        Quoted(id.name)));
  }
}

void FieldChoice::WarnIfClose(Role role) {
  const size_t best = *best_[role];
  const Field& chosen = fields_[best];
  if (chosen.meaning.rank == kFlagRank) return;
  if (chosen.meaning.rank == kUnnamedRank) {
    reading_.Warn(fmt::format(
        "the {0} was taken from {1} by its values alone; --{0}-column names "
        "another, or none",
        kRoleNames[role], Quoted(chosen.name)));
    return;
  }
  // Any two ids are as good as each other, and equal tags are a list's items.
  const Index by_name = Pick(role, {}, /*debate=*/false);
  const bool overturned = by_name != best;
  if (!overturned && (role == kId || role == kTags)) return;
  const Index second = overturned ? by_name : Pick(role, best);
  if (!second) return;
  const Field& rival = fields_[*second];
  const bool tied = rival.score() == chosen.score() &&
                    distances_[*second] == distances_[best];
  const bool guessed = chosen.meaning.rank >= kGuessRank &&
                       rival.loss.total < kUnfit && !rival.meaning.title;
  const bool better_tagged = role == kCaption && !rival.meaning.title &&
                             rival.values.ShareOf(HasHashtag) > 0.5 &&
                             !chosen.values.Any(HasHashtag);
  if (!(overturned || tied || guessed || better_tagged) ||
      !Differ(chosen.values, rival.values) ||
      (role == kTime && AreSameMoments(rival.values, chosen.values))) {
    return;
  }
  reading_.Warn(fmt::format(
      "the {0} was taken from {1}, but {2} came close; --{0}-column names the "
      "right one",
      kRoleNames[role], Quoted(chosen.name), Quoted(rival.name)));
}

}  // namespace himag::files
