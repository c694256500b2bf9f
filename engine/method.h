// The interface between the service and a clustering method. To add a method,
// put it in a folder of its own and list it in methods.cc.

#ifndef HIMAG_ENGINE_METHOD_H_
#define HIMAG_ENGINE_METHOD_H_

#include <cmath>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/context.h"
#include "engine/graph.h"
#include "engine/hierarchy.h"

namespace himag {

class Links;           // In engine/links.h.
struct LearningInput;  // In engine/learning.h.
struct LearningOutcome;
class NodeLog;     // In engine/data/node_log.h.
struct PostWords;  // In engine/data/post_words.h.

using Parameters = std::map<std::string, double>;

struct ParameterSpec {
  std::string_view name;
  std::string_view description;
  double default_value;
  std::string_view range;  // In words, to follow "must be".
  bool (*allows)(double value);
};

// The usual values of ParameterSpec::allows.
inline bool IsSwitch(double value) { return value == 0 || value == 1; }
inline bool IsShare(double value) { return value >= 0 && value <= 1; }
template <int kLeast, int kMost>
bool IsWhole(double value) {
  return value >= kLeast && value <= kMost && value == std::floor(value);
}

// A graph to cluster. It has no twins and no loops, and its vertices are
// numbered in the order of their ids. Edges are sorted, with a < b. A result
// that depends only on this therefore does not depend on how the data arrived.
struct MethodInput {
  Graph graph;
  bool weighted = true;  // If not, every weight is 1.
  // For each vertex, a number that stays the same from refresh to refresh. It
  // does depend on arrival, so it is only for use in `model`.
  std::span<const uint32_t> keys;
  // What the previous refresh left, if it had the same method and parameters
  // and no rebuild is asked for. Otherwise empty.
  std::string_view model;
  // Selection::max_size. A method whose clusters are flat divides those that
  // are larger, so that the selection has finer ones to choose.
  uint64_t max_size = 0;
  // What is known of the posts, if anything. `keys` has each vertex's node.
  const NodeLog* nodes = nullptr;
  const PostWords* words = nullptr;  // Set if words have made the edges.
  bool of_neighbors = false;         // As in Links::Shape.
};

struct MethodOutput {
  Hierarchy hierarchy;  // Its nodes are vertices.
  std::string model;    // Stored for the next refresh, so a storage format.
};

// A graph at its newest version, and what the clustering was before.
struct MethodChange {
  Links& links;
  std::span<const uint32_t> sorted;  // The nodes, in the order of their ids.
  std::span<const uint32_t> ranks;   // Each node's place in that, or kNone.
  const Hierarchy& before;  // Of the previous snapshot, or empty. Over nodes.
  bool old_nodes_changed = true;   // One that `before` knew has a new revision.
  uint64_t max_size = 0;           // As in MethodInput.
  const NodeLog* nodes = nullptr;  // As in MethodInput.
};

// What a method keeps from one refresh to the next. The caller stores it, and
// hands back only what still holds; after a rebuild, nothing does.
struct MethodState {
  // Holds while the parameters and the graph's similarity stay the same.
  std::string model;
  // Edges between vertices. They hold while the links only grow.
  std::optional<EdgeList> edges;
  Parameters edge_parameters;  // Those of the run that left `edges`.
};

struct MethodUpdate {
  Hierarchy hierarchy;       // Its nodes are ranks.
  bool incremental = false;  // It started from the state.
  uint64_t touched_edges = 0;
  // If it started from the state's edges, those that they have gained.
  EdgeList new_edges;
};

// A method itself has no state, and is safe to use from any thread.
class Method {
 public:
  virtual ~Method() = default;

  virtual std::string_view name() const = 0;
  virtual std::string_view description() const = 0;
  virtual std::span<const ParameterSpec> parameters() const = 0;

  // The kind of links that it takes on posts, unless another is asked for.
  virtual std::string_view default_links() const { return "tags"; }

  // For warnings: the change of parameters, if there is one, that would divide
  // a giant cluster, and the one that would leave less as background.
  virtual std::string_view advice_to_divide() const { return {}; }
  virtual std::string_view advice_to_cover() const { return {}; }

  // About the most bytes that Run() needs, besides its input.
  virtual uint64_t EstimateMemory(uint64_t nodes, uint64_t edges,
                                  const Parameters& values) const = 0;

  // `values` has passed CompleteParameters(). Any graph is valid input: empty,
  // disconnected or with isolated vertices.
  virtual absl::StatusOr<MethodOutput> Run(const MethodInput& input,
                                           const Parameters& values,
                                           const Context& context) const = 0;

  // Clusters the graph after `change`, and replaces `state`. By default it
  // calls Run() on every linked pair of nodes, with the state's model.
  virtual absl::StatusOr<MethodUpdate> Update(const MethodChange& change,
                                              const Parameters& values,
                                              MethodState& state,
                                              const Context& context) const;

  // Whether Update() works on links with a weight floor as they are, twins and
  // all, and needs only the edges that are essential at its `min_flow`.
  virtual bool essential_edges_suffice() const { return false; }

  // The parameter, if any, that Learn() sets in `values`.
  virtual std::string_view learnt_parameter() const { return {}; }
  virtual absl::Status Learn(const LearningInput& /*input*/,
                             Parameters& /*values*/,
                             LearningOutcome& /*outcome*/) const {
    return absl::OkStatus();
  }
};

// About the most bytes that the default Update() needs for so many linked
// pairs.
uint64_t EstimateMemoryForPairs(const Method& method, uint64_t nodes,
                                uint64_t pairs, const Parameters& values);

// All methods; the first is the default.
std::span<const Method* const> Methods();

// INVALID_ARGUMENT, with the names that exist, if there is no such method.
absl::StatusOr<const Method*> FindMethod(std::string_view name);

// Checks `given` and adds the defaults of the parameters that it lacks.
absl::StatusOr<Parameters> CompleteParameters(const Method& method,
                                              Parameters given);

}  // namespace himag

#endif  // HIMAG_ENGINE_METHOD_H_
