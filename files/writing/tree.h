// A snapshot as the writers of files need it.

#ifndef HIMAG_FILES_WRITING_TREE_H_
#define HIMAG_FILES_WRITING_TREE_H_

#include <cstdint>
#include <cstdio>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "absl/container/btree_map.h"
#include "files/writing/output.h"
#include "himag/v1/snapshots.pb.h"

namespace himag::files {

// The cluster that the neighbours of a background node voted for.
struct Assignment {
  int64_t cluster = 0;
  double score = 0;
};
// By the id of the node.
using Assignments = absl::btree_map<std::string, Assignment>;

// `before`, and then if a snapshot `assigns` its background, the columns that
// PrintAssigned() fills.
std::vector<std::string> AssignedColumns(bool assigns,
                                         std::vector<std::string> before);
// The cells `assigned` and `score` of a node. `assignment` may be null.
void PrintAssigned(const Assignment* assignment, RowPrinter& printer);

// The messages of ReadTree, and any of ReadAssignments, gathered.
class Tree {
 public:
  using Entry = v1::ReadTreeResponse::Entry;

  // Takes the content of `part`. Fails if a cluster names a row not yet sent.
  absl::Status Add(v1::ReadTreeResponse& part);

  void SetAssignments(Assignments all) { assignments_ = std::move(all); }

  // Absent unless the snapshot assigns its background.
  const std::optional<Assignments>& assignments() const { return assignments_; }
  // Null unless the node was assigned.
  const Assignment* AssignmentOf(const std::string& id) const;
  // The ids of the assigned nodes, by their cluster.
  std::map<int64_t, std::vector<std::string>> AssignedNodes() const;

  // The id in each row. That of a purged node is empty.
  const std::vector<std::string>& rows() const { return rows_; }
  // Parents come before their children.
  const std::vector<Entry>& entries() const { return entries_; }

  // The rows of the members that are not purged.
  std::vector<uint32_t> MembersOf(const Entry& entry) const;

  // For each row, the selected cluster in whose range it lies, or else one that
  // holds it, or else 0.
  std::vector<int64_t> SelectedClusters() const;

 private:
  std::vector<std::string> rows_;
  std::vector<Entry> entries_;
  std::optional<Assignments> assignments_;
};

// Prints every cluster with its members, parents first. With `topics`, which
// has the same clusters by id, the rows have their names and terms too. If
// the tree has assignments, they end with the assigned nodes and their scores.
absl::Status WriteClusters(
    const Tree& tree, Format format, std::FILE* out,
    const std::map<int64_t, v1::Cluster>* topics = nullptr);

// The cells `name` and `terms`.
RowPrinter& PrintTopic(const v1::Cluster& cluster, RowPrinter& printer);

}  // namespace himag::files

#endif  // HIMAG_FILES_WRITING_TREE_H_
