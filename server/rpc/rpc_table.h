// The list of RPCs, to which each file in handlers/ adds its own. The files in
// proto/himag/v1 document them. A handler checks its request, delegates, and
// converts the result; it never sees gRPC.

#ifndef HIMAG_SERVER_RPC_RPC_TABLE_H_
#define HIMAG_SERVER_RPC_RPC_TABLE_H_

#include <google/protobuf/message.h>

#include <functional>
#include <string_view>
#include <vector>

#include "server/rpc/call.h"

namespace himag {

inline constexpr char kAdminService[] = "himag.v1.AdminService";
inline constexpr char kBackfillService[] = "himag.v1.BackfillService";
inline constexpr char kBriefingService[] = "himag.v1.BriefingService";
inline constexpr char kClusteringService[] = "himag.v1.ClusteringService";
inline constexpr char kGraphService[] = "himag.v1.GraphService";
inline constexpr char kScoreService[] = "himag.v1.ScoreService";
inline constexpr char kSnapshotService[] = "himag.v1.SnapshotService";

struct Rpc {
  enum Kind { kUnary, kServerStream, kClientStream };
  using Message = google::protobuf::Message;
  using Handler = std::function<absl::Status(const Call&, Receiver<Message>,
                                             Sender<Message>)>;

  std::string_view service;
  std::string_view method;
  Access access;  // What the caller's token must allow.
  Kind kind;
  Handler handler;
};

// The signature of a handler decides the kind of its RPC. The names of services
// and methods must be literals.
class RpcTable {
 public:
  template <typename Request, typename Response>
  void Add(std::string_view service, std::string_view method, Access access,
           absl::Status (*handler)(const Call&, const Request&, Response&)) {
    const auto run = [handler](const Call& call, Receiver<Message> receive,
                               Sender<Message> send) {
      Request request;
      Response response;
      RETURN_IF_ERROR(receive(request).status());
      RETURN_IF_ERROR(handler(call, request, response));
      return send(response);
    };
    rpcs_.push_back({service, method, access, Rpc::kUnary, run});
  }

  template <typename Request, typename Response>
  void Add(std::string_view service, std::string_view method, Access access,
           absl::Status (*handler)(const Call&, const Request&,
                                   Sender<Response>)) {
    const auto run = [handler](const Call& call, Receiver<Message> receive,
                               Sender<Message> send) {
      Request request;
      RETURN_IF_ERROR(receive(request).status());
      return handler(call, request, send);
    };
    rpcs_.push_back({service, method, access, Rpc::kServerStream, run});
  }

  template <typename Request, typename Response>
  void Add(std::string_view service, std::string_view method, Access access,
           absl::Status (*handler)(const Call&, Receiver<Request>, Response&)) {
    const auto run = [handler](const Call& call, Receiver<Message> receive,
                               Sender<Message> send) {
      Response response;
      RETURN_IF_ERROR(handler(call, receive, response));
      return send(response);
    };
    rpcs_.push_back({service, method, access, Rpc::kClientStream, run});
  }

  const std::vector<Rpc>& rpcs() const { return rpcs_; }

 private:
  using Message = Rpc::Message;

  std::vector<Rpc> rpcs_;
};

}  // namespace himag

#endif  // HIMAG_SERVER_RPC_RPC_TABLE_H_
