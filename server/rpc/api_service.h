// Where gRPC meets the handlers.

#ifndef HIMAG_SERVER_RPC_API_SERVICE_H_
#define HIMAG_SERVER_RPC_API_SERVICE_H_

#include <google/protobuf/message.h>
#include <grpcpp/impl/service_type.h>

#include <functional>
#include <list>
#include <string>
#include <string_view>

#include "server/rpc/call.h"

namespace himag {

// The value of a call's `authorization` header, or nothing.
std::string_view AuthorizationOf(const grpc::ServerContextBase& context);

// Ends a call with `error`, from any thread, while its handler may be waiting.
void Abort(grpc::ServerContextBase& context, const absl::Status& error);

// A service of the API, put together from handlers. It stands in for the
// generated base class, for two reasons: every call passes one place, which
// checks its token, and a request that does not parse gets an error that names
// the field.
class ApiService : public grpc::Service {
 public:
  // `name` is the full name in the proto files. Like the names of methods, it
  // must be a literal. `backend` must outlive the service.
  ApiService(Backend& backend, std::string_view name)
      : backend_(backend), name_(name) {}

  std::string_view name() const { return name_; }

  template <typename Request, typename Response>
  void Add(std::string_view method, Access access,
           absl::Status (*handler)(const Call&, const Request&, Response&)) {
    AddUnary(method, access,
             [handler](const Call& call, Receiver<Message> receive,
                       Sender<Message> send) {
               Request request;
               Response response;
               RETURN_IF_ERROR(receive(request).status());
               RETURN_IF_ERROR(handler(call, request, response));
               return send(response);
             });
  }

  template <typename Request, typename Response>
  void Add(std::string_view method, Access access,
           absl::Status (*handler)(const Call&, const Request&,
                                   Sender<Response>)) {
    AddServerStream(method, access,
                    [handler](const Call& call, Receiver<Message> receive,
                              Sender<Message> send) {
                      Request request;
                      RETURN_IF_ERROR(receive(request).status());
                      return handler(call, request, send);
                    });
  }

  template <typename Request, typename Response>
  void Add(std::string_view method, Access access,
           absl::Status (*handler)(const Call&, Receiver<Request>, Response&)) {
    AddClientStream(method, access,
                    [handler](const Call& call, Receiver<Message> receive,
                              Sender<Message> send) {
                      Response response;
                      RETURN_IF_ERROR(handler(call, receive, response));
                      return send(response);
                    });
  }

 private:
  using Message = google::protobuf::Message;
  using Handler = std::function<absl::Status(const Call&, Receiver<Message>,
                                             Sender<Message>)>;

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
