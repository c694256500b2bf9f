// A graph of captions in memory, with a store for its links by words.

#ifndef HIMAG_TESTS_ENGINE_WORDS_WORD_GRAPH_H_
#define HIMAG_TESTS_ENGINE_WORDS_WORD_GRAPH_H_

#include <algorithm>
#include <string>
#include <vector>

#include "engine/data/hashtags.h"
#include "engine/tags/similarity.h"
#include "engine/words/word_links.h"
#include "tests/support/link_testing.h"
#include "tests/support/testing.h"

namespace himag {

struct WordGraph final : Captions {
  absl::StatusOr<std::string_view> Read(uint32_t revision) override {
    if (unreadable) return DataLoss("no captions");
    ++reads;
    return captions[revision];
  }

  // Adds or replaces a post, and returns its node.
  uint32_t Put(const std::string& id, const std::string& caption,
               const std::string& author = "") {
    std::vector<uint32_t> tags;
    for (const std::string& tag : TagsOf({}, caption))
      tags.push_back(nodes.tags().Intern(tag));
    std::ranges::sort(tags);
    Revision revision =
        Revision::Empty(nodes.ids().Intern(id), Revision::Kind::kPresent);
    if (!author.empty()) revision.author = nodes.authors().Intern(author);
    nodes.Append(revision, tags);
    captions.push_back(caption);
    return revision.node;
  }

  void Remove(const std::string& id) {
    nodes.Append(Revision::Empty(nodes.Find(id), Revision::Kind::kRemoved));
    captions.emplace_back();
  }

  LinkInput Input() {
    return {.nodes = nodes,
            .given_edges = given_edges,
            .given_weights = false,
            .similarity = similarity,
            .similarity_version = similarity_version,
            .graph_version = nodes.revision_count(),
            .captions = this};
  }

  void Record(const Edge& edge, IdPairs& pairs) const {
    RecordEdge(nodes, edge, pairs);
  }

  IdPairs Link(bool rebuild = false) {
    LinkInput input = Input();
    input.rebuild = rebuild;
    return PairsAfterUpdate(WordLinkKind(), input, store, context);
  }

  NodeLog nodes;
  EdgeLog given_edges;
  SimilaritySettings similarity;
  uint64_t similarity_version = 1;
  Context context;
  StepsInMemory store;
  std::vector<std::string> captions;  // By revision.
  size_t reads = 0;
  bool unreadable = false;
};

}  // namespace himag

#endif  // HIMAG_TESTS_ENGINE_WORDS_WORD_GRAPH_H_
