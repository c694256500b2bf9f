#include "engine/words/word_breaker.h"

#include <unicode/unistr.h>

#include <string>
#include <vector>

#include "tests/support/random_graphs.h"
#include "tests/support/testing.h"

namespace himag {
namespace {

using ::testing::ElementsAre;
using ::testing::IsEmpty;
using ::testing::IsSupersetOf;

std::vector<std::string> WordsOf(std::string_view caption,
                                 WordBreaker&& breaker = WordBreaker(),
                                 size_t limit = 1000) {
  std::vector<std::string> words;
  breaker.Scan(caption, limit,
               [&](std::string_view word) { words.emplace_back(word); });
  return words;
}

TEST(WordBreakerTest, SpellsWordsLikeTags) {
  EXPECT_THAT(
      WordsOf("Straße, İzmir's ＣＡＦÉ…#Ice_Cream 𝐁𝐨𝐥𝐝☕x2"),
      ElementsAre("strasse", "izmir", "café", "ice_cream", "bold", "x2"));
}

TEST(WordBreakerTest, LeavesOutWhatIsNoWord) {
  EXPECT_THAT(WordsOf("https://a.example/menu?day=one www.example.com/shop "
                      "@ada.lovelace ada.king@mail.example 2018 3.50 a é の "
                      "😀❤️1️⃣ &amp; &#x27;"),
              IsEmpty());
  EXPECT_THAT(WordsOf("dinner@home with @ada. Lovely"),
              ElementsAre("dinner", "with", "lovely"));
}

TEST(WordBreakerTest, BreaksTextWithoutBlanks) {
  EXPECT_THAT(WordsOf("我们喜欢咖啡"), ElementsAre("我们", "喜欢", "咖啡"));
  EXPECT_THAT(WordsOf("東京でラーメンと猫"),
              ElementsAre("東京", "ラーメン", "猫"));
  EXPECT_THAT(WordsOf("ฉันชอบกาแฟ"), IsSupersetOf({"ชอบ", "กาแฟ"}));
  EXPECT_THAT(WordsOf("咖啡https://a.example/b北京 #東京ラーメン"),
              ElementsAre("咖啡", "北京", "東京ラーメン"));
}

TEST(WordBreakerTest, SeesTheTagsOfACaption) {
  EXPECT_THAT(WordsOf("RT @ada: #paral·lel at example.com/#top #cof…"),
              ElementsAre("rt", "paral·lel", "at"));
  EXPECT_THAT(WordsOf("#北京咖啡#我们喜欢咖啡，#露营[话题]#"),
              ElementsAre("北京咖啡", "我们", "喜欢", "咖啡", "露营"));
}

TEST(WordBreakerTest, StopsAtTheLimit) {
  EXPECT_THAT(WordsOf("one 我们喜欢咖啡 two", WordBreaker(), 2),
              ElementsAre("one", "我们"));
}

TEST(WordBreakerTest, SkippingPlainRunsChangesNoWord) {
  Dice dice(1);
  icu::UnicodeString text;
  // Each character of the alphabets starts a run, and stands inside one.
  for (UChar32 character = 1; character < 0x2100; ++character) {
    text.append(character).append("ab").append(character).append("1 ");
    for (int count = 0; count < 3; ++count) {
      const uint32_t limit = dice.OneOf({0x7FU, 0x7FU, 0xE80U, 0xD000U});
      text.append(static_cast<UChar32>(1 + dice.Below(limit)));
    }
    text.append(character).append(" ");
  }
  std::string caption;
  text.toUTF8String(caption);
  const auto fast = WordsOf(caption, WordBreaker(true), caption.size());
  EXPECT_GT(fast.size(), 10000);
  EXPECT_EQ(fast, WordsOf(caption, WordBreaker(false), caption.size()));
}

}  // namespace
}  // namespace himag
