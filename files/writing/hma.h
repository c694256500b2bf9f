// Writing the HMA matrix: as a table, for Gene DIVER, and for SciPy.

#ifndef HIMAG_FILES_WRITING_HMA_H_
#define HIMAG_FILES_WRITING_HMA_H_

#include <cstdint>
#include <cstdio>
#include <optional>
#include <string>
#include <vector>

#include "files/writing/output.h"

namespace himag::files {

// Nodes by levels, kept as ranges of rows.
struct Hma {
  struct Component {
    uint32_t begin_row = 0;
    uint32_t end_row = 0;
    int64_t cluster_id = 0;  // 0 if it is too small to be one.
  };
  struct Level {
    std::optional<double> threshold;
    std::vector<Component> components;  // Ascending, and within the rows.
  };

  std::vector<std::string> ids;  // Of the rows. Empty ones are left out.
  std::vector<Level> levels;     // Coarsest first.
};

// A row for each node: its id, and its cluster at each level or 0.
absl::Status WriteHma(const Hma& hma, Format format, std::FILE* out);

// Gene DIVER's files, with a line for each node: graph.hds (`labels`),
// graph.dsc
// (`ids`) and graph_sorted.idx (`order`). The caller flushes them.
void WriteGeneDiver(const Hma& hma, std::FILE* labels, std::FILE* ids,
                    std::FILE* order);

// SciPy's table of merges, whose leaves are the nodes in the order of the rows.
// Nodes merge at 1 - threshold of the finest level at which they are in one
// component, and at 1 if there is none. Levels without thresholds are spaced
// evenly. Merges at one height form a balanced tree. As a table it is bare,
// exact numbers, for numpy.loadtxt.
absl::Status WriteLinkage(const Hma& hma, Format format, std::FILE* out);

}  // namespace himag::files

#endif  // HIMAG_FILES_WRITING_HMA_H_
