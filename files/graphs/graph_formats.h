// Reading the formats made for graphs. Directions are not read.

#ifndef HIMAG_FILES_GRAPHS_GRAPH_FORMATS_H_
#define HIMAG_FILES_GRAPHS_GRAPH_FORMATS_H_

#include <string_view>

#include "files/bytes/input.h"

namespace himag::files {

// In markup_graphs.cc. GML, GraphML and GEXF are held in memory, since an edge
// may come before its nodes.
bool LooksLikeGml(std::string_view start);
absl::Status ReadGml(Input& text, Reading& reading);
// Reads GEXF too.
absl::Status ReadGraphml(Input& text, Reading& reading);

// In numbered_graphs.cc. Nodes are numbered from 1, as in the file.
absl::Status ReadMatrixMarket(Input& text, Reading& reading);
// METIS has no mark, so only the `whole` of a file can show that it is one.
bool LooksLikeMetis(std::string_view whole);
absl::Status ReadMetis(Input& text, Reading& reading);
absl::Status ReadPajek(Input& text, Reading& reading);

}  // namespace himag::files

#endif  // HIMAG_FILES_GRAPHS_GRAPH_FORMATS_H_
