// The API's messages that several handlers make.

#ifndef HIMAG_SERVER_RPC_MESSAGES_MESSAGES_H_
#define HIMAG_SERVER_RPC_MESSAGES_MESSAGES_H_

#include <cstdint>
#include <span>

#include "absl/status/status.h"
#include "himag/v1/snapshots.pb.h"
#include "server/rpc/call.h"

namespace himag::rpc {

void SetTime(int64_t microseconds, google::protobuf::Timestamp& time);
void SetDuration(int64_t microseconds, google::protobuf::Duration& duration);

// Makes the posts of one version of a graph. Not thread-safe.
class PostReader {
 public:
  PostReader(const HostedGraph& graph, const NodeLog& nodes)
      : nodes_(nodes), texts_(graph.store()) {}

  // `node` is present.
  absl::Status Read(uint32_t node, v1::Post& post);

 private:
  const NodeLog& nodes_;
  storage::TextReader texts_;
};

// Whether the nodes of the graph are posts.
bool HasPosts(const GraphState& graph);

// `target` names the clustering of `record`.
void FillSnapshot(const Target& target, const storage::SnapshotRecord& record,
                  v1::Snapshot& out);

// Fails unless `hierarchy` has such a level.
absl::Status CheckLevel(int level, const Hierarchy& hierarchy);

// The rest take a target that has its snapshot. `cluster` is an index.
void FillCluster(const Target& target, uint32_t cluster, v1::Cluster& out);
// With its description, if the graph has posts.
absl::Status DescribeCluster(const Target& target, uint32_t cluster,
                             v1::Cluster& out);
// Two parts of DescribeCluster(), for `members` that are present in the view.
// NameCluster() sets the terms, and the title unless an analyst has given one.
// DescribePosts() sets the description, and needs members that have rows.
absl::Status NameCluster(const Target& target,
                         std::span<const uint32_t> members, v1::Cluster& out);
absl::Status DescribePosts(const Target& target,
                           std::span<const uint32_t> members, v1::Cluster& out);
// With its post if `posts` is not null. Returns the bytes that it takes.
absl::StatusOr<size_t> FillMember(const Target& target, uint32_t row,
                                  PostReader* posts, v1::Member& out);

// The index of the cluster with this id, or of the one that it was merged into.
absl::StatusOr<uint32_t> FindCluster(const Target& target, uint64_t id);

}  // namespace himag::rpc

#endif  // HIMAG_SERVER_RPC_MESSAGES_MESSAGES_H_
