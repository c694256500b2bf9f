// What the tests of kinds of links share.

#ifndef HIMAG_TESTS_SUPPORT_LINK_TESTING_H_
#define HIMAG_TESTS_SUPPORT_LINK_TESTING_H_

#include <map>
#include <string>
#include <utility>
#include <vector>

#include "engine/links.h"
#include "tests/support/testing.h"

namespace himag {

// Weights by two ids, the lesser first.
using IdPairs = std::map<std::pair<std::string, std::string>, double>;

struct StepsInMemory final : LinkStore {
  absl::StatusOr<std::vector<std::string>> ReadSteps() const override {
    return steps;
  }
  void AppendStep(std::string_view record, std::span<const Edge> /*new_edges*/,
                  int /*threads*/) override {
    steps.resize(progress.steps);
    steps.emplace_back(record);
    ++progress.steps;
  }

  std::vector<std::string> steps;
};

inline void RecordEdge(const NodeLog& nodes, const Edge& edge, IdPairs& pairs) {
  std::string a(nodes.ids()[edge.a]);
  std::string b(nodes.ids()[edge.b]);
  if (b < a) std::swap(a, b);
  EXPECT_TRUE(a != b && edge.weight > 0 && edge.weight <= 1) << a << b;
  EXPECT_TRUE(pairs.emplace(std::pair(a, b), edge.weight).second) << a << b;
}

inline IdPairs PairsAfterUpdate(const LinkKind& kind, const LinkInput& input,
                                LinkStore& store, const Context& context) {
  const auto links = Must(kind.Update(input, store, context));
  EdgeList buffer;
  IdPairs pairs;
  for (const Edge& edge : Must(links->TakePairs(buffer)))
    RecordEdge(input.nodes, edge, pairs);
  EXPECT_EQ(links->pair_count(), pairs.size());
  return pairs;
}

}  // namespace himag

#endif  // HIMAG_TESTS_SUPPORT_LINK_TESTING_H_
