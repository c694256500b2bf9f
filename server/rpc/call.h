// What every RPC handler is given.

#ifndef HIMAG_SERVER_RPC_CALL_H_
#define HIMAG_SERVER_RPC_CALL_H_

#include <memory>
#include <mutex>
#include <string>
#include <string_view>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "server/backend.h"
#include "server/base/names.h"
#include "server/rpc/paging.h"
#include "util/status.h"

namespace grpc {
class ServerContext;
}

namespace himag {

// Sends one message of a stream. Fails once the caller has gone.
template <typename Message>
using Sender = absl::FunctionRef<absl::Status(const Message&)>;

// Receives the next message of a stream, or returns false at its end.
template <typename Message>
using Receiver = absl::FunctionRef<absl::StatusOr<bool>(Message&)>;

// A resource that a request has named, with all that it lies in.
struct Target {
  Name name;
  std::shared_ptr<HostedGraph> graph;
  std::shared_ptr<const GraphState> state;
  const ClusteringState* clustering = nullptr;  // In `state`, if named.

  // Only from Call::FindSnapshot() and Call::FindPosts().
  std::shared_ptr<const SnapshotView> view;
  std::string snapshot_name;  // Empty if the view has no snapshot.
};

// One call, on its handler's thread, whose current Task it is.
class Call {
 public:
  Call(Backend& backend, grpc::ServerContext& context, const Grant& grant);
  ~Call();

  Backend& backend() const { return backend_; }
  // What the caller's token allows. The functions below keep to it; a handler
  // that reaches graphs in another way must ask it first.
  const Grant& grant() const { return grant_; }
  const Limits& limits() const { return backend_.limits(); }

  // Fails once the caller has gone or its deadline has passed.
  absl::Status CheckAlive() const;

  // For long work in a handler. It ends with the call, and what it claims of
  // the memory budget lasts as long as the call.
  Context MakeContext() const;

  std::vector<std::shared_ptr<HostedGraph>> ListGraphs() const;  // By id.

  // Finds the graph and any clustering in `name`, which must outlive the
  // result.
  absl::StatusOr<Target> Find(std::string_view name,
                              std::string_view pattern) const;

  // The same, and loads the snapshot. With a `page`, that is the snapshot of
  // the list's first page.
  absl::StatusOr<Target> FindSnapshot(
      std::string_view name, std::string_view pattern = kSnapshotPattern,
      Page* page = nullptr) const;

  // Finds what a briefing reads, and refuses a graph of edges. For a snapshot's
  // `name` it is FindSnapshot(). For a graph's, the view has the newest posts,
  // and the newest snapshot, if any, of GraphState::BriefingClustering(), which
  // the result names. With a `page`, the posts and the snapshot are those of
  // the list's first page, and the list is tied to what is hidden.
  absl::StatusOr<Target> FindPosts(std::string_view name,
                                   Page* page = nullptr) const;

 private:
  Backend& backend_;
  grpc::ServerContext& context_;
  const Grant& grant_;
  mutable std::mutex context_mutex_;  // gRPC answers one thread at a time.
  const std::unique_ptr<Task> task_;
};

}  // namespace himag

#endif  // HIMAG_SERVER_RPC_CALL_H_
