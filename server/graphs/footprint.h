// About how many bytes the parts of a graph take in memory. These figures only
// plan: the memory budget also measures the process.

#ifndef HIMAG_SERVER_GRAPHS_FOOTPRINT_H_
#define HIMAG_SERVER_GRAPHS_FOOTPRINT_H_

#include <cstdint>

#include "server/graphs/hosted_graph.h"

namespace himag {

uint64_t BytesOf(const GraphData& data);
uint64_t BytesOf(const RefreshCache& cache);

// A guess for data that has not been loaded.
uint64_t DataBytes(const storage::LogSizes& logs);
// What an upload takes until it is stored, besides the bytes of its messages.
uint64_t BatchBytes(uint64_t posts, uint64_t edges);
// Of a snapshot's hierarchy and ids, and their lookup tables.
uint64_t HierarchyBytes(const storage::SnapshotRecord& snapshot);
// Of a SnapshotView with these `posts`.
uint64_t ViewBytes(const storage::SnapshotRecord& snapshot, PostsVersion posts);
// Of the groups of twins of a graph whose data takes `data_bytes`.
uint64_t GroupBytes(uint64_t data_bytes);
// Of the groups of twins and their index, while the index is built.
uint64_t LinkerBytes(uint64_t data_bytes);
// Of the stored links that belong to a clustering, while they are read.
uint64_t OwnLinkBytes(uint64_t nodes, uint64_t pairs);
// What links of this kind hold while they find their edges, besides what they
// claim through their Context. Links that belong to a clustering claim all in
// that way, since only reading the posts tells how much it is.
uint64_t LinkingBytes(const LinkKind& kind, uint64_t data_bytes);
// What a refresh or a score holds for the nodes, whatever their edges: their
// order, the hierarchy and the scratch of the algorithms.
uint64_t NodeWorkBytes(uint64_t nodes);

}  // namespace himag

#endif  // HIMAG_SERVER_GRAPHS_FOOTPRINT_H_
