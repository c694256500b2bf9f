#include "client/sample/sample.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <span>
#include <string_view>

#include "client/sample/captions.h"
#include "client/sample/invention.h"
#include "util/status.h"

namespace himag::sample {
namespace {

// Each topic's name, and then its words.
constexpr std::array<std::string_view, 8> kTopics[] = {
    {"coffee", "espresso", "latte", "roast", "brew", "barista", "beans",
     "cafe"},
    {"running", "marathon", "trail", "miles", "pace", "sprint", "relay", "jog"},
    {"baking", "sourdough", "bread", "pastry", "cake", "crumb", "buns", "pie"},
    {"garden", "seeds", "herbs", "roses", "compost", "harvest", "ferns",
     "soil"},
    {"yoga", "flow", "stretch", "breath", "balance", "asana", "calm",
     "retreat"},
    {"cycling", "gravel", "bikes", "ride", "climb", "wheels", "tour", "saddle"},
    {"pottery", "clay", "glaze", "kiln", "mugs", "stoneware", "vases", "bowls"},
    {"travel", "trains", "islands", "hostel", "roadtrip", "maps", "ferry",
     "van"},
    {"skincare", "serum", "glow", "balm", "masks", "routine", "spa", "toner"},
    {"vinyl", "records", "jazz", "soul", "turntable", "sleeves", "funk",
     "hifi"},
    {"hiking", "summit", "ridge", "camp", "boots", "forest", "lakes", "huts"},
    {"vegan", "tofu", "greens", "lentils", "salad", "curry", "oats", "soup"},
    {"knitting", "wool", "yarn", "socks", "stitch", "mittens", "loom", "scarf"},
    {"dogs", "puppy", "walkies", "paws", "rescue", "collie", "fetch", "beagle"},
    {"books", "novels", "poetry", "shelf", "reading", "library", "essays",
     "ink"},
    {"fashion", "denim", "thrift", "linen", "outfit", "coats", "tailor",
     "hats"},
};
constexpr std::string_view kPrefixes[] = {
    "morning", "urban",  "slow",   "daily", "weekend", "nordic", "wild",
    "tiny",    "winter", "golden", "local", "happy",   "sunday", "simple",
    "coastal", "late",   "true",   "fresh", "cosy",    "modern", "little"};
constexpr std::string_view kSuffixes[] = {
    "club", "life",  "lovers", "diary", "time", "love",  "notes", "crew",
    "days", "ideas", "addict", "story", "lab",  "house", "gram",  "corner"};
constexpr std::string_view kCommonTags[] = {
    "love",    "photooftheday", "happy",  "weekend", "friends", "nature",
    "style",   "food",          "summer", "art",     "family",  "smile",
    "sunset",  "citylife",      "mood",   "home",    "fun",     "inspiration",
    "morning", "throwback",     "design", "light",   "outside", "goodtimes"};
constexpr std::string_view kOpenings[] = {"Today was all about",
                                          "Cannot get enough of",
                                          "A little more",
                                          "Back to",
                                          "Notes on",
                                          "New week, more"};

// A Monday.
constexpr absl::Time kStart = absl::FromUnixSeconds(1'736'121'600);
constexpr absl::Duration kWeek = absl::Hours(7 * 24);

constexpr int64_t kMostPosts = 1'000'000'000;
constexpr int64_t kMostWeeks = 520;
constexpr int64_t kMostGroups = 100'000;
constexpr int kPostsPerGroup = 70;  // Unless a density is given.
constexpr int kGroupsPerTown = 3;   // Neighbours share a topic and some tags.
constexpr int kCommonTagCount = 50'000;
constexpr double kNoiseShare = 0.3;
// Density times the number of groups, as measured.
constexpr double kDensityOfOneGroup = 0.41;
// How likely a post is to have each tag of its group.
constexpr double kTagUse[] = {0.95, 0.9, 0.8, 0.7, 0.6, 0.5,
                              0.4,  0.3, 0.3, 0.2, 0.2, 0.1};

std::string Compound(std::string_view first, std::string_view second) {
  return std::string(first).append(second);
}

}  // namespace

absl::StatusOr<Generator> Generator::Create(const Options& options) {
  if (options.posts < 0 || options.posts > kMostPosts) {
    return InvalidArgument("posts must be from 0 to {}", kMostPosts);
  }
  if (options.weeks < 1 || options.weeks > kMostWeeks) {
    return InvalidArgument("weeks must be from 1 to {}", kMostWeeks);
  }
  if (const auto density = options.density;
      density && !(*density >= 1e-5 && *density <= 0.05)) {
    return InvalidArgument("density must be from 0.00001 to 0.05");
  }
  return Generator(options);
}

Generator::Generator(const Options& options)
    : options_(options), activity_by_week_(options.weeks) {
  const int count = std::clamp<int64_t>(
      options.density ? std::llround(kDensityOfOneGroup / *options.density)
                      : options.posts / kPostsPerGroup,
      kGroupsPerTown, kMostGroups);
  Random random(options.seed, ~uint64_t{0});
  const auto later_week = [&] {
    return options.weeks == 1 ? 0 : 1 + random.Below(options.weeks - 1);
  };
  for (int index = 0; index < count; ++index) {
    Group& group = groups_.emplace_back(MakeGroup(index, random));
    // Sizes and fates take turns, so that a density holds for every seed.
    const double size = 1.0 / (2 + index * 5 % 13);
    const int fate = index % 7;
    const int64_t turn = later_week();
    for (int64_t week = 0; week < options.weeks; ++week) {
      double activity = size;
      if (fate == 2 || fate == 5) activity *= week < turn ? 0 : 1.5;  // Born.
      if (fate == 3) activity *= week < turn ? 0.4 : 2;               // Grows.
      if (fate == 6) activity *= week < turn ? 1 : 0.1;               // Fades.
      std::vector<double>& sums = activity_by_week_[week];
      sums.push_back(activity + (sums.empty() ? 0 : sums.back()));
    }
    if (index % (4 * kGroupsPerTown) == 1 && options.weeks > 1) {
      Group& neighbour = groups_[index - 1];
      group.partner = index - 1;
      neighbour.partner = index;
      group.merge_week = neighbour.merge_week = later_week();
    }
  }
  for (int rank = 0; rank < kCommonTagCount; ++rank) {
    common_tag_use_.push_back(1.0 / (rank + 10));
  }
  std::partial_sum(common_tag_use_.begin(), common_tag_use_.end(),
                   common_tag_use_.begin());
}

Generator::Group Generator::MakeGroup(int index, Random& random) const {
  const int town_number = index / kGroupsPerTown;
  const std::string town = InventedName(town_number * 37 + 11);
  Group group;
  group.topic =
      (town_number + static_cast<uint64_t>(options_.seed)) % std::size(kTopics);
  const std::span<const std::string_view> words = kTopics[group.topic];
  const auto add_own_tags = [&](size_t total) {
    while (group.tags.size() < total) {
      const std::string_view word = random.Pick(words);
      AddTag(random.Chance(0.6) ? Compound(random.Pick(kPrefixes), word)
                                : Compound(word, random.Pick(kSuffixes)),
             group.tags);
    }
  };

  std::string brand = InventedName(index * 37 + 29);
  if (index % kGroupsPerTown == kGroupsPerTown - 1) {
    group.influencer = fmt::format("{}.{}", random.Pick(kFirstNames), brand);
  }
  add_own_tags(1);
  group.tags.push_back(Compound(brand, random.Pick(words)));
  group.tags.push_back(Compound(town, words[0]));
  group.tags.push_back(Compound(brand, random.Pick(kSuffixes)));
  add_own_tags(5);
  group.tags.emplace_back(words[0]);
  group.tags.push_back(town);
  add_own_tags(std::size(kTagUse));
  return group;
}

int64_t Generator::WeekStart(int64_t week) const {
  return (week * options_.posts + options_.weeks - 1) / options_.weeks;
}

Post Generator::Make(int64_t index) const {
  Random random(options_.seed, index);
  const int64_t week = index * options_.weeks / options_.posts;
  const double part = (index - WeekStart(week) + random.Fraction()) /
                      (WeekStart(week + 1) - WeekStart(week));
  Post post;
  post.id = fmt::format("s{}p{:07}", options_.seed, index + 1);
  post.time =
      kStart + week * kWeek + absl::Trunc(part * kWeek, absl::Seconds(1));
  post.url = "https://example.com/p/" + post.id;
  if (options_.captions) {
    WriteCaptionedPost(options_, week, random, post);
    return post;
  }

  std::string_view subject;
  if (random.Chance(kNoiseShare)) {
    post.author = Handle(random.Below(options_.posts / 4 + 1));
    AddCommonTags(random.Below(12), random, post);
    subject = random.Pick(kCommonTags);
  } else {
    post.group = random.Draw(activity_by_week_[week]);
    WriteAsMember(week, random, post);
    subject = random.Pick(kTopics[groups_[post.group].topic]);
  }
  post.caption = fmt::format("{} {}.", random.Pick(kOpenings), subject);
  for (const std::string& tag : post.tags)
    post.caption.append(" #").append(tag);
  return post;
}

void Generator::WriteAsMember(int64_t week, Random& random, Post& post) const {
  const Group& group = groups_[post.group];
  if (group.influencer.empty()) {
    // A few regulars, and a long tail.
    post.author = Handle(post.group * 41 + random.Below(1 + random.Below(40)));
  } else {
    post.author = group.influencer;
    if (random.Chance(0.3)) {
      post.tags.assign(group.tags.begin(), group.tags.begin() + 8);
      return;
    }
  }

  // Merged groups take up each other's tags, some members more than others.
  const bool merged = group.partner >= 0 && week >= group.merge_week;
  const double borrowing = merged ? 1.5 * random.Fraction() : 0;
  for (size_t i = 0; i < std::size(kTagUse); ++i) {
    if (random.Chance(kTagUse[i])) AddTag(group.tags[i], post.tags);
    if (merged && random.Chance(kTagUse[i] * borrowing)) {
      AddTag(groups_[group.partner].tags[i], post.tags);
    }
  }
  AddCommonTags(1 + random.Below(4), random, post);
}

void Generator::AddCommonTags(int count, Random& random, Post& post) const {
  for (int i = 0; i < count; ++i) {
    const size_t rank = random.Draw(common_tag_use_);
    AddTag(rank < std::size(kCommonTags)
               ? std::string(kCommonTags[rank])
               : Compound(kPrefixes[rank % std::size(kPrefixes)],
                          InventedName(rank / std::size(kPrefixes))),
           post.tags);
  }
}

}  // namespace himag::sample
