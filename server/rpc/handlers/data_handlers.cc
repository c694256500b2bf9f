// Posts and edges, in and out.

#include "absl/container/flat_hash_map.h"
#include "server/graphs/edge_batch.h"
#include "server/graphs/footprint.h"
#include "server/graphs/post_batch.h"
#include "server/graphs/stored_vectors.h"
#include "server/queries/linked_pairs.h"
#include "server/rpc/messages/batch_reply.h"
#include "server/rpc/messages/messages.h"
#include "server/rpc/rpc_table.h"

namespace himag::rpc {
namespace {

// `event` names the batch in the log.
absl::Status CommitBatch(const Call& call, std::string_view event,
                         const Batch& batch, const std::string& request_id,
                         bool dry_run, HostedGraph& graph,
                         v1::Batch& response) {
  RETURN_IF_ERROR(CheckLength("request_id", request_id, call.limits()));
  // Arrays that are full are copied when the batch is appended. The graph is
  // loaded here, so that no other writer waits while this waits for memory.
  Reservation memory;
  RETURN_IF_ERROR(memory.Add("the batch", graph.data_bytes()));
  ASSIGN_OR_RETURN(const PinnedGraph keep_loaded, graph.Pin());
  RETURN_IF_ERROR(call.CheckAlive());
  ASSIGN_OR_RETURN(const BatchResult result,
                   Commit(batch, request_id, dry_run, graph));
  ReportBatch(call, event, graph.id(), result, dry_run, response);
  return absl::OkStatus();
}

// Succeeds too if another upload has created the graph meanwhile.
absl::Status CreateWithDefaults(const Call& call, std::string_view name) {
  ASSIGN_OR_RETURN(const Name parts, ParseName(name, kGraphPattern));
  RETURN_IF_ERROR(CheckResourceId("graph", parts.graph));
  storage::GraphRecord record;
  record.set_id(std::string(parts.graph));
  const absl::Status status =
      call.backend()
          .catalog()
          .Create(std::move(record), SimilaritySettings())
          .status();
  return absl::IsAlreadyExists(status) ? absl::OkStatus() : status;
}

// Gives each message of a stream to `add`, which fills `batch`, and commits
// that.
template <typename Request, typename Add>
absl::Status Upload(const Call& call, std::string_view event,
                    Receiver<Request> receive, const Batch& batch, Add add,
                    v1::Batch& response) {
  Request request;
  ASSIGN_OR_RETURN(bool received, receive(request));
  const std::string name = request.graph();
  const std::string request_id = request.request_id();
  // Access is checked before existence, so NOT_FOUND is only told to those who
  // may create the graph.
  absl::StatusOr<Target> target = call.Find(name, kGraphPattern);
  const bool create =
      request.create_graph() && absl::IsNotFound(target.status());
  if (!create) RETURN_IF_ERROR(target.status());
  RETURN_IF_ERROR(CheckLength("request_id", request_id, call.limits()));
  bool committed = false;
  bool dry_run = false;
  while (received) {
    if (committed)
      return InvalidArgument("a message follows the one that has commit set");
    if (!request.graph().empty() && request.graph() != name) {
      return InvalidArgument("a stream cannot change its graph, here to {}",
                             Quoted(request.graph()));
    }
    RETURN_IF_ERROR(add(request));
    committed = request.commit();
    dry_run |= request.validate_only();
    ASSIGN_OR_RETURN(received, receive(request));
  }
  if (!committed) {
    return InvalidArgument(
        "the stream ended without commit set in its last message, so nothing "
        "was stored");
  }
  if (create && dry_run) {
    ASSIGN_OR_RETURN(const Name parts, ParseName(name, kGraphPattern));
    RETURN_IF_ERROR(CheckResourceId("graph", parts.graph));
    ASSIGN_OR_RETURN(const BatchResult result,
                     DryRunOnNewGraph(batch, call.backend().database()));
    ReportBatch(call, event, parts.graph, result, dry_run, response);
    return absl::OkStatus();
  }
  if (create) {
    RETURN_IF_ERROR(batch.CheckForNewGraph());
    RETURN_IF_ERROR(CreateWithDefaults(call, name));
    ASSIGN_OR_RETURN(target, call.Find(name, kGraphPattern));
  }
  return CommitBatch(call, event, batch, request_id, dry_run, *target->graph,
                     response);
}

// Cuts edges between nodes into the messages of ReadEdges.
class EdgeStream {
 public:
  EdgeStream(const LinkedPairs& pairs, Sender<v1::ReadEdgesResponse> send)
      : ids_(pairs.ids()), weighted_(pairs.weighted()), send_(send) {
    message_.set_graph_version(pairs.graph_version());
  }

  absl::Status Add(const Edge& edge) {
    constexpr size_t kBytesPerEdge = 14;
    v1::EdgeBlock& block = *message_.mutable_edges();
    block.add_sources(IndexOf(edge.a));
    block.add_targets(IndexOf(edge.b));
    if (weighted_) block.add_weights(edge.weight);
    bytes_ += kBytesPerEdge;
    return bytes_ < kMessageBytes ? absl::OkStatus() : Flush();
  }

  absl::Status Flush() {
    if (bytes_ > 0) RETURN_IF_ERROR(send_(message_));
    message_.mutable_edges()->Clear();
    indexes_.clear();
    bytes_ = 0;
    return absl::OkStatus();
  }

 private:
  uint32_t IndexOf(uint32_t node) {
    const auto [entry, is_new] = indexes_.try_emplace(node, indexes_.size());
    if (is_new) {
      message_.mutable_edges()->add_nodes(std::string(ids_[node]));
      bytes_ += ids_[node].size() + 3;
    }
    return entry->second;
  }

  const Dictionary& ids_;
  const bool weighted_;
  const Sender<v1::ReadEdgesResponse> send_;
  v1::ReadEdgesResponse message_;
  absl::flat_hash_map<uint32_t, uint32_t> indexes_;
  size_t bytes_ = 0;
};

absl::Status UploadPosts(const Call& call,
                         Receiver<v1::UploadPostsRequest> receive,
                         v1::Batch& response) {
  Reservation memory;
  PostBatch batch(call.limits());
  bool first = true;
  const auto add = [&](const v1::UploadPostsRequest& request) {
    if (std::exchange(first, false) && request.only_new())
      batch.RefuseToReplace();
    RETURN_IF_ERROR(
        memory.Add("the upload", BatchBytes(request.posts_size(), 0)));
    for (const v1::Post& post : request.posts())
      RETURN_IF_ERROR(batch.Add(post));
    return absl::OkStatus();
  };
  return Upload(call, "posts uploaded", receive, batch, add, response);
}

absl::Status UploadEdges(const Call& call,
                         Receiver<v1::UploadEdgesRequest> receive,
                         v1::Batch& response) {
  Reservation memory;
  EdgeBatch batch(EdgeBatch::Action::kAdd, call.limits());
  bool first = true;
  const auto add = [&](const v1::UploadEdgesRequest& request) {
    if (std::exchange(first, false) && request.from_points())
      batch.MarkAsFromPoints();
    const v1::EdgeBlock& block = request.edges();
    RETURN_IF_ERROR(
        memory.Add("the upload", BatchBytes(0, block.sources_size())));
    return batch.Add(block);
  };
  return Upload(call, "edges uploaded", receive, batch, add, response);
}

absl::Status RemoveNodes(const Call& call,
                         const v1::RemoveNodesRequest& request,
                         v1::Batch& response) {
  ASSIGN_OR_RETURN(const Target target,
                   call.Find(request.graph(), kGraphPattern));
  for (int i = 0; i < request.ids_size(); ++i) {
    if (request.ids(i).empty())
      return InvalidArgument("id {} of the batch is empty", i + 1);
  }
  for (int i = 0; i < request.authors_size(); ++i) {
    if (request.authors(i).empty())
      return InvalidArgument("author {} of the batch is empty", i + 1);
  }
  const NodeRemoval batch({request.ids().begin(), request.ids().end()},
                          {request.authors().begin(), request.authors().end()});
  return CommitBatch(call, "nodes removed", batch, request.request_id(),
                     request.validate_only(), *target.graph, response);
}

absl::Status RemoveEdges(const Call& call,
                         const v1::RemoveEdgesRequest& request,
                         v1::Batch& response) {
  ASSIGN_OR_RETURN(const Target target,
                   call.Find(request.graph(), kGraphPattern));
  EdgeBatch batch(EdgeBatch::Action::kRemove, call.limits());
  RETURN_IF_ERROR(batch.Add(request.edges()));
  return CommitBatch(call, "edges removed", batch, request.request_id(),
                     request.validate_only(), *target.graph, response);
}

// Gives `post` the vector of `node`, if it has one.
absl::Status AddVector(const NodeLog& nodes, uint32_t node, Vectors& vectors,
                       v1::Post& post) {
  ASSIGN_OR_RETURN(const std::span<const float> vector,
                   vectors.Read(nodes.Current(node)));
  if (vector.empty() && nodes.Of(node).has_vector()) {
    return Aborted("post {} was erased while it was being read; try again",
                   Quoted(post.id()));
  }
  post.mutable_vector()->Add(vector.begin(), vector.end());
  return absl::OkStatus();
}

absl::Status ReadPosts(const Call& call, const v1::ReadPostsRequest& request,
                       Sender<v1::ReadPostsResponse> send) {
  ASSIGN_OR_RETURN(const Target target,
                   call.Find(request.graph(), kGraphPattern));
  ASSIGN_OR_RETURN(const PinnedGraph pinned, target.graph->Pin());
  const NodeLog& nodes = pinned.data->nodes;
  std::vector<uint32_t> wanted;
  if (request.ids().empty()) {
    wanted = IdOrder().Sort(nodes);
  } else {
    for (const std::string& id : request.ids())
      wanted.push_back(nodes.Find(id));
    std::erase(wanted, kNone);
    std::ranges::sort(wanted, {},
                      [&](uint32_t node) { return nodes.ids()[node]; });
    wanted.erase(std::unique(wanted.begin(), wanted.end()), wanted.end());
  }
  PostReader posts(*target.graph, nodes);
  StoredVectors vectors(target.graph->store(), nodes,
                        pinned.state->record.vectors());
  v1::ReadPostsResponse message;
  message.set_graph_version(pinned.state->record.version());
  for (size_t next = 0; next < wanted.size();) {
    message.clear_posts();
    for (size_t bytes = 0; next < wanted.size() && bytes < kMessageBytes;
         ++next) {
      v1::Post& post = *message.add_posts();
      RETURN_IF_ERROR(posts.Read(wanted[next], post));
      if (request.include_vectors())
        RETURN_IF_ERROR(AddVector(nodes, wanted[next], vectors, post));
      bytes += post.ByteSizeLong();
    }
    RETURN_IF_ERROR(send(message));
  }
  return absl::OkStatus();
}

absl::Status ReadEdges(const Call& call, const v1::ReadEdgesRequest& request,
                       Sender<v1::ReadEdgesResponse> send) {
  ASSIGN_OR_RETURN(const Target target,
                   call.Find(request.graph(), kGraphPattern));
  std::string_view clustering = request.clustering();
  if (clustering.find('/') != std::string_view::npos) {
    ASSIGN_OR_RETURN(const Name name,
                     ParseName(clustering, kClusteringPattern));
    if (name.graph != target.name.graph) {
      return InvalidArgument("clustering {} is not one of graph {}",
                             Quoted(clustering), Quoted(target.name.graph));
    }
    clustering = name.clustering;
  }
  ASSIGN_OR_RETURN(LinkedPairs pairs,
                   LinkedPairs::Open(*target.graph, clustering));
  EdgeStream stream(pairs, send);
  RETURN_IF_ERROR(pairs.ForEach(
      call.MakeContext(), [&](const Edge& pair) { return stream.Add(pair); }));
  return stream.Flush();
}

}  // namespace

void AddDataHandlers(RpcTable& table) {
  table.Add(kGraphService, "UploadPosts", Access::kWrite, UploadPosts);
  table.Add(kGraphService, "UploadEdges", Access::kWrite, UploadEdges);
  table.Add(kGraphService, "RemoveNodes", Access::kWrite, RemoveNodes);
  table.Add(kGraphService, "RemoveEdges", Access::kWrite, RemoveEdges);
  table.Add(kGraphService, "ReadPosts", Access::kRead, ReadPosts);
  table.Add(kGraphService, "ReadEdges", Access::kRead, ReadEdges);
}

}  // namespace himag::rpc
