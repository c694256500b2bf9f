#include "client/sample/captions.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <string>
#include <string_view>

#include "absl/strings/ascii.h"
#include "client/sample/invention.h"

namespace himag::sample {
namespace {

struct Subject {
  std::array<std::string_view, 6> things;
  std::array<std::string_view, 3> doings;
  std::array<std::string_view, 3> places;
  std::array<std::string_view, 5> tags;  // The most used first.
};

constexpr Subject kSubjects[] = {
    {{"a double espresso", "filter coffee", "an oat latte",
      "fresh coffee beans", "a dark roast", "iced coffee"},
     {"brewing coffee", "pulling espresso shots", "grinding beans"},
     {"at the roastery", "in my favourite cafe", "with our barista"},
     {"coffee", "espresso", "latteart", "specialtycoffee", "barista"}},
    {{"a long run", "new running shoes", "marathon pace", "a recovery run",
      "ten easy miles", "a race medal"},
     {"running intervals", "training for the marathon",
      "chasing a faster pace"},
     {"on the track", "with the running club", "along the trail"},
     {"running", "marathon", "runclub", "trailrunning", "raceday"}},
    {{"sourdough bread", "cinnamon buns", "a rye loaf", "warm bread",
      "a crackling crust", "sourdough pizza"},
     {"baking bread", "kneading dough", "feeding the sourdough starter"},
     {"by the oven", "at the bakery", "in a cloud of flour"},
     {"baking", "sourdough", "homemadebread", "bakery", "crumbshot"}},
    {{"tomato seedlings", "garden roses", "tulip bulbs", "rich compost",
      "a bed of herbs", "garden soil"},
     {"sowing seeds", "pruning roses", "weeding the garden"},
     {"in the greenhouse", "at the allotment", "around the garden"},
     {"garden", "growyourown", "seedlings", "allotment", "greenhouse"}},
    {{"a gentle yoga flow", "deep breathing", "a headstand", "hot yoga",
      "a long stretch", "quiet meditation"},
     {"teaching yoga", "practising balance poses", "stretching tight hips"},
     {"on the mat", "at the yoga studio", "on a retreat"},
     {"yoga", "vinyasa", "meditation", "yogapractice", "mindfulness"}},
    {{"a gravel ride", "my old steel bike", "a steep climb", "wider tyres",
      "a leather saddle", "a group ride"},
     {"cycling to the coast", "fixing the bike chain",
      "riding into a headwind"},
     {"on gravel roads", "at the bike workshop", "with the cycling crew"},
     {"cycling", "gravelbike", "bikelife", "roadcycling", "bikepacking"}},
    {{"a speckled glaze", "stoneware mugs", "wet clay", "a porcelain vase",
      "glazed bowls", "handmade pottery"},
     {"throwing clay", "glazing mugs", "trimming bowls"},
     {"at the pottery wheel", "beside the kiln", "in pottery class"},
     {"pottery", "ceramics", "stoneware", "wheelthrown", "clay"}},
    {{"a vitamin serum", "glowing skin", "a rich moisturiser",
      "daily sunscreen", "a mild cleanser", "calmer skin"},
     {"testing a serum", "simplifying my skincare routine",
      "soothing dry skin"},
     {"at the spa", "by the bathroom mirror", "after a facial"},
     {"skincare", "glowingskin", "serum", "selfcare", "beauty"}},
    {{"jazz on vinyl", "a rare pressing", "soul records",
      "a restored turntable", "a live album", "secondhand vinyl"},
     {"spinning records", "digging for vinyl", "listening to a whole album"},
     {"at the record fair", "next to the speakers", "among the crates"},
     {"vinyl", "records", "nowspinning", "jazz", "turntable"}},
    {{"crispy tofu", "a lentil curry", "vegan ramen", "a chickpea salad",
      "roasted vegetables", "a vegan dinner"},
     {"cooking vegan food", "trying a tofu recipe", "chopping vegetables"},
     {"in the kitchen", "at the food market", "for dinner guests"},
     {"vegan", "plantbased", "veganfood", "recipe", "tofu"}},
    {{"a sleepy puppy", "muddy paws", "our rescue dog", "a wagging tail",
      "dog treats", "a bouncy collie"},
     {"walking the dog", "playing fetch", "teaching the puppy to sit"},
     {"at the dog park", "off the leash", "after the vet"},
     {"dogs", "puppy", "rescuedog", "dogwalk", "paws"}},
    {{"a gripping novel", "a stack of books", "the final chapter",
      "a poetry book", "a signed paperback", "a debut novel"},
     {"reading one more chapter", "sorting my books", "rereading a novel"},
     {"at the library", "in the bookshop", "under the reading lamp"},
     {"books", "reading", "bookworm", "novel", "poetry"}}};

constexpr Subject kBurst = {
    {"the northern lights", "a green aurora", "a dancing aurora",
     "pink northern lights", "an aurora overhead", "a sky full of aurora"},
    {"watching the northern lights", "photographing the aurora",
     "staring at the sky"},
    {"at midnight", "above the rooftops", "under the stars"},
    {"northernlights", "aurora", "nightsky", "auroraborealis", "stargazing"}};

// {0} and {1} are things, {2} is a doing and {3} a place.
constexpr std::string_view kSentences[] = {
    "nothing beats {0} {3}.",
    "{2} {3}, and then {0}.",
    "today was all about {0} and {1}.",
    "I could spend all day {2} {3}.",
    "is there anything better than {0}?",
    "{0} or {1}? I cannot choose.",
    "back to {2} {3}.",
    "still thinking about {0}.",
    "so happy with {0} today!",
    "we were {2} all day, and I am so happy."};
constexpr std::string_view kSmallTalk[] = {"What a day!",
                                           "So happy today.",
                                           "Still thinking about this.",
                                           "Back at it.",
                                           "I cannot choose.",
                                           "Is there anything better?",
                                           "Nothing beats this.",
                                           "All day, and then some."};
constexpr std::string_view kBroadTags[] = {"weekend", "love", "photooftheday",
                                           "goodtimes", "mood"};

constexpr int64_t kSubjectCount = std::size(kSubjects);
constexpr int64_t kPostsPerAuthor = 5;
constexpr size_t kMostTags = 5;
constexpr double kUntaggedShare = 0.45;
constexpr double kBurstShare = 0.1;       // Of the last week.
constexpr double kSurgeShare = 0.08;      // Of the last week, for one subject.
constexpr double kGiveawayShare = 0.015;  // Of the later weeks.
constexpr double kShopShare = 0.04;
constexpr double kSmallTalkShare = 0.08;
constexpr double kStrayShare = 0.1;  // Posts off their author's subject.

// An index below `bound`, of which the low ones come most often.
int64_t Skewed(int64_t bound, Random& random) {
  return random.Below(1 + random.Below(bound));
}

std::string SentenceOn(const Subject& subject, Random& random) {
  // Arguments are evaluated in any order, so each is drawn on its own line.
  const int64_t count = subject.things.size();
  const int64_t thing = random.Below(count);
  const int64_t other = (thing + 1 + random.Below(count - 1)) % count;
  const std::string_view doing = random.Pick(subject.doings);
  const std::string_view place = random.Pick(subject.places);
  std::string sentence =
      fmt::format(fmt::runtime(random.Pick(kSentences)), subject.things[thing],
                  subject.things[other], doing, place);
  sentence[0] = absl::ascii_toupper(sentence[0]);
  return sentence;
}

void WriteOn(const Subject& subject, Random& random, Post& post) {
  post.caption = SentenceOn(subject, random);
  post.caption += " " + SentenceOn(subject, random);
  if (random.Chance(kUntaggedShare)) return;
  for (int64_t left = 1 + random.Below(kMostTags); left > 0; --left) {
    const std::string_view tag =
        random.Chance(0.15) ? random.Pick(kBroadTags)
                            : subject.tags[Skewed(subject.tags.size(), random)];
    AddTag(std::string(tag), post.tags);
  }
}

void WriteAsShop(int64_t number, Random& random, Post& post) {
  const Subject& subject = kSubjects[number];
  const std::string brand = InventedName(number * 37 + 29);
  post.author = brand + ".shop";
  post.caption = SentenceOn(subject, random) + " Order through our profile.";
  post.tags = {brand, brand + "shop", brand + "deals",
               brand + std::string(subject.tags[0]),
               std::string(subject.tags[0])};
}

void WriteGiveaway(Post& post) {
  const std::string brand = InventedName(1000);
  post.caption = fmt::format(
      "Giveaway! Follow {} and mention two friends to win a hamper.", brand);
  post.tags = {"giveaway", "ad", "win", brand + "hamper"};
}

// An author keeps their rate of likes, and slowly gains followers.
void AddReach(uint64_t seed, int64_t author, int64_t week, Random& random,
              Post& post) {
  Random lasting(~seed, author);
  const int64_t doublings = Skewed(10, lasting);
  const int64_t at_first = (200 + lasting.Below(200)) << doublings;
  post.followers = at_first + at_first * week / 100;
  const int64_t likes_per_thousand = 20 + lasting.Below(80 - 6 * doublings);
  const int64_t usual = post.followers * likes_per_thousand / 1000;
  post.likes = usual / 2 + random.Below(usual + 1);
  post.comments = random.Below(post.likes / 10 + 2);
}

}  // namespace

void WriteCaptionedPost(const Options& options, int64_t week, Random& random,
                        Post& post) {
  const bool last_week = week == options.weeks - 1;
  int64_t subject = random.Below(kSubjectCount);
  if (last_week && random.Chance(kSurgeShare)) {
    subject = options.seed % kSubjectCount;
  }
  // Author number n, below kSubjectCount, is the shop of subject n.
  const int64_t fans = 1 + options.posts / (kPostsPerAuthor * kSubjectCount);
  int64_t author = subject + kSubjectCount * (1 + Skewed(fans, random));
  post.author = Handle(author);

  if (last_week && random.Chance(kBurstShare)) {
    WriteOn(kBurst, random, post);
  } else if (2 * week >= options.weeks && random.Chance(kGiveawayShare)) {
    WriteGiveaway(post);
  } else if (random.Chance(kShopShare)) {
    author = subject;
    WriteAsShop(subject, random, post);
  } else if (random.Chance(kSmallTalkShare)) {
    post.caption = random.Pick(kSmallTalk);
  } else {
    if (random.Chance(kStrayShare)) subject = random.Below(kSubjectCount);
    post.group = subject;
    WriteOn(kSubjects[subject], random, post);
  }
  for (const std::string& tag : post.tags) post.caption += " #" + tag;
  AddReach(options.seed, author, week, random, post);
}

}  // namespace himag::sample
