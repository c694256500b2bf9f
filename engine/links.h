// The interface between a graph's data and the methods: what makes its edges.
// To add a kind of links, put it in a folder of its own and list it in
// link_kinds.cc.

#ifndef HIMAG_ENGINE_LINKS_H_
#define HIMAG_ENGINE_LINKS_H_

#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "engine/context.h"
#include "engine/data/edge_log.h"
#include "engine/data/node_log.h"
#include "engine/data/post_words.h"
#include "engine/data/vectors.h"
#include "engine/hierarchy.h"
#include "engine/histogram.h"
#include "engine/index_cache.h"
#include "engine/link_store.h"

namespace himag {

class RemoteJoin;           // In engine/tags/tag_links.h.
struct SimilaritySettings;  // In engine/tags/similarity.h.

// The edges of one version of a graph, for one run of a method. They join
// vertices, each of which stands for one node or for a group of twins (see
// Graph). A method calls one of the three Take functions, once. Not
// thread-safe.
class Links {
 public:
  struct Shape {
    std::span<const uint32_t> twins;  // By vertex.
    bool weighted = true;             // If not, every weight is 1.
    // Set if an edge keeps its weight while the graph grows. No edge weighs
    // less.
    std::optional<double> weight_floor;
    // With a floor, one of these two has the weights of the whole graph. The
    // histogram is complete only once edges have been taken.
    const Histogram* histogram = nullptr;
    std::span<const Edge> all_edges;
    const PostWords* words = nullptr;  // Set if words have made the edges.
    // Each node has chosen its nearest. Between nodes that have not changed,
    // an edge then seldom comes, and keeps its rank by weight.
    bool of_neighbors = false;
  };

  // How the graph has grown since the clustering's previous snapshot.
  struct Growth {
    std::vector<uint8_t> touched;  // By vertex: 1 if it gained nodes or edges.
    EdgeList edges;                // All that have a touched end.
  };

  virtual ~Links() = default;

  virtual Shape shape() const = 0;
  virtual uint32_t VertexOf(uint32_t node) const = 0;  // Or kNone.
  // How many pairs of nodes are linked. If essential edges suffice, it is
  // known only once edges have been taken.
  virtual uint64_t pair_count() const = 0;
  // Whether no edge has gone, and no vertex has lost a node, since the
  // clustering's previous snapshot.
  virtual bool HaveOnlyGrown() const = 0;

  // An edge for each linked pair of nodes. They may lie in `buffer`.
  virtual absl::StatusOr<std::span<const Edge>> TakePairs(EdgeList& buffer) = 0;

  // All edges between vertices, or only those of the growth. Links that are too
  // many to hold may leave out edges that are not essential at `min_flow`: see
  // engine/himag/essential.h.
  virtual absl::StatusOr<std::span<const Edge>> TakeAllEdges(
      double min_flow, EdgeList& buffer) = 0;
  virtual absl::StatusOr<Growth> TakeGrowth(double min_flow) = 0;
};

// One version of a graph, to be linked. What it refers to must outlive the
// links.
struct LinkInput {
  const NodeLog& nodes;
  const EdgeLog& given_edges;
  bool given_weights;  // Whether the given edges came with weights.
  const SimilaritySettings& similarity;
  uint64_t similarity_version = 1;
  uint64_t graph_version = 0;
  Captions* captions = nullptr;  // Null only for kinds that read no text.
  Vectors* vectors = nullptr;    // Null only for kinds that read no vectors.
  // For links that depend on their history: link all nodes anew.
  bool rebuild = false;

  // Where the links stood at the clustering's previous snapshot.
  struct {
    LinkProgress progress;
    uint64_t added_edges = 0;
    uint64_t retired_edges = 0;
  } previous;

  bool drop_edges = false;  // The store is to keep no edges.
  // The method will not call TakePairs(): see
  // Method::essential_edges_suffice().
  bool essential_edges_suffice = false;
  RemoteJoin* remote_join = nullptr;  // If set, it finds the edges.
};

struct LinkEstimate {
  uint64_t edges = 0;  // Between vertices.
  uint64_t pairs = 0;  // Of nodes.
  bool exact = false;
  std::chrono::duration<double> time{};
  std::vector<std::string> common_tags;  // Those behind most edges.
};

// A stored post that is like a new one.
struct Neighbor {
  uint32_t node;
  double similarity;
  bool linked = false;  // The two are alike enough for an edge.
};

// A post that is not stored.
struct NewPost {
  std::span<const std::string> tags;  // Normalised and distinct.
  std::string_view caption;
  std::span<const float> vector;  // Empty, or as those of the graph are.
};

// Gives `sink` each edge that has an end among `vertices`, which ascend, once.
using EdgeFinder = std::function<absl::Status(
    std::span<const uint32_t> vertices, const EdgeSink& sink)>;

// A kind of links has no state, and is safe to use from any thread.
class LinkKind {
 public:
  virtual ~LinkKind() = default;

  virtual std::string_view name() const = 0;

  // Whether each clustering keeps links of its own, because they depend on its
  // history. If not, the clusterings of a graph share them.
  virtual bool belongs_to_clustering() const { return false; }

  // Whether it finds edges and keeps them in a LinkStore. If not, they are the
  // given ones.
  virtual bool finds_edges() const = 0;

  // Links what has changed since `store` was last written, and adds that to it.
  // `store` and `context` must outlive the result. After an error the store's
  // progress and cache are of no further use.
  virtual absl::StatusOr<std::unique_ptr<Links>> Update(
      const LinkInput& input, LinkStore& store,
      const Context& context) const = 0;

  // Sets how alike the members of each cluster are. The rows hold nodes.
  // `cache` is that of a store which has been updated with `input`, or one from
  // ReadForCohesion().
  virtual void SetCohesion(const LinkInput& input, const LinkCache* cache,
                           int threads, Hierarchy& hierarchy) const = 0;

  // Reads what SetCohesion() needs, where no store has been updated. It may
  // give null.
  virtual absl::StatusOr<std::unique_ptr<LinkCache>> ReadForCohesion(
      const LinkInput& /*input*/, const Context& /*context*/) const {
    return nullptr;
  }

  // Lets the queries that use `indexes` start from what an update has left in
  // `cache`, which may go on to later versions of the graph.
  virtual void ShareWithQueries(const LinkCache& /*cache*/,
                                const IndexCache& /*indexes*/) const {}

  // For edges that are needed after a method has taken its own. `store` has
  // been updated with `input`, and must outlive the result, as must `context`.
  // By default it calls Update() again, which has nothing left to link, and
  // holds all pairs; that suits links whose vertices are the nodes.
  virtual absl::StatusOr<EdgeFinder> MakeEdgeFinder(
      const LinkInput& input, LinkStore& store, const Context& context) const;

  // For linking all nodes anew.
  virtual absl::StatusOr<LinkEstimate> Estimate(
      const LinkInput& input, const Context& context) const = 0;

  // Visits each linked pair of nodes as of the store's progress, on this thread
  // and in memory that does not grow with the edges, until `visit` fails.
  using PairVisitor = absl::FunctionRef<absl::Status(const Edge&)>;
  virtual absl::Status ForEachPair(const LinkInput& input,
                                   const LinkStore& store,
                                   const Context& context,
                                   PairVisitor visit) const = 0;

  // Reads all that is stored, and returns how many vertices the links have.
  virtual absl::StatusOr<uint32_t> Verify(const LinkInput& input,
                                          const LinkStore& store,
                                          const Context& context) const = 0;

  // Up to `limit` stored posts that are like `post`: the most similar first,
  // then by id. `indexes` belongs to the nodes and the similarity of `input`.
  virtual absl::StatusOr<std::vector<Neighbor>> Nearest(
      const LinkInput& input, const IndexCache& indexes, const NewPost& post,
      size_t limit) const = 0;
};

// The kinds that a clustering of posts can ask for; the first is the default.
std::span<const LinkKind* const> LinkKinds();

// INVALID_ARGUMENT, with the names that exist, if there is no such kind.
absl::StatusOr<const LinkKind*> FindLinkKind(std::string_view name);

// The links that a graph itself has, if it holds posts, given edges, or both.
const LinkKind& ChooseLinkKind(bool has_posts, bool has_given_edges);

}  // namespace himag

#endif  // HIMAG_ENGINE_LINKS_H_
