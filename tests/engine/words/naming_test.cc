#include "engine/words/naming.h"

#include "tests/engine/words/word_graph.h"

namespace himag {
namespace {

// Adds `count` posts that differ in one more word, and appends them to `group`.
void PutAlike(WordGraph& graph, int count, const std::string& caption,
              std::vector<uint32_t>& group, const std::string& author = "") {
  for (int index = 0; index < count; ++index) {
    const std::string id = fmt::format("p{}", graph.nodes.size());
    group.push_back(graph.Put(id, fmt::format("{} {}", caption, id), author));
  }
}

TEST(NamingTest, TakesTellingTermsThatAreNoVariants) {
  WordGraph graph;
  std::vector<uint32_t> others;
  PutAlike(graph, 100, "the weather and the bus", others);
  std::vector<uint32_t> group;
  PutAlike(graph, 8, "the coffee coffeetime and latte beans", group);
  PutAlike(graph, 2, "the coffee coffeetime and latte", group);
  PutAlike(graph, 2, "the coffee and", group);
  const TopicName topic = Must(NameTopic(graph.Input(), IndexCache(), group));
  EXPECT_EQ(topic.name, "coffee, latte, beans");
  EXPECT_THAT(topic.terms, testing::Contains("coffeetime"));
  EXPECT_THAT(
      topic.terms,
      testing::Each(testing::Not(testing::AnyOf("the", "and", "weather"))));
}

TEST(NamingTest, CountsVoicesAndNotPosts) {
  WordGraph graph;
  std::vector<uint32_t> others;
  PutAlike(graph, 50, "weather", others);
  std::vector<uint32_t> group;
  PutAlike(graph, 20, "bestshop", group, "shop");
  PutAlike(graph, 20, "#deal #offer #sale #cheap #today", group);
  for (const char* author : {"ada", "bob", "cy"})
    PutAlike(graph, 1, "tulips", group, author);
  EXPECT_EQ(Must(NameTopic(graph.Input(), IndexCache(), group)).terms.at(0),
            "tulips");
}

TEST(NamingTest, PassesOverTheSmallWordsOfARareLanguage) {
  WordGraph graph;
  std::vector<uint32_t> others;
  PutAlike(graph, 100, "#weather", others);
  std::vector<uint32_t> group;
  PutAlike(graph, 5, "pour vous avec fromage baguette croissant", group);
  PutAlike(graph, 30, "pour vous avec", group);
  EXPECT_EQ(Must(NameTopic(graph.Input(), IndexCache(), group)).name,
            "baguette, croissant, fromage");
}

TEST(NamingTest, LeavesOutSmallWordsThoughSomeoneTagsThem) {
  WordGraph graph;
  std::vector<uint32_t> others;
  PutAlike(graph, 40, "#weather", others);
  PutAlike(graph, 40, "#traffic", others);
  std::vector<uint32_t> group;
  PutAlike(graph, 18, "it is a wonderful morning concert", group);
  PutAlike(graph, 2, "#it #is a wonderful morning #concert", group);
  EXPECT_THAT(
      Must(NameTopic(graph.Input(), IndexCache(), group)).terms,
      testing::AllOf(testing::Contains("concert"),
                     testing::Each(testing::Not(testing::AnyOf("it", "is")))));
}

TEST(NamingTest, SpellsThaiAndLaoAsTheCaptionsDo) {
  for (const std::string water : {"น้\u0E33", "ນ້\u0EB3"}) {
    WordGraph graph;
    std::vector<uint32_t> group;
    PutAlike(graph, 3, water, group);
    PutAlike(graph, 3, "#" + water, group);
    const TopicName topic = Must(NameTopic(graph.Input(), IndexCache(), group));
    EXPECT_EQ(topic.terms.at(0), water);
    EXPECT_TRUE(topic.name.starts_with(water));
  }
}

TEST(NamingTest, ReadsCaptionsAgainOnlyAfterAFailure) {
  WordGraph graph;
  std::vector<uint32_t> group;
  PutAlike(graph, 3, "tulips", group);
  const IndexCache indexes;
  graph.unreadable = true;
  EXPECT_THAT(NameTopic(graph.Input(), indexes, group),
              IsError(absl::StatusCode::kDataLoss, "no captions"));
  graph.unreadable = false;
  Must(NameTopic(graph.Input(), indexes, group));
  graph.unreadable = true;
  EXPECT_EQ(Must(NameTopic(graph.Input(), indexes, group)).terms.at(0),
            "tulips");
}

}  // namespace
}  // namespace himag
