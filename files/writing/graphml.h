// Writing a graph with its clusters as GraphML, for Gephi or networkx.

#ifndef HIMAG_FILES_WRITING_GRAPHML_H_
#define HIMAG_FILES_WRITING_GRAPHML_H_

#include <cstdio>
#include <string>
#include <string_view>

#include "absl/container/flat_hash_map.h"
#include "files/writing/tree.h"

namespace himag::files {

// A node has the ids of its selected, coarsest and finest cluster, or 0, and
// what its post says. An assigned one has its cluster, and its score too. Add
// all nodes, and then the edges.
class GraphmlWriter {
 public:
  // `tree` and `out` must outlive this object.
  GraphmlWriter(const Tree& tree, std::FILE* out);

  // `post` may be empty.
  void AddNode(const std::string& id, const v1::Post& post);
  // Leaves out an edge whose ends were not both added.
  void AddEdges(const v1::EdgeBlock& block);
  absl::Status Finish();

 private:
  struct Node {
    int64_t cluster = 0;
    int64_t coarsest = 0;
    int64_t finest = 0;
    bool added = false;
  };

  const Tree& tree_;
  std::FILE* out_;
  absl::flat_hash_map<std::string, Node> nodes_;
};

}  // namespace himag::files

#endif  // HIMAG_FILES_WRITING_GRAPHML_H_
