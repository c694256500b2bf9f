// Whether trends name known events, and suggested tags are a post's own.

#include <algorithm>
#include <map>
#include <string>

#include "absl/time/civil_time.h"
#include "bench/briefing/parts.h"
#include "bench/support/data.h"
#include "bench/support/measure.h"
#include "engine/briefing/suggestions.h"
#include "engine/data/hashtags.h"
#include "engine/words/query_terms.h"

namespace himag::bench {
namespace {

struct KnownWeek {
  absl::CivilDay monday;
  std::string_view event;  // A term that names it.
};

// The captions of a NodeLog that LogOf() has made of `posts`.
struct CaptionsOfPosts final : Captions {
  explicit CaptionsOfPosts(const std::vector<v1::Post>& all) : posts(all) {}

  absl::StatusOr<std::string_view> Read(uint32_t revision) override {
    return posts[revision].caption();
  }

  const std::vector<v1::Post>& posts;
};

// A post whose tags are to be guessed from its other words.
struct TestCaption {
  std::string caption;
  std::vector<std::string> tags;  // Sorted.
};

std::string WithoutHashtags(std::string_view caption) {
  std::string rest;
  while (!caption.empty()) {
    const size_t mark = std::min(caption.find('#'), caption.size());
    rest += caption.substr(0, mark);
    caption.remove_prefix(
        std::min(caption.find_first_of(" \t\r\n", mark), caption.size()));
  }
  return rest;
}

// Of the `posts` that have a tag and three other words.
std::vector<TestCaption> MakeTestCaptions(std::span<const v1::Post> posts) {
  std::vector<TestCaption> tests;
  TermSpeller speller;
  for (const v1::Post& post : posts) {
    TestCaption test = {WithoutHashtags(post.caption()),
                        TagsOf({}, post.caption())};
    if (!test.tags.empty() && speller.Spell(test.caption, {}, {}).size() >= 3)
      tests.push_back(std::move(test));
  }
  return tests;
}

// Prints the share of the first five tags of `suggest` that are the post's own.
// A missing suggestion counts as a wrong one.
void PrintPrecision(
    std::string_view way, const NodeLog& nodes,
    std::span<const TestCaption> tests,
    absl::FunctionRef<std::vector<uint32_t>(const TestCaption&)> suggest) {
  constexpr size_t kSuggested = 5;
  double right = 0;
  for (const TestCaption& test : tests) {
    std::vector<uint32_t> tags = suggest(test);
    tags.resize(std::min(tags.size(), kSuggested));
    for (const uint32_t tag : tags) {
      if (std::ranges::count(test.tags, nodes.tags()[tag]) > 0) ++right;
    }
  }
  fmt::print("| {} | {:.1f}% |\n", way,
             100 * right / static_cast<double>(kSuggested * tests.size()));
}

// The tags of `neighbors`, by the sum of their squared similarities.
std::vector<uint32_t> VoteForTags(const NodeLog& nodes,
                                  std::span<const Neighbor> neighbors) {
  std::map<uint32_t, double> votes;
  for (const Neighbor& neighbor : neighbors) {
    for (const uint32_t tag : nodes.TagsOf(neighbor.node))
      votes[tag] += neighbor.similarity * neighbor.similarity;
  }
  std::vector<uint32_t> tags;
  tags.reserve(votes.size());
  for (const auto& [tag, vote] : votes) tags.push_back(tag);
  std::ranges::stable_sort(tags, std::greater(),
                           [&](uint32_t tag) { return votes.at(tag); });
  return tags;
}

}  // namespace

void MeasureTrends(const Site& site, const std::vector<v1::Post>& posts) {
  const Daemon daemon(site);
  daemon.Add(posts);
  PrintHead("Week of | Event | Its rank | The first five trends");
  for (const auto& [monday, event] :
       {KnownWeek{absl::CivilDay(2017, 11, 20), "blackfriday"},
        KnownWeek{absl::CivilDay(2017, 12, 25), "newyear"},
        KnownWeek{absl::CivilDay(2018, 1, 29), "snow"},
        KnownWeek{absl::CivilDay(2018, 2, 5), "fastelavn"},
        KnownWeek{absl::CivilDay(2018, 2, 12), "vinterferie"}}) {
    v1::ListTrendsRequest request;
    request.set_parent(client::GraphName(Daemon::kGraph));
    request.set_page_size(5);
    request.mutable_until()->set_seconds(absl::CivilSecond(monday + 7) -
                                         absl::CivilSecond(1970));
    const v1::ListTrendsResponse reply =
        Must(daemon.client().Call(&client::Briefings::ListTrends, request));
    std::vector<std::string> terms;
    std::string rank = "missed";
    for (const v1::Trend& trend : reply.trends()) {
      terms.push_back(trend.term());
      if (std::count(trend.terms().begin(), trend.terms().end(), event) > 0)
        rank = std::to_string(terms.size());
    }
    fmt::print("| {} | {} | {} | {} |\n", absl::FormatCivilTime(monday), event,
               rank, fmt::join(terms, ", "));
  }
}

// It calls the engine, since no RPC offers private tags.
void MeasureSuggestions(const Site& /*site*/,
                        const std::vector<v1::Post>& posts) {
  constexpr size_t kHeldOut = 3000;
  const std::vector<TestCaption> tests =
      MakeTestCaptions(std::span(posts).last(kHeldOut));
  const std::vector<v1::Post> earlier(posts.begin(), posts.end() - kHeldOut);
  const NodeLog nodes = LogOf(earlier);
  CaptionsOfPosts captions(earlier);
  const EdgeLog no_edges;
  const SimilaritySettings similarity;
  const LinkInput input = {.nodes = nodes,
                           .given_edges = no_edges,
                           .given_weights = false,
                           .similarity = similarity,
                           .captions = &captions};
  const IndexCache indexes;
  const PostWords& words = Must(TermsForQueries(input, indexes))->words();
  const auto read = [&](uint32_t revision, int /*worker*/) {
    return briefing::PostBody{earlier[revision].caption()};
  };
  const auto facts = Must(briefing::PostFacts::Find(nodes, read, {}));
  const briefing::TagTerms tag_terms(facts, words);
  const briefing::TagSuggester suggester({facts, words, tag_terms}, similarity);

  PrintHead(fmt::format("Five tags for each of {} captions | The post's own",
                        tests.size()));
  PrintPrecision("A vote of the 30 nearest posts, as links by words find them",
                 nodes, tests, [&](const TestCaption& test) {
                   const NewPost post = {.caption = test.caption};
                   return VoteForTags(
                       nodes, Must(NearestByWords(input, indexes, post, 30)));
                 });
  for (const bool keep_private : {true, false}) {
    const auto suggest = [&](const TestCaption& test) {
      std::vector<uint32_t> tags;
      for (const briefing::Suggestion& suggestion :
           suggester.Suggest(test.caption, facts.newest_first(),
                             {.limit = 5, .keep_private = keep_private})) {
        tags.push_back(suggestion.tag);
      }
      return tags;
    };
    PrintPrecision(keep_private ? "Suggestions, with private tags too"
                                : "Suggestions, as SuggestTags gives them",
                   nodes, tests, suggest);
  }
}

}  // namespace himag::bench
