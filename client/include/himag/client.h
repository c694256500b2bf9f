// The C++ client of himagd.
//
//   absl::StatusOr<Client> client = Client::Connect("127.0.0.1:7420");
//   client->Upload(GraphName("coffee"), [&](Uploader& uploader) {
//     return uploader.AddPost(post);
//   });
//   client->Refresh(ClusteringName("coffee"));
//
//   v1::ListClustersRequest request;
//   request.set_parent(SnapshotName("coffee"));
//   auto listed = client->List(&Snapshots::ListClusters, request);
//
// The proto files describe the calls and their messages.

#ifndef HIMAG_CLIENT_H_
#define HIMAG_CLIENT_H_

#include <grpcpp/channel.h>
#include <grpcpp/client_context.h>

#include <algorithm>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "himag/names.h"
#include "himag/uploader.h"
#include "himag/v1/briefing.grpc.pb.h"
#include "himag/v1/clusterings.grpc.pb.h"
#include "himag/v1/graphs.grpc.pb.h"
#include "himag/v1/snapshots.grpc.pb.h"

namespace himag::client {

// For naming an RPC, as in `&Graphs::GetGraph`.
using Graphs = v1::GraphService::Stub;
using Clusterings = v1::ClusteringService::Stub;
using Snapshots = v1::SnapshotService::Stub;
using Briefings = v1::BriefingService::Stub;

template <typename Stub, typename Request, typename Response>
using UnaryRpc = grpc::Status (Stub::*)(grpc::ClientContext*, const Request&,
                                        Response*);
template <typename Stub, typename Request, typename Response>
using StreamRpc = std::unique_ptr<grpc::ClientReader<Response>> (Stub::*)(
    grpc::ClientContext*, const Request&);
template <typename Stub, typename Request, typename Response>
using SendRpc = std::unique_ptr<grpc::ClientWriter<Request>> (Stub::*)(
    grpc::ClientContext*, Response*);

struct Options {
  // Sent with every call as a bearer token. Without TLS it travels in clear.
  std::string token;

  // Any of the three texts, which are in PEM, implies `tls`.
  bool tls = false;
  std::string tls_ca;    // Vouches for the server. If empty, the system's do.
  std::string tls_cert;  // The client's own, for mutual TLS.
  std::string tls_key;

  // How long Connect() waits for a server.
  absl::Duration connect_timeout = absl::Seconds(3);
  // How long a call is tried again after it first fails as UNAVAILABLE.
  absl::Duration retry_timeout = absl::Minutes(1);
  // The deadline of each try, except in Refresh() and WaitForJob().
  absl::Duration call_timeout = absl::InfiniteDuration();
  // Told why a call is about to be tried again, once for each outage.
  std::function<void(const absl::Status&)> on_retry;
};

struct UploadOptions {
  // Random if empty. With an id of your own, a job that runs twice stores once.
  std::string request_id;
  // The producer may run again from its start. If not, a failure is final.
  bool repeatable = true;
  // A missing graph is created, with the default settings, if the batch is
  // good.
  bool create_graph = false;
  // Nothing is stored or created, and the reply says what would change. A
  // server of release 1.0.0 ignores this, and stores the batch.
  bool validate_only = false;
  // The edges were worked out from points. A graph takes only one such batch.
  bool from_points = false;
};

// Sees a job each time that it changes.
using JobObserver = std::function<void(const v1::Job&)>;

// Thread-safe. Copies share one connection. Callbacks run on the calling
// thread, and an error from one ends the call and is returned unchanged.
//
// Calls outlast a restart of the server. If only the reply to a first try was
// lost, a create reports ALREADY_EXISTS and a delete NOT_FOUND; every other
// call has its effect once.
class Client {
 public:
  // `address` is HOST:PORT. UNAVAILABLE, with the cause, if nothing answers.
  static absl::StatusOr<Client> Connect(const std::string& address,
                                        Options options = {});

  // Uses a channel of your own making, and so ignores the TLS options.
  explicit Client(std::shared_ptr<grpc::Channel> channel, Options options = {});

  // Stores all that `produce` adds as one batch, or else nothing. Messages are
  // sent from another thread while it goes on.
  absl::StatusOr<v1::Batch> Upload(
      std::string_view graph,
      absl::FunctionRef<absl::Status(Uploader&)> produce,
      UploadOptions options = {}) const;

  // Starts a refresh, and then is WaitForJob().
  absl::StatusOr<v1::Job> Refresh(std::string_view clustering,
                                  const JobObserver& observer = nullptr) const;

  // Returns the job once it has succeeded, or else the error that ended it.
  absl::StatusOr<v1::Job> WaitForJob(
      std::string_view job, const JobObserver& observer = nullptr) const;

  // Makes any unary call. An empty `request_id` gets a random one.
  template <typename Stub, typename Request, typename Response>
  absl::StatusOr<Response> Call(UnaryRpc<Stub, Request, Response> rpc,
                                Request request) const;

  // Hands each page of a list call to `absl::Status visit(Response&)`.
  template <typename Stub, typename Request, typename Response, typename Visit>
  absl::Status ForEachPage(UnaryRpc<Stub, Request, Response> rpc,
                           Request request, Visit visit) const;

  // Returns the first `limit` items of a list call, or all for 0, as one page
  // without a token.
  template <typename Stub, typename Request, typename Response>
  absl::StatusOr<Response> List(UnaryRpc<Stub, Request, Response> rpc,
                                Request request, int64_t limit = 0) const;

  // Hands each message of a stream to `absl::Status visit(Response&)`. A stream
  // that breaks after its first message is not tried again.
  template <typename Stub, typename Request, typename Response, typename Visit>
  absl::Status Read(StreamRpc<Stub, Request, Response> rpc,
                    const Request& request, Visit visit) const;

  // Makes a call that takes a stream, such as ScoreService.Evaluate. For posts
  // and edges, use Upload().
  template <typename Stub, typename Request, typename Response>
  absl::StatusOr<Response> Send(SendRpc<Stub, Request, Response> rpc,
                                const std::vector<Request>& requests) const;

  // For plain gRPC without retries: `Graphs stub(client.channel())`, with a
  // context that has been given the token and the deadline.
  const std::shared_ptr<grpc::Channel>& channel() const { return channel_; }
  void Prepare(grpc::ClientContext& context) const;

 private:
  static constexpr int64_t kPageSize = 1000;

  // One try of a call.
  struct Attempt {
    grpc::ClientContext context;
    bool repeatable = true;   // Cleared if another try would do harm.
    bool progressed = false;  // Set to count a failure as a new outage.
  };

  absl::Status Retry(absl::FunctionRef<absl::Status(Attempt&)> call) const;

  template <typename Response, typename Visit>
  static absl::Status Drain(grpc::ClientReader<Response>& reader,
                            Attempt& attempt, Visit visit);

  // Cuts the items of `page` down to `limit`, and says whether it has so many.
  static bool Truncate(google::protobuf::Message& page, int64_t limit);

  std::shared_ptr<grpc::Channel> channel_;
  Options options_;
};

// For a call that the caller has not cancelled. CANCELLED becomes UNAVAILABLE,
// since that is how a server that is stopping ends the calls it has not begun.
absl::Status FromGrpc(const grpc::Status& status);

// 128 random bits, in hexadecimal.
std::string NewRequestId();

// Implementation of the templates.

template <typename Stub, typename Request, typename Response>
absl::StatusOr<Response> Client::Call(UnaryRpc<Stub, Request, Response> rpc,
                                      Request request) const {
  if constexpr (requires { request.request_id(); }) {
    if (request.request_id().empty()) request.set_request_id(NewRequestId());
  }
  Stub stub(channel_);
  Response response;
  absl::Status status = Retry([&](Attempt& attempt) {
    return FromGrpc((stub.*rpc)(&attempt.context, request, &response));
  });
  if (!status.ok()) return status;
  return response;
}

template <typename Stub, typename Request, typename Response, typename Visit>
absl::Status Client::ForEachPage(UnaryRpc<Stub, Request, Response> rpc,
                                 Request request, Visit visit) const {
  if (request.page_size() == 0) request.set_page_size(kPageSize);
  do {
    absl::StatusOr<Response> page = Call(rpc, request);
    if (!page.ok()) return page.status();
    request.set_page_token(page->next_page_token());
    if (absl::Status status = visit(*page); !status.ok()) return status;
  } while (!request.page_token().empty());
  return absl::OkStatus();
}

template <typename Stub, typename Request, typename Response>
absl::StatusOr<Response> Client::List(UnaryRpc<Stub, Request, Response> rpc,
                                      Request request, int64_t limit) const {
  if (request.page_size() == 0 && limit > 0) {
    request.set_page_size(std::min(limit, kPageSize));
  }
  Response all;
  bool full = false;
  absl::Status status = ForEachPage(rpc, request, [&](const Response& page) {
    all.MergeFrom(page);
    full = limit > 0 && Truncate(all, limit);
    return full ? absl::CancelledError() : absl::OkStatus();
  });
  if (!status.ok() && !full) return status;
  all.clear_next_page_token();
  return all;
}

template <typename Stub, typename Request, typename Response, typename Visit>
absl::Status Client::Read(StreamRpc<Stub, Request, Response> rpc,
                          const Request& request, Visit visit) const {
  Stub stub(channel_);
  return Retry([&](Attempt& attempt) {
    const auto reader = (stub.*rpc)(&attempt.context, request);
    return Drain(*reader, attempt, [&](Response& response) {
      attempt.repeatable = false;
      return visit(response);
    });
  });
}

template <typename Stub, typename Request, typename Response>
absl::StatusOr<Response> Client::Send(
    SendRpc<Stub, Request, Response> rpc,
    const std::vector<Request>& requests) const {
  Stub stub(channel_);
  Response response;
  absl::Status status = Retry([&](Attempt& attempt) {
    const auto writer = (stub.*rpc)(&attempt.context, &response);
    for (const Request& request : requests) {
      if (!writer->Write(request)) break;  // Finish() says why.
    }
    writer->WritesDone();
    return FromGrpc(writer->Finish());
  });
  if (!status.ok()) return status;
  return response;
}

template <typename Response, typename Visit>
absl::Status Client::Drain(grpc::ClientReader<Response>& reader,
                           Attempt& attempt, Visit visit) {
  Response response;
  while (reader.Read(&response)) {
    if (absl::Status status = visit(response); !status.ok()) {
      attempt.context.TryCancel();
      reader.Finish();
      return status;
    }
  }
  return FromGrpc(reader.Finish());
}

}  // namespace himag::client

#endif  // HIMAG_CLIENT_H_
