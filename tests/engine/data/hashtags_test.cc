#include "engine/data/hashtags.h"

#include "tests/support/testing.h"

namespace himag {
namespace {

using Tags = std::vector<std::string>;

TEST(Hashtags, AreFoundInCaptions) {
  const std::pair<std::string, Tags> cases[] = {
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
  };
  for (const auto& [caption, tags] : cases) {
    EXPECT_EQ(TagsOf({}, caption), tags) << caption;
  }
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
