// Finding the posts about a subject, and the tags for a caption.

#include "engine/briefing/subject.h"

#include <set>

#include "engine/briefing/suggestions.h"
#include "tests/engine/briefing/briefing_graph.h"

namespace himag::briefing {
namespace {

// Adds `count` posts of `text`, each by an author of its own.
void AddByMany(int count, const std::string& text,
               std::vector<TestPost>& posts) {
  for (int i = 0; i < count; ++i)
    posts.push_back({text, fmt::format("author{}", posts.size())});
}

std::set<std::string> CaptionsAbout(const BriefingGraph& graph,
                                    std::string_view text) {
  const std::vector<bool> matches =
      SubjectFinder(graph.all(), graph.similarity).PostsAbout(text);
  std::set<std::string> captions;
  for (size_t node = 0; node < matches.size(); ++node) {
    if (matches[node]) captions.insert(graph.posts[node].caption);
  }
  return captions;
}

std::vector<std::string> SuggestedTags(const BriefingGraph& graph,
                                       std::string_view caption,
                                       SuggestionLimits limits = {}) {
  const TagSuggester suggester(graph.all(), graph.similarity);
  std::vector<std::string> tags;
  for (const Suggestion& suggestion :
       suggester.Suggest(caption, graph.facts.newest_first(), limits)) {
    tags.emplace_back(graph.nodes.tags()[suggestion.tag]);
  }
  return tags;
}

TEST(Subject, IsLiteralAmongFewPosts) {
  const BriefingGraph graph({{"Ice cream!"},
                             {"#IceCream"},
                             {"thin ice"},
                             {"tea and cream"},
                             {"coffee"}});
  using Found = std::set<std::string>;
  EXPECT_EQ(CaptionsAbout(graph, "#ICE"), Found({"Ice cream!", "thin ice"}));
  EXPECT_EQ(CaptionsAbout(graph, "ice cream"),
            Found({"Ice cream!", "#IceCream"}));
  EXPECT_EQ(CaptionsAbout(graph, "ice, cream").size(), 3);
  EXPECT_EQ(CaptionsAbout(graph, "tea coffee"),
            Found({"tea and cream", "coffee"}));
  EXPECT_EQ(CaptionsAbout(graph, "xyzzy"), Found());
  EXPECT_EQ(CaptionsAbout(graph, "?!"), Found());
}

TEST(Subject, ReachesRelatedPostsWithoutDrifting) {
  std::vector<TestPost> posts;
  AddByMany(12, "#fitness #gym #workout #love", posts);
  AddByMany(3, "#gym #workout", posts);
  AddByMany(5, "#workout #protein", posts);
  AddByMany(5, "#protein #pancakes", posts);
  AddByMany(100, "#love", posts);
  // What one author says with the word is no evidence.
  for (int i = 0; i < 8; ++i) posts.push_back({"#fitness #sydney", "coach"});
  AddByMany(3, "#sydney", posts);
  for (int i = 0; i < 400; ++i) AddByMany(1, OwnWords(i, 3), posts);
  const std::set<std::string> found =
      CaptionsAbout(BriefingGraph(posts), "fitness");
  EXPECT_TRUE(found.contains("#gym #workout"));
  for (const std::string other : {"#protein #pancakes", "#love", "#sydney"})
    EXPECT_FALSE(found.contains(other)) << other;
}

TEST(Suggestions, ComeFromLikePostsAndAreNeverPrivate) {
  std::vector<TestPost> posts;
  AddByMany(6, "espresso crema #coffee #barista", posts);
  AddByMany(3, "espresso crema #coffee", posts);
  AddByMany(9, "saddle pedals #cycling", posts);
  for (int i = 0; i < 20; ++i)
    posts.push_back({"espresso crema #coffee #annscafe", "ann"});
  posts.push_back({"thanks #annscafe", "fan"});
  const BriefingGraph graph(posts);
  using ::testing::ElementsAre;
  EXPECT_THAT(SuggestedTags(graph, "An espresso"),
              ElementsAre("coffee", "barista"));
  EXPECT_THAT(SuggestedTags(graph, "espresso #Coffee"), ElementsAre("barista"));
  EXPECT_THAT(SuggestedTags(graph, "espresso", {.keep_private = true}),
              ElementsAre("coffee", "annscafe", "barista"));
  EXPECT_THAT(SuggestedTags(graph, "xyzzy"), ElementsAre());
}

}  // namespace
}  // namespace himag::briefing
