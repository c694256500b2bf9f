#include "engine/data/hashtags.h"

#include <unicode/uchar.h>
#include <unicode/unistr.h>

#include "tests/support/testing.h"

namespace himag {
namespace {

using Tags = std::vector<std::string>;

using Cases = std::initializer_list<std::pair<std::string, Tags>>;

void ExpectInCaptions(Cases cases) {
  for (const auto& [caption, tags] : cases) {
    EXPECT_EQ(TagsOf({}, caption), tags) << caption;
  }
}

TEST(Hashtags, AreFoundInCaptions) {
  ExpectInCaptions({
      {"#Surf #SURF #surf", {"surf"}},
      {"wow#rye#bread.", {"bread", "rye"}},
      {"http://a.example/x#frag WWW.a.example/#y #real", {"real"}},
      {"awww.#cute", {"cute"}},
      {"it&#x27;s &#39; R&#b", {"b"}},
      {"#7 #_ ## # x #7up #a_b #up-to", {"7up", "a_b", "up"}},
      {"#Cre\u0300me #crème #FUSS #Fuß #İzmir", {"crème", "fuss", "izmir"}},
      {"＃Ｔｅａ #大阪 #खाना #می\u200cروم", {"tea", "میروم", "खाना", "大阪"}},
      {"#sun☀\ufe0f #🌊 #\ufe0f\u20e3 #go\ufe0fon", {"go", "sun"}},
      {"#", {}},
  });
}

TEST(Hashtags, HoldJoinersOnlyBetweenLetters) {
  ExpectInCaptions({
      {"#Paral·lel #paraŀlel", {"paral·lel"}},
      {"#アイス・ラテ #アイス･ラテ", {"アイス・ラテ"}},
      {"#すご\u301Cい #すご\uFF5Eい", {"すご\u301Cい"}},
      {"#עו״ד", {"עו״ד"}},
      {"#sun\u00ADset #sun\u200Dset", {"sunset"}},
      {"#a·#b· c #d··e #·f #g\u200D🔥", {"a", "b", "d", "g"}},
  });
}

TEST(Hashtags, AreSpeltAlikeInACaptionAndAsAnItem) {
  for (char32_t sign = 0xA0; sign <= 0xFF65; ++sign) {
    if (sign == 0x3100) sign = 0xFF00;
    if (u_isalnum(static_cast<UChar32>(sign)) != 0) continue;
    std::string caption = "#カ";
    icu::UnicodeString(static_cast<UChar32>(sign)).toUTF8String(caption);
    const Tags tags = TagsOf({}, caption + "ナ");
    EXPECT_EQ(TagsOf(tags, ""), tags) << caption;
  }
}

TEST(Hashtags, MayBeClosedInChinese) {
  ExpectInCaptions({
      {"#夜市#人很多，很热闹", {"夜市"}},
      {"#夜市#太好吃了", {"夜市"}},
      {"#夜市#小吃#周末# 出发", {"周末", "夜市", "小吃"}},
      {"#夜市#好吃 #周末#", {"周末", "夜市"}},
      {"#夜市##周末#出发", {"周末", "夜市"}},
      {"看 #Nova 9发布# 和 #《山，海》#", {"nova9发布", "山海"}},
      {"#露营[话题]#出发 #帐篷", {"帐篷", "露营"}},
      {"#露营[超话]# #帐篷[话题]#", {"帐篷", "露营"}},
  });
}

TEST(Hashtags, AChainIsNotClosed) {
  ExpectInCaptions({
      {"#夜市#小吃", {"夜市", "小吃"}},
      {"#夜市#小吃#周末#", {"周末", "夜市", "小吃"}},
      {"#夜市#太好吃了 #周末", {"周末", "夜市", "太好吃了"}},
      {"#夜市[赞]#小吃", {"夜市", "小吃"}},
      {"#京都#国立近代美術館前駅 です", {"京都", "国立近代美術館前駅"}},
      {"#a#b#c# #late lunch#", {"a", "b", "c", "late"}},
  });
}

TEST(Hashtags, AreNoPartOfALink) {
  ExpectInCaptions({
      {"shop.example.com/#top a.io/b?c=d#e #real", {"real"}},
      {"#https://a.example/#b #www.a.example #ftp://a", {}},
      {"#teahttps://a.example #http #www", {"http", "tea", "www"}},
      {"w/#a @ada.dk/#b one.two/#c shop.dk#d 1.50/#e",
       {"a", "b", "c", "d", "e"}},
  });
}

TEST(Hashtags, ATagThatWasCutIsNone) {
  const std::string start(100, '.');
  ExpectInCaptions({
      {"RT @ada: #tea #cof…", {"tea"}},
      {"RT @ada: #tea #cof ...", {"tea"}},
      {start + "#tea#cof…\n", {"tea"}},
      {"RT @ada: #tea …", {"tea"}},
      {"RT @ada: #tea...", {"tea"}},
      {"oh, #tea…", {"tea"}},
      {start + "#tea… https://a.example", {"tea"}},
  });
}

TEST(Hashtags, AListTakesThePlaceOfTheCaption) {
  EXPECT_EQ(TagsOf(Tags{" Tea,", "#Milk", "#a #b", "2024", ""}, "#not"),
            (Tags{"a", "b", "milk", "tea"}));
}

TEST(Hashtags, AnItemIsNeverCutShort) {
  const std::pair<std::string, Tags> cases[] = {
      {"Ice Cream ", {"icecream"}},
      {"#ice cream", {"icecream"}},
      {"crème\u00a0brûlée", {"crèmebrûlée"}},
      {"sci-fi", {"scifi"}},
      {"rock & roll", {"rockroll"}},
      {"2024 goals", {"2024goals"}},
      {"a_b", {"a_b"}},
      {"paral·lel", {"paral·lel"}},
      {"[none], none", {"none"}},
      {"food,fitness", {"fitness", "food"}},
      {"#food, ice cream;tea|#jam", {"food", "icecream", "jam", "tea"}},
      {"大阪、東京", {"大阪", "東京"}},
      {"#up-to ", {"up"}},
      {"#a lovely day #b", {"a", "b"}},
      {"@ada", {}},
      {" , # ,", {}},
  };
  for (const auto& [item, tags] : cases) {
    EXPECT_EQ(TagsOf({&item, 1}, ""), tags) << item;
  }
}

}  // namespace
}  // namespace himag
