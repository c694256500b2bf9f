#include "engine/words/query_terms.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "engine/words/neighbor_lists.h"
#include "engine/words/term_index.h"
#include "util/mutex.h"
#include "util/status.h"

namespace himag {
namespace {

// An index whose building may fail, and is then tried again by the next query.
class LazyTermReader {
 public:
  LazyTermReader() = default;
  explicit LazyTermReader(const TermReader& reader)
      : reader_(std::make_unique<TermReader>(reader)) {}

  absl::StatusOr<const TermReader*> Get(const LinkInput& input,
                                        const Context& context) const {
    const MutexLock lock(mutex_);
    if (reader_ == nullptr) {
      auto reader = std::make_unique<TermReader>();
      RETURN_IF_ERROR(reader->Update(input, context));
      reader_ = std::move(reader);
    }
    return reader_.get();
  }

 private:
  mutable Mutex mutex_;
  mutable std::unique_ptr<const TermReader> reader_ GUARDED_BY(mutex_);
};

}  // namespace

absl::StatusOr<const TermReader*> TermsForQueries(const LinkInput& input,
                                                  const IndexCache& indexes,
                                                  const Context& context) {
  return indexes.Get<LazyTermReader>().Get(input, context);
}

void SetTermsForQueries(const TermReader& reader, const IndexCache& indexes) {
  indexes.Get<LazyTermReader>(reader);
}

absl::StatusOr<std::vector<Neighbor>> NearestByWords(const LinkInput& input,
                                                     const IndexCache& indexes,
                                                     const NewPost& post,
                                                     size_t limit) {
  ASSIGN_OR_RETURN(const TermReader* reader, TermsForQueries(input, indexes));
  const auto& index = indexes.Get<TermIndex>(input.nodes, *reader);
  const std::vector<std::string_view> tags(post.tags.begin(), post.tags.end());
  TermSpeller speller;
  std::vector<uint32_t> shared(index.size());
  std::vector<uint32_t> entries;
  double squared_length = 0;
  for (const std::string_view spelling :
       speller.Spell(post.caption, tags, input.similarity)) {
    const uint32_t term = reader->words().terms.Find(spelling);
    if (term == kNone) continue;
    squared_length += index.SquareOf(term);
    for (const uint32_t entry : index.EntriesWith(term)) {
      if (shared[entry] == 0) entries.push_back(entry);
      shared[entry] += index.SquareOf(term);
    }
  }

  std::vector<Neighbor> neighbors;
  const double length = std::sqrt(squared_length);
  for (const uint32_t entry : entries) {
    const double cosine =
        shared[entry] / length * index.inverse_lengths()[entry];
    const std::span<const uint32_t> copies = index.NodesOf(entry);
    for (const uint32_t node : copies.first(std::min(limit, copies.size())))
      neighbors.push_back({node, std::min(cosine, 1.0)});
  }
  limit = std::min(limit, neighbors.size());
  std::ranges::partial_sort(
      neighbors, neighbors.begin() + limit, {}, [&](const Neighbor& neighbor) {
        return std::pair(-neighbor.similarity,
                         input.nodes.ids()[neighbor.node]);
      });
  neighbors.resize(limit);
  for (size_t rank = 0; rank < std::min(limit, kWordNeighbors); ++rank)
    neighbors[rank].linked = true;
  return neighbors;
}

}  // namespace himag
