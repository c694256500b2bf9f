// Which posts have which terms.

#ifndef HIMAG_ENGINE_WORDS_TERM_INDEX_H_
#define HIMAG_ENGINE_WORDS_TERM_INDEX_H_

#include <cstdint>
#include <span>
#include <vector>

#include "engine/buffer.h"
#include "engine/data/node_log.h"
#include "engine/words/term_reader.h"

namespace himag {

// Posts with the same terms of any weight are copies, and share an entry. A
// post without such terms has none. Entries are numbered by the length of their
// vectors, shortest first, and then by their least id. Thread-safe.
class TermIndex {
 public:
  // `reader` is up to date with `nodes`. Neither is used afterwards.
  TermIndex(const NodeLog& nodes, const TermReader& reader);

  // About the most that an index of these posts takes.
  static uint64_t BytesFor(const NodeLog& nodes, const TermReader& reader);

  uint32_t size() const { return terms_.size(); }
  uint32_t term_limit() const { return squares_.size(); }

  uint32_t EntryOf(uint32_t node) const { return entries_[node]; }  // Or kNone.
  // In the order of their ids.
  std::span<const uint32_t> NodesOf(uint32_t entry) const {
    return std::span(nodes_).subspan(
        node_begins_[entry], node_begins_[entry + 1] - node_begins_[entry]);
  }
  // In the order of their spellings.
  std::span<const uint32_t> TermsOf(uint32_t entry) const {
    return terms_[entry];
  }
  // Ascending, so those in which the term counts most come first.
  std::span<const uint32_t> EntriesWith(uint32_t term) const {
    return std::span(postings_).subspan(
        posting_begins_[term],
        posting_begins_[term + 1] - posting_begins_[term]);
  }

  // As in TermReader::squares().
  uint32_t SquareOf(uint32_t term) const { return squares_[term]; }
  // By entry: 1 / √(the sum of the squares of its terms).
  std::span<const float> inverse_lengths() const { return inverse_lengths_; }

 private:
  void ListNodes(const NodeLog& nodes);
  void ListPostings();

  std::vector<uint32_t> squares_;
  std::vector<uint32_t> entries_;  // By node.
  SharedLists<uint32_t> terms_;
  std::vector<float> inverse_lengths_;
  std::vector<uint32_t> node_begins_;
  std::vector<uint32_t> nodes_;
  std::vector<size_t> posting_begins_;
  Buffer<uint32_t> postings_;
};

}  // namespace himag

#endif  // HIMAG_ENGINE_WORDS_TERM_INDEX_H_
