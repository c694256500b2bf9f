// A snapshot as the writers of files need it.

#ifndef HIMAG_FILES_WRITING_TREE_H_
#define HIMAG_FILES_WRITING_TREE_H_

#include <cstdint>
#include <cstdio>
#include <map>
#include <string>
#include <vector>

#include "files/writing/output.h"
#include "himag/v1/snapshots.pb.h"

namespace himag::files {

// The messages of ReadTree, gathered.
class Tree {
 public:
  using Entry = v1::ReadTreeResponse::Entry;

  // Takes the content of `part`. Fails if a cluster names a row not yet sent.
  absl::Status Add(v1::ReadTreeResponse& part);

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
};

// Prints every cluster with its members, parents first. With `topics`, which
// has the same clusters by id, the rows have their names and terms too.
absl::Status WriteClusters(
    const Tree& tree, Format format, std::FILE* out,
    const std::map<int64_t, v1::Cluster>* topics = nullptr);

// The cells `name` and `terms`.
RowPrinter& PrintTopic(const v1::Cluster& cluster, RowPrinter& printer);

}  // namespace himag::files

#endif  // HIMAG_FILES_WRITING_TREE_H_
