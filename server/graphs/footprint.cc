#include "server/graphs/footprint.h"

namespace himag {
namespace {

uint64_t DictionaryBytes(const Dictionary& strings) {
  constexpr uint64_t kBytesPerString = 32;  // Its end, and its hash slots.
  return strings.text_size() + strings.size() * kBytesPerString;
}

uint64_t EdgeLogBytes(uint64_t added, uint64_t retired) {
  return added * sizeof(Edge) + retired * sizeof(uint64_t);
}

}  // namespace

uint64_t BytesOf(const GraphData& data) {
  const NodeLog& nodes = data.nodes;
  return DictionaryBytes(nodes.ids()) + DictionaryBytes(nodes.tags()) +
         DictionaryBytes(nodes.authors()) +
         nodes.revision_count() * (sizeof(Revision) + sizeof(size_t)) +
         (nodes.tag_count() + nodes.node_limit()) * sizeof(uint32_t) +
         EdgeLogBytes(data.edges.added.size(), data.edges.retired.size());
}

uint64_t BytesOf(const RefreshCache& cache) {
  uint64_t bytes = cache.links != nullptr ? cache.links->bytes() : 0;
  for (const auto& [clustering, links] : cache.own_links)
    bytes += links != nullptr ? links->bytes() : 0;
  for (const auto& [clustering, edges] : cache.method_edges)
    bytes += edges.size() * sizeof(Edge);
  return bytes;
}

uint64_t DataBytes(const storage::LogSizes& logs) {
  constexpr uint64_t kBytesPerRevision = 160;  // A post with ten tags.
  return logs.revisions() * kBytesPerRevision +
         EdgeLogBytes(logs.added_edges(), logs.retired_edges());
}

uint64_t BatchBytes(uint64_t posts, uint64_t edges) {
  constexpr uint64_t kBytesPerPost = 256;
  constexpr uint64_t kBytesPerEdge = 96;
  return posts * kBytesPerPost + edges * kBytesPerEdge;
}

uint64_t HierarchyBytes(const storage::SnapshotRecord& snapshot) {
  constexpr uint64_t kBytesPerRow = 24;
  constexpr uint64_t kBytesPerNode = 8;
  constexpr uint64_t kBytesPerCluster = sizeof(Cluster) + 96;
  return snapshot.row_count() * kBytesPerRow +
         snapshot.logs().node_limit() * kBytesPerNode +
         snapshot.cluster_count() * kBytesPerCluster +
         snapshot.assigned_node_count() * sizeof(Assignment) +
         snapshot.level_count() * sizeof(Level);
}

uint64_t ViewBytes(const storage::SnapshotRecord& snapshot,
                   PostsVersion posts) {
  constexpr uint64_t kBytesOfWords = 512;  // Thirty words, and their index.
  // Only a briefing takes later posts, and it reads their words.
  const bool has_words =
      HasTopicNames(snapshot) || posts != PostsVersion::Of(snapshot);
  const uint64_t most_posts = uint64_t{snapshot.node_count()} +
                              posts.revisions - snapshot.logs().revisions();
  return HierarchyBytes(snapshot) +
         (has_words ? most_posts * kBytesOfWords : 0);
}

uint64_t GroupBytes(uint64_t data_bytes) { return data_bytes; }

uint64_t LinkerBytes(uint64_t data_bytes) { return 3 * data_bytes; }

uint64_t OwnLinkBytes(uint64_t nodes, uint64_t pairs) {
  constexpr uint64_t kBytesPerNode = 48;
  // Both ends may list it, in memory and in a stored step.
  constexpr uint64_t kBytesPerPair = 26;
  return nodes * kBytesPerNode + pairs * kBytesPerPair;
}

uint64_t LinkingBytes(const LinkKind& kind, uint64_t data_bytes) {
  if (kind.belongs_to_clustering()) return 0;
  return kind.finds_edges() ? LinkerBytes(data_bytes) : 0;
}

uint64_t NodeWorkBytes(uint64_t nodes) {
  constexpr uint64_t kBytesPerNode = 128;
  return nodes * kBytesPerNode;
}

}  // namespace himag
