// The inputs of benchmarks.

#ifndef HIMAG_BENCH_SUPPORT_DATA_H_
#define HIMAG_BENCH_SUPPORT_DATA_H_

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "client/sample/sample.h"
#include "engine/data/dictionary.h"
#include "engine/data/node_log.h"
#include "engine/graph.h"
#include "engine/tags/similarity.h"
#include "files/reader.h"
#include "himag/v1/graphs.pb.h"

namespace himag::bench {

// Whether the public data sets are there. Ends the benchmark if
// HIMAG_SHARED_DIR names a folder that is not.
bool HavePublicData();
// The path of one, such as "posts/copenhagen.csv".
std::string PublicData(std::string_view name);

std::vector<v1::Post> ReadPosts(const std::string& path);
std::vector<v1::Post> GeneratePosts(const sample::Options& options);

// Node i is post i.
NodeLog LogOf(const std::vector<v1::Post>& posts);

// A graph without twins. Each edge is there once; one without a weight has 1.
struct PlainGraph {
  Dictionary ids;
  std::vector<uint32_t> twins;
  EdgeList edges;

  Graph graph() const { return {twins, edges}; }
};

PlainGraph ReadGraph(const std::string& path,
                     const files::ReadOptions& options = {});
// With an edge for each pair of similar posts.
PlainGraph LinkPosts(const NodeLog& posts,
                     const SimilaritySettings& settings = {});

}  // namespace himag::bench

#endif  // HIMAG_BENCH_SUPPORT_DATA_H_
