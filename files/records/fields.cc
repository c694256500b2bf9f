#include "files/records/fields.h"

#include <algorithm>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_split.h"
#include "files/text.h"

namespace himag::files {
namespace {

constexpr size_t kLongestName = 100;

// The keys of each role, best first.
struct RoleKeys {
  Role role;
  std::string_view sure;
  std::string_view vague;
};
constexpr std::string_view kDistances = "distance dist cost length";
constexpr RoleKeys kNames[] = {
    {kId, "postid tweetid mediaid statusid idstr id",
     "videoid awemeid restid pk shortcode code uuid guid"},
    {kCaption,
     "caption captiontext edgemediatocaptionedgesnodetext captions "
     "extendedtweetfulltext notetweettext fulltext text rawcontent tweet "
     "bildunterschrift légende legenda didascalia",
     "message description desc content body selftext post copy title "
     "beschreibung descripción descrição texto texte testo tekst"},
    {kTags,
     "hashtags captionhashtags hashtag hashtagsname hashtagstext hashtagstag "
     "hashtagnames hashtaglist extendedtweetentitieshashtagstext "
     "entitieshashtagstag entitieshashtagstext "
     "textextrahashtagname tags tagsname taglist",
     "tag"},
    {kTime,
     "postedat postdate posttime dateposted timeposted postedon posted "
     "publishedat publishtime publishdate publisheddate datepublished "
     "publicationdate pubdate published postcreated takenattimestamp takenat "
     "createdat createdtime createtime createdutc createtimeiso createddate "
     "datecreated creationtime creationdate creationtimestamp created "
     "uploaddate dateutc datetime",
     "date timestamp time datum fecha data dato"},
    {kAuthor,
     "ownerusername authorusername username userusername userscreenname "
     "screenname userposted postedby authoruniqueid authormetaname "
     "authorhandle "
     "accountusername accountacct accounthandle fromusername handle author",
     "user owner account creator influencer profile profilename authorname "
     "accountname ownername pagename channeltitle channel fromname autor "
     "auteur benutzername usuario"},
    {kAuthorId, "authorid ownerid userid accountid", ""},
    {kUrl, "posturl permalink permalinkurl postlink webvideourl url",
     "link uri"},
    {kSource,
     "source sourceid sourcenode src srcid fromnodeid fromnode fromid from id1 "
     "node1 vertex1 quelle",
     ""},
    {kTarget,
     "target targetid targetnode dst dstid dest destination tgt tonodeid "
     "tonode toid to id2 node2 vertex2 ziel",
     ""},
    {kWeight, "weight edgeweight weights similarity sim gewicht",
     "w wt score strength jaccard cosine correlation affinity value count "
     "frequency freq"},
};

// Numbers that posts keep. The first key is the attribute's name.
// NOLINTBEGIN(bugprone-suspicious-missing-comma): long lists are wrapped.
constexpr std::string_view kAttributes[] = {
    "likes likecount likescount numlikes favoritecount diggcount "
    "edgelikedbycount edgemediapreviewlikecount publicmetricslikecount",
    "comments commentcount commentscount numcomments replycount "
    "edgemediatocommentcount publicmetricsreplycount",
    "shares sharecount sharescount retweetcount publicmetricsretweetcount",
    "views viewcount viewscount videoviewcount playcount",
    "followers followercount followerscount followersatposting "
    "userfollowerscount",
    "impressions",
    "reach",
    "saves",
};
// NOLINTEND(bugprone-suspicious-missing-comma)

// What may stand before a key and change nothing, as in "Video description".
constexpr std::string_view kPrefixes[] = {
    "post",   "media",   "tweet",  "video", "instagram",
    "legacy", "snippet", "record", "node",  "data"};

const absl::flat_hash_map<std::string, Meaning>& KnownKeys() {
  static const auto* const known = [] {
    auto* keys = new absl::flat_hash_map<std::string, Meaning>;
    const auto add = [&](std::string_view list, Meaning meaning) {
      const absl::string_view text(list.data(), list.size());
      for (const auto key : absl::StrSplit(text, ' ', absl::SkipEmpty())) {
        meaning.rank += 2;  // Leaves room for the same key after a prefix.
        keys->emplace(key, meaning);
      }
    };
    for (const RoleKeys& names : kNames) {
      add(names.sure, {names.role, kFlagRank});
      add(names.vague, {names.role, kVagueRank});
    }
    add(kDistances,
        {kWeight, kVagueRank + 40});  // After the other vague names.
    for (const std::string_view list : kAttributes) {
      add(list,
          {kAttribute, kFlagRank, std::string(list.substr(0, list.find(' ')))});
    }
    return keys;
  }();
  return *known;
}

// Splits at punctuation and before a capital: "takenAt_utc" has three words.
std::vector<std::string> WordsOf(std::string_view name) {
  std::vector<std::string> words;
  char last = ' ';
  for (const char byte : name) {
    if (IsLetter(byte)) {
      if (!IsLetter(last) || (last >= 'a' && byte < 'a')) words.emplace_back();
      words.back() += static_cast<char>(byte | 0x20);
    }
    last = byte;
  }
  return words;
}

Role GuessRole(std::string_view name) {
  // A nested field is about something else, such as a comment.
  if (name.find_first_of("./#,;|\t") != std::string_view::npos) return kNoRole;
  const std::vector<std::string> words = WordsOf(name);
  const auto has = [&](std::string_view list) {
    return std::ranges::any_of(
        words, [&](const std::string& word) { return IsOneOf(word, list); });
  };
  if (words.size() > 4 ||
      has("count num number n no total length is has from id url comment "
          "comments user author owner account profile bio search query input "
          "accessibility alt edited")) {
    return kNoRole;
  }
  if (has("hashtags hashtag") || (words.size() == 1 && has("tag tags"))) {
    return kTags;
  }
  if (has("caption")) return kCaption;
  if (has("date datetime timestamp posted published created") &&
      !has("by crawl crawled scrape scraped collected collection fetched "
           "export exported updated modified retrieved extracted joined")) {
    return kTime;
  }
  return kNoRole;
}

const std::string& RawFlagOf(Role role, const ReadOptions& options) {
  static constexpr std::string ReadOptions::* kFlags[] = {
      &ReadOptions::id_column,     &ReadOptions::caption_column,
      &ReadOptions::tags_column,   &ReadOptions::time_column,
      &ReadOptions::author_column, &ReadOptions::url_column,
      &ReadOptions::source_column, &ReadOptions::target_column,
      &ReadOptions::weight_column};
  return options.*kFlags[role == kAuthorId ? kAuthor : role];
}

}  // namespace

std::string KeyOf(std::string_view name) {
  if (name.ends_with(')')) name = name.substr(0, name.rfind('('));
  std::string key;
  bool in_index = false;
  for (size_t at = 0; at < name.size(); ++at) {
    const char byte = name[at];
    if (name.substr(at).starts_with(kNoBreakSpace)) {
      ++at;
    } else if (IsLetter(byte)) {
      key += static_cast<char>(byte | 0x20);
    } else if (!IsAscii(byte) || (IsDigit(byte) && !in_index)) {
      key += byte;
    }
    if (!IsDigit(byte)) in_index = byte == '/' || byte == '[' || byte == '.';
  }
  return key;
}

Meaning MeaningOf(std::string_view name) {
  if (name.size() > kLongestName) return {};
  const auto& known = KnownKeys();
  const std::string key = KeyOf(name);
  if (const auto found = known.find(key); found != known.end()) {
    return found->second;
  }
  for (const std::string_view prefix : kPrefixes) {
    if (!key.starts_with(prefix)) continue;
    const auto found = known.find(key.substr(prefix.size()));
    if (found == known.end()) continue;
    Meaning meaning = found->second;
    // The link to a picture does not name its post.
    if (meaning.role == kUrl && (prefix == "media" || prefix == "video")) break;
    ++meaning.rank;
    return meaning;
  }
  return {GuessRole(name)};
}

Meaning MeaningOf(std::string_view name, size_t position,
                  const ReadOptions& options) {
  for (size_t index = 0; index < kRoleNames.size(); ++index) {
    const auto role = static_cast<Role>(index);
    if (IsNamedBy(FlagOf(role, options), name, position)) {
      return {role, kFlagRank};
    }
  }
  for (const std::string& kept : options.keep_columns) {
    if (IsNamedBy(kept, name, position)) return {kAttribute, kFlagRank, kept};
  }
  Meaning meaning = MeaningOf(name);
  if (meaning.role < kAttribute && !RawFlagOf(meaning.role, options).empty()) {
    return {};
  }
  return meaning;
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
  return IsOneOf(KeyOf(name), kDistances);
}

}  // namespace himag::files
