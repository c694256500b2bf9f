// Posts in memory, with all that the answers of a briefing take.

#ifndef HIMAG_TESTS_ENGINE_BRIEFING_BRIEFING_GRAPH_H_
#define HIMAG_TESTS_ENGINE_BRIEFING_BRIEFING_GRAPH_H_

#include <algorithm>
#include <map>
#include <string>
#include <vector>

#include "engine/briefing/new_sources.h"
#include "engine/briefing/term_uses.h"
#include "engine/data/hashtags.h"
#include "engine/tags/similarity.h"
#include "engine/words/term_reader.h"
#include "tests/support/testing.h"

namespace himag::briefing {

inline constexpr int64_t kDay = int64_t{24} * 3600 * 1'000'000;
// The weeks 0 to 8.
inline constexpr Periods kWeeks = {.end = 63 * kDay, .length = 7 * kDay};

struct TestPost {
  std::string caption;
  std::string author;
  int64_t time = kNoTime;
  std::map<std::string, std::string> attributes;
  std::string id;  // If empty, from the post's place.
};

inline int64_t InWeek(int week) { return (7 * week + 3) * kDay; }

// So many words, with blanks between, that no other `number` gives.
inline std::string OwnWords(size_t number, int count = 6) {
  std::string words;
  for (int word = 0; word < count; ++word)
    words += fmt::format(" w{}x{}", number, word);
  return words;
}

// Node i is post i.
struct BriefingGraph final : Captions {
  explicit BriefingGraph(std::vector<TestPost> all_posts, int threads = 1)
      : posts(std::move(all_posts)),
        nodes(MakeLog()),
        facts(Must(FindFacts({.threads = threads}))),
        reader(ReadTerms()),
        tags(facts, reader.words()) {}

  absl::StatusOr<std::string_view> Read(uint32_t revision) override {
    return posts[revision].caption;
  }

  NodeLog MakeLog() const {
    NodeLog log;
    for (const TestPost& post : posts) {
      std::vector<uint32_t> numbers;
      for (const std::string& tag : TagsOf({}, post.caption))
        numbers.push_back(log.tags().Intern(tag));
      std::ranges::sort(numbers);
      const std::string id =
          post.id.empty() ? fmt::format("p{:04}", log.size()) : post.id;
      const uint32_t author =
          post.author.empty() ? kNone : log.authors().Intern(post.author);
      log.Append({.node = log.ids().Intern(id),
                  .kind = Revision::Kind::kPresent,
                  .author = author,
                  .time = post.time},
                 numbers);
    }
    return log;
  }

  absl::StatusOr<PostFacts> FindFacts(const Context& context) const {
    const auto read = [&](uint32_t revision, int /*worker*/) {
      const TestPost& post = posts[revision];
      return PostBody{post.caption,
                      {post.attributes.begin(), post.attributes.end()}};
    };
    return PostFacts::Find(nodes, read, context);
  }

  TermReader ReadTerms() {
    const EdgeLog no_edges;
    TermReader terms;
    Must(terms.Update({.nodes = nodes,
                       .given_edges = no_edges,
                       .given_weights = false,
                       .similarity = similarity,
                       .captions = this},
                      {}));
    return terms;
  }

  WordedPosts all() const { return {facts, reader.words(), tags}; }

  PostsByPeriod ByWeek() const {
    PostsByPeriod weeks;
    for (size_t week = 0; week < weeks.size(); ++week) {
      const PostList list =
          facts.Between(kWeeks.StartOf(week), kWeeks.EndOf(week));
      weeks[week].assign(list.begin(), list.end());
    }
    return weeks;
  }

  const SimilaritySettings similarity;
  const std::vector<TestPost> posts;
  const NodeLog nodes;
  const PostFacts facts;
  const TermReader reader;
  const TagTerms tags;
};

}  // namespace himag::briefing

#endif  // HIMAG_TESTS_ENGINE_BRIEFING_BRIEFING_GRAPH_H_
