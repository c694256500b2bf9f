#include "engine/words/term_reader.h"

#include <string>

#include "tests/engine/words/word_graph.h"

namespace himag {
namespace {

TEST(TermReaderTest, AShortFrequentTermOfLongPostsWeighsNothing) {
  WordGraph graph;
  for (int post = 0; post < 3060; ++post) {
    std::string caption = fmt::format("own{}", post);
    if (post % 6 == 0) caption += " gin";
    if (post % 6 == 1) caption += " that evening felt really long";
    graph.Put(std::to_string(post), caption);
  }
  TermReader reader;
  Must(reader.Update(graph.Input(), {}));
  const PostWords& words = reader.words();
  EXPECT_EQ(words.weights[words.terms.Find("that")], 0);
  EXPECT_GT(words.weights[words.terms.Find("evening")], 0);
  EXPECT_GT(words.weights[words.terms.Find("gin")], 0);
}

}  // namespace
}  // namespace himag
