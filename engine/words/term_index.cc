#include "engine/words/term_index.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <numeric>

namespace himag {

TermIndex::TermIndex(const NodeLog& nodes, const TermReader& reader)
    : squares_(reader.squares().begin(), reader.squares().end()),
      entries_(nodes.node_limit(), kNone) {
  struct Copies {
    uint32_t squared_length;
    uint32_t least_node;  // By id.
    uint32_t number;      // In `vectors`.
  };
  std::vector<Copies> groups;
  Dictionary vectors;
  vectors.Reserve(reader.text_count());
  std::vector<uint32_t> terms;
  // Fills `terms`, and returns the sum of their squares.
  const auto find_terms = [&](uint32_t node) {
    const std::span<const uint32_t> all = reader.words().Of(node);
    terms.resize(all.size());
    size_t count = 0;
    uint32_t sum = 0;
    for (const uint32_t term : all) {
      terms[count] = term;
      count += squares_[term] > 0 ? 1 : 0;
      sum += squares_[term];
    }
    terms.resize(count);
    return sum;
  };
  const Dictionary& ids = nodes.ids();
  nodes.ForEach([&](uint32_t node) {
    const uint32_t squared_length = find_terms(node);
    if (terms.empty()) return;
    const uint32_t number = vectors.Intern(BytesOfTerms(terms));
    if (number == groups.size())
      groups.push_back({squared_length, node, number});
    uint32_t& least = groups[number].least_node;
    if (ids[node] < ids[least]) least = node;
    entries_[node] = number;
  });

  std::ranges::sort(groups, [&](const Copies& a, const Copies& b) {
    return a.squared_length != b.squared_length
               ? a.squared_length < b.squared_length
               : ids[a.least_node] < ids[b.least_node];
  });
  std::vector<uint32_t> entry_of_number(groups.size());
  terms_.Reserve(groups.size(), vectors.text_size() / sizeof(uint32_t));
  for (const Copies& group : groups) {
    entry_of_number[group.number] = terms_.size();
    const std::string_view bytes = vectors[group.number];
    terms.resize(bytes.size() / sizeof(uint32_t));
    std::memcpy(terms.data(), bytes.data(), bytes.size());
    terms_.Append(terms);
    inverse_lengths_.push_back(
        static_cast<float>(1 / std::sqrt(group.squared_length)));
  }
  for (uint32_t& entry : entries_) {
    if (entry != kNone) entry = entry_of_number[entry];
  }
  ListNodes(nodes);
  ListPostings();
}

uint64_t TermIndex::BytesFor(const NodeLog& nodes, const TermReader& reader) {
  const PostWords& words = reader.words();
  return 12 * uint64_t{words.lists.total_size()} +
         12 * uint64_t{words.terms.size()} + 72 * uint64_t{nodes.node_limit()};
}

void TermIndex::ListNodes(const NodeLog& nodes) {
  node_begins_.resize(size() + 1);
  for (const uint32_t entry : entries_) {
    if (entry != kNone) ++node_begins_[entry];
  }
  std::partial_sum(node_begins_.begin(), node_begins_.end(),
                   node_begins_.begin());
  nodes_.resize(node_begins_.back());
  for (uint32_t node = 0; node < entries_.size(); ++node) {
    if (entries_[node] != kNone) nodes_[--node_begins_[entries_[node]]] = node;
  }
  for (uint32_t entry = 0; entry < size(); ++entry) {
    std::ranges::sort(nodes_.begin() + node_begins_[entry],
                      nodes_.begin() + node_begins_[entry + 1], {},
                      [&](uint32_t node) { return nodes.ids()[node]; });
  }
}

void TermIndex::ListPostings() {
  posting_begins_.resize(term_limit() + 1);
  for (uint32_t entry = 0; entry < size(); ++entry) {
    for (const uint32_t term : terms_[entry]) ++posting_begins_[term];
  }
  std::partial_sum(posting_begins_.begin(), posting_begins_.end(),
                   posting_begins_.begin());
  postings_.resize(posting_begins_.back());
  for (uint32_t entry = size(); entry-- > 0;) {
    for (const uint32_t term : terms_[entry])
      postings_[--posting_begins_[term]] = entry;
  }
}

}  // namespace himag
