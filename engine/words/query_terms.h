// The terms of a graph's posts, for queries.

#ifndef HIMAG_ENGINE_WORDS_QUERY_TERMS_H_
#define HIMAG_ENGINE_WORDS_QUERY_TERMS_H_

#include <vector>

#include "absl/status/statusor.h"
#include "engine/links.h"
#include "engine/words/term_reader.h"

namespace himag {

// Reads the captions unless an earlier call with `indexes` has succeeded. The
// result is not null, and lasts as long as `indexes`.
absl::StatusOr<const TermReader*> TermsForQueries(const LinkInput& input,
                                                  const IndexCache& indexes,
                                                  const Context& context = {});

// Makes a copy of `reader` the answer of TermsForQueries(), if that has not yet
// been called with `indexes`. `reader` may go on to later versions of the
// graph.
void SetTermsForQueries(const TermReader& reader, const IndexCache& indexes);

// As LinkKind::Nearest(). The search is exact.
absl::StatusOr<std::vector<Neighbor>> NearestByWords(const LinkInput& input,
                                                     const IndexCache& indexes,
                                                     const NewPost& post,
                                                     size_t limit);

}  // namespace himag

#endif  // HIMAG_ENGINE_WORDS_QUERY_TERMS_H_
