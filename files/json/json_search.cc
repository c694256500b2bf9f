#include "files/json/json_search.h"

#include <algorithm>
#include <span>
#include <string>

#include "absl/container/flat_hash_map.h"
#include "files/records/looks.h"
#include "files/records/vocabulary.h"
#include "files/text.h"

namespace himag::files {
namespace {

// Keys whose values hold text, such as comments, but not the posts that an API
// was asked for.
constexpr std::string_view kKeysWithoutPosts =
    "comments latestcomments topcomments edgemediatocomment "
    "edgemediatoparentcomment replies answers childposts carouselmedia "
    "edgesidecartochildren includes errors error meta paging users location "
    "music attachments entities caption edgemediatocaption context";
// Inside a record these hold no posts. Elsewhere they may, as a last resort.
constexpr std::string_view kKeysOfPeople = "user owner author";
constexpr std::string_view kKeysOfParts = "children";
// Lists of the people that posts name by an id.
constexpr std::string_view kKeysOfDirectories =
    "users profiles groups authors accounts";

// A key, and those of its values that mark an object as no post.
constexpr std::pair<std::string_view, std::string_view> kOtherKinds[] = {
    {"type", "Announce Person service"}, {"kind", "more"}};

// How many of a list's items are looked at to tell what it holds.
constexpr size_t kTriedItems = 5;
// A profile with more values that tell who it is, is damaged.
constexpr size_t kMostProfileValues = 32;

bool IsOtherKind(const JsonFields& fields) {
  return std::ranges::any_of(kOtherKinds,
                             [&](const auto& kind) {
                               const Json& value = (*fields.object)[kind.first];
                               return IsOneOf(value.text, kind.second);
                             }) &&
         !fields.HasText(kCaption);
}

bool NamesList(std::string_view key, uint32_t wanted) {
  const uint32_t senses = SensesOf(key);
  return (senses & wanted) != 0 &&
         (senses & (kOtherWord | kMediaWord | kCommentWord)) == 0;
}

// An id or a name, as it is compared. VK negates the id of a group.
std::string ComparedId(std::string_view text) {
  if (text.starts_with('-') || text.starts_with('@')) text.remove_prefix(1);
  return Lower(text);
}

// The values of a profile that tell who it is, and how many follow it.
JsonFields ProfileOf(const JsonFields& fields) {
  JsonFields profile;
  for (const JsonFields::Value& value : fields.values) {
    const Meaning& meaning = value.path->meaning;
    if (meaning.rank < kGuessRank && !value.json->text.empty() &&
        profile.values.size() < kMostProfileValues &&
        (meaning.role == kAuthor || meaning.role == kId ||
         meaning.attribute == "followers")) {
      profile.values.push_back(value);
    }
  }
  return profile;
}

// Gives `post` the name and the followers that it lacks, unless it is by
// someone else than `profile`.
void Inherit(const JsonFields& profile, JsonFields& post) {
  if (profile.values.empty()) return;
  bool same = !profile.Has(kAuthor) || !post.HasText(kAuthor);
  for (const JsonFields::Value& own : post.values) {
    if (own.path->meaning.role != kAuthor) continue;
    for (const JsonFields::Value& value : profile.values) {
      same |= value.path->meaning.role != kAttribute &&
              ComparedId(value.json->text) == ComparedId(own.json->text);
    }
  }
  if (!same) return;
  const bool named = post.HasText(kAuthor, kAuthorIdRank);
  const bool followed = post.HasFollowers();
  for (const JsonFields::Value& value : profile.values) {
    const Meaning& meaning = value.path->meaning;
    const bool is_name =
        meaning.role == kAuthor && meaning.rank < kAuthorIdRank;
    if ((is_name && !named) || (meaning.role == kAttribute && !followed)) {
      post.values.push_back(value);
    }
  }
}

class RecordSearch {
 public:
  explicit RecordSearch(FieldFinder& finder) : finder_(finder) {}

  FoundRecords Run(const Json& value) {
    Gather(value, /*is_person=*/false);
    Index(value, 0);
    for (JsonFields& post : found_.records) {
      if (!people_.empty()) AddAuthor(post);
      if (!post.retweeted_id.empty()) AddOriginal(post);
    }
    return std::move(found_);
  }

 private:
  // What the lists of an object say about it.
  enum class Lists { kNone, kNamedForPosts, kOfPosts };

  // Adds the records in `value`, and returns how much they look like records.
  Likeness Gather(const Json& value, bool is_person) {
    if (!value.is_object()) {
      Likeness best = Likeness::kNone;
      for (const Json& item : value.children) {
        if (!item.is_scalar()) best = std::max(best, Gather(item, is_person));
      }
      return best;
    }
    JsonFields own = finder_.Find(value);
    if (IsOtherKind(own)) {
      ++found_.other_count;
      return Likeness::kNone;
    }
    const Likeness likeness = LikenessOf(own);
    const bool holder = is_person || IsHolder(own);
    found_.has_holder |= holder;
    std::vector<JsonFields>& records = found_.records;
    const size_t begin = records.size();
    Likeness best = Likeness::kNone;
    if (holder || likeness < Likeness::kSure) {
      best = GatherMembers(own, holder, likeness);
    }
    if (holder || likeness == Likeness::kNone || likeness < best) {
      const JsonFields profile = ProfileOf(own);
      for (JsonFields& post : std::span(records).subspan(begin)) {
        Inherit(profile, post);
      }
      return best;
    }
    records.resize(begin);
    records.push_back(std::move(own));
    return likeness;
  }

  // Keeps the records of those members that look most like records.
  Likeness GatherMembers(const JsonFields& own, bool holder,
                         Likeness likeness) {
    std::vector<JsonFields>& records = found_.records;
    const auto begin = std::ssize(records);
    // A profile has links and highlights, which look a little like posts.
    const bool choosy =
        holder && (likeness > Likeness::kNone || own.Has(kAuthor));
    Likeness best = Likeness::kNone;
    std::vector<const Json*> people;
    for (const Json& child : own.object->children) {
      if (child.is_scalar()) continue;
      const std::string key = KeyOf(child.key);
      if (IsOneOf(key, kKeysOfPeople)) {
        people.push_back(&child);
        continue;
      }
      if (IsOneOf(key, kKeysWithoutPosts) ||
          (IsOneOf(key, kKeysOfParts) && likeness > Likeness::kNone) ||
          (child.key == "nodes" && HasLinks(*own.object))) {
        continue;
      }
      const auto middle = std::ssize(records);
      Likeness inner = Gather(child, /*is_person=*/false);
      if (choosy && inner < Likeness::kSure &&
          !NamesList(child.key, kPostListWord)) {
        inner = Likeness::kNone;
      }
      if (inner < best || inner == Likeness::kNone) records.resize(middle);
      if (inner > best) {
        records.erase(records.begin() + begin, records.begin() + middle);
      }
      best = std::max(best, inner);
    }
    for (const Json* person : people) {
      if (best > Likeness::kNone || likeness > Likeness::kNone) break;
      best = Gather(*person, /*is_person=*/true);
    }
    return best;
  }

  // Whether the object is a profile, a page or a feed, and so is no post though
  // it may have a description and a time.
  bool IsHolder(const JsonFields& own) {
    if (own.RankOf(kCaption) < kVagueRank || IsEdge(own)) return false;
    const Lists lists = ListsOf(*own.object, own.Has(kId));
    if (lists == Lists::kOfPosts) return true;
    const bool plain = !own.Has(kCaption) && !own.Has(kTags) && !own.Has(kTime);
    if (lists == Lists::kNamedForPosts) return plain || own.HasFollowers();
    return plain && own.HasFollowers();
  }

  Lists ListsOf(const Json& object, bool has_id) {
    Lists lists = Lists::kNone;
    for (const Json& child : object.children) {
      if (child.is_object() && !has_id && NamesList(child.key, kListWord)) {
        lists = std::max(lists, ListsOf(child, has_id));
      }
      if (!child.is_array()) continue;
      if (NamesList(child.key, kPostListWord)) {
        lists = std::max(lists, Lists::kNamedForPosts);
      } else if (has_id || !NamesList(child.key, kListWord)) {
        continue;
      }
      if (HasPost(child)) return Lists::kOfPosts;
    }
    return lists;
  }

  bool HasPost(const Json& list) {
    const size_t count = std::min(list.children.size(), kTriedItems);
    return std::ranges::any_of(
        std::span(list.children).first(count), [&](const Json& item) {
          if (!item.is_object() || item.children.size() < 2) return false;
          const JsonFields fields = finder_.Find(item);
          return fields.HasText(kCaption) &&
                 LikenessOf(fields) == Likeness::kSure;
        });
  }

  // Notes the people and the retweeted posts that a reply lists apart.
  void Index(const Json& object, int depth) {
    for (const Json& child : object.children) {
      if (child.is_scalar()) continue;
      const bool people = IsOneOf(child.key, kKeysOfDirectories);
      if (people || (child.key == "tweets" && object.key == "includes")) {
        for (const Json& item : child.children) {
          (people ? people_ : originals_)[ComparedId(item["id"].text)] = &item;
        }
      } else if (child.is_object() && depth == 0) {
        Index(child, 1);
      }
    }
  }

  void AddAuthor(JsonFields& post) {
    for (const JsonFields::Value& value : post.values) {
      if (value.path->meaning.role != kAuthor || value.json->text.empty()) {
        continue;
      }
      const auto person = people_.find(ComparedId(value.json->text));
      if (person == people_.end()) continue;
      return Inherit(ProfileOf(finder_.Find(*person->second, "author")), post);
    }
  }

  void AddOriginal(JsonFields& post) {
    const auto original = originals_.find(ComparedId(post.retweeted_id));
    if (original == originals_.end()) return;
    const JsonFields fields = finder_.Find(*original->second, "retweeted");
    post.values.insert(post.values.end(), fields.values.begin(),
                       fields.values.end());
  }

  FieldFinder& finder_;
  FoundRecords found_;
  absl::flat_hash_map<std::string, const Json*> people_, originals_;  // By id.
};

}  // namespace

Likeness LikenessOf(const JsonFields& fields) {
  const bool text =
      fields.Has(kCaption) || fields.Has(kTags) ||
      std::ranges::any_of(fields.values, [](const JsonFields::Value& value) {
        return value.path->meaning.open && HasHashtag(value.json->text);
      });
  if (fields.RankOf(kCaption) < kVagueRank || IsEdge(fields) ||
      fields.HasVector() || fields.HasText(kTags, kVagueRank) ||
      (text && fields.Has(kTime))) {
    return Likeness::kSure;
  }
  const bool named = fields.Has(kId) || fields.Has(kUrl);
  if (named && (text || fields.Has(kTime))) return Likeness::kLikely;
  return named || text ? Likeness::kFaint : Likeness::kNone;
}

bool IsEdge(const JsonFields& fields) {
  return fields.Has(kSource) && fields.Has(kTarget) &&
         fields.RankOf(kCaption) >= kVagueRank &&
         fields.RankOf(kTags) >= kVagueRank;
}

bool HasLinks(const Json& graph) {
  return graph["links"].is_array() || graph["edges"].is_array();
}

FoundRecords FindRecords(const Json& value, FieldFinder& finder) {
  return RecordSearch(finder).Run(value);
}

}  // namespace himag::files
