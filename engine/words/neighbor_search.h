// Choosing the posts whose terms are most like a post's own, by cosine.

#ifndef HIMAG_ENGINE_WORDS_NEIGHBOR_SEARCH_H_
#define HIMAG_ENGINE_WORDS_NEIGHBOR_SEARCH_H_

#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/context.h"
#include "engine/data/node_log.h"
#include "engine/words/neighbor_lists.h"
#include "engine/words/term_index.h"

namespace himag {

// Returns a list for each of the present nodes `choosers`.
//
// A list has up to kWordNeighbors posts, of which no two are copies, none is by
// the chooser's author unless no other post is like it, and only a few are by
// any one author. Among copies, one chooses so, and the others choose only that
// one. It is the first by id that has a list already, as `has_list` says by
// node, or else the first by id.
//
// The work for a post is bounded, so a post with many common terms may miss
// some of its nearest. Every weight is the true cosine.
absl::StatusOr<std::vector<WordList>> ChooseWordNeighbors(
    const NodeLog& nodes, const TermIndex& index,
    std::span<const uint32_t> choosers, std::span<const uint8_t> has_list,
    const Context& context);

// About what ChooseWordNeighbors() takes for each thread.
uint64_t BytesOfWordSearch(const NodeLog& nodes, const TermReader& reader);

}  // namespace himag

#endif  // HIMAG_ENGINE_WORDS_NEIGHBOR_SEARCH_H_
