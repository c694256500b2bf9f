// Where gRPC meets the handlers.

#ifndef HIMAG_SERVER_RPC_API_SERVICE_H_
#define HIMAG_SERVER_RPC_API_SERVICE_H_

#include <grpcpp/impl/service_type.h>

#include <list>
#include <string>
#include <string_view>

#include "server/rpc/rpc_table.h"

namespace himag {

// The value of a call's `authorization` header, or nothing.
std::string_view AuthorizationOf(const grpc::ServerContextBase& context);

// Ends a call with `error`, from any thread, while its handler may be waiting.
void Abort(grpc::ServerContextBase& context, const absl::Status& error);

// A service of the API, put together from handlers. It stands in for the
// generated base class, for two reasons: every call passes one place, which
// checks its token, and a request that does not parse gets an error that names
// the field.
//
// That takes grpc::internal, as generated code does. The generated synchronous
// services parse a request before any of our code sees it. The public generic
// services give the bytes, but are only asynchronous, so handlers that block
// would need threads and flow control of our own; and reflection does not list
// what they serve.
class ApiService : public grpc::Service {
 public:
  // `name` is the full name in the proto files. Like the names of methods, it
  // must be a literal. `backend` must outlive the service.
  ApiService(Backend& backend, std::string_view name)
      : backend_(backend), name_(name) {}

  std::string_view name() const { return name_; }

  void Add(const Rpc& rpc);

 private:
  using Handler = Rpc::Handler;

  void AddUnary(std::string_view method, Access access, Handler handler);
  void AddServerStream(std::string_view method, Access access, Handler handler);
  void AddClientStream(std::string_view method, Access access, Handler handler);
  void Register(std::string_view method,
                grpc::internal::RpcMethod::RpcType type,
                grpc::internal::MethodHandler* handler);

  // Admits the caller, runs `handle`, records the call, and converts its
  // status.
  grpc::Status Serve(RpcMetrics& rpc, Access access,
                     grpc::ServerContext& context,
                     absl::FunctionRef<absl::Status(const Call&)> handle);
  // The same, for a call that is one of the backend's streams.
  grpc::Status ServeStream(
      RpcMetrics& rpc, Access access, grpc::ServerContext& context,
      absl::FunctionRef<absl::Status(const Call&, Streams::Stream&)> handle);

  Backend& backend_;
  const std::string_view name_;
  std::list<std::string> paths_;  // gRPC keeps pointers to them.
};

}  // namespace himag

#endif  // HIMAG_SERVER_RPC_API_SERVICE_H_
