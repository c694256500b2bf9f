// How many of the true neighbours by words the search finds, for a sample of
// posts without authors.
//
// Usage: bench_neighbors [FILE...]

#include <algorithm>
#include <functional>
#include <string>
#include <vector>

#include "bench/support/data.h"
#include "bench/support/measure.h"
#include "engine/words/neighbor_search.h"

namespace himag::bench {
namespace {

constexpr uint32_t kSampledPosts = 2000;

// Revision i is post i.
class CaptionsOfPosts final : public Captions {
 public:
  explicit CaptionsOfPosts(const std::vector<v1::Post>& posts)
      : posts_(posts) {}

  absl::StatusOr<std::string_view> Read(uint32_t revision) override {
    return posts_[revision].caption();
  }

 private:
  const std::vector<v1::Post>& posts_;
};

// The highest cosines of `entry` with other entries, descending.
std::vector<float> TrueCosines(const TermIndex& index, uint32_t entry) {
  std::vector<uint32_t> shared(index.size());
  for (const uint32_t term : index.TermsOf(entry)) {
    for (const uint32_t other : index.EntriesWith(term))
      shared[other] += index.SquareOf(term);
  }
  const std::span<const float> inverse_lengths = index.inverse_lengths();
  std::vector<float> cosines;
  for (uint32_t other = 0; other < index.size(); ++other) {
    if (shared[other] == 0 || other == entry) continue;
    const float scale = inverse_lengths[entry] * inverse_lengths[other];
    cosines.push_back(static_cast<float>(shared[other]) * scale);
  }
  const size_t count = std::min(cosines.size(), kWordNeighbors);
  std::ranges::partial_sort(cosines, cosines.begin() + count, std::greater());
  cosines.resize(count);
  return cosines;
}

// A neighbour that ties with the last of the true ones counts as true.
double ShareFound(const NodeLog& nodes, const TermIndex& index) {
  std::vector<uint32_t> sample;
  const uint32_t step = std::max(index.size() / kSampledPosts, 1U);
  for (uint32_t entry = 0; entry < index.size(); entry += step)
    sample.push_back(index.NodesOf(entry).front());
  const std::vector<uint8_t> has_list(nodes.node_limit());
  const std::vector<WordList> lists =
      Must(ChooseWordNeighbors(nodes, index, sample, has_list, {}));
  double wanted = 0;
  double found = 0;
  for (size_t place = 0; place < sample.size(); ++place) {
    const std::vector<float> cosines =
        TrueCosines(index, index.EntryOf(sample[place]));
    if (cosines.empty()) continue;
    wanted += cosines.size();
    const uint16_t least = WordLink::WithCosine(0, cosines.back()).level;
    for (const WordLink& link : lists[place])
      found += link.level >= least ? 1 : 0;
  }
  return found / wanted;
}

void MeasureSearch(const std::string& path) {
  const std::vector<v1::Post> posts = ReadPosts(path);
  const NodeLog nodes = LogOf(posts);
  CaptionsOfPosts captions(posts);
  TermReader reader;
  Must(reader.Update({.nodes = nodes,
                      .given_edges = {},
                      .given_weights = false,
                      .similarity = {},
                      .captions = &captions},
                     {}));
  const TermIndex index(nodes, reader);
  fmt::print("| {} | {:.1f}% |\n", posts.size(),
             100 * ShareFound(nodes, index));
}

}  // namespace
}  // namespace himag::bench

int main(int argc, char** argv) {
  namespace bench = himag::bench;
  std::vector<std::string> paths(argv + 1, argv + argc);
  if (paths.empty() && bench::HavePublicData())
    paths.push_back(bench::PublicData("posts/copenhagen-captions.csv.gz"));
  bench::PrintHead("Posts | True neighbours by words that are found");
  for (const std::string& path : paths) bench::MeasureSearch(path);
}
