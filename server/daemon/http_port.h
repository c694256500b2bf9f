// The HTTP port of himagd: who may ask, the probes, the metrics and the viewer.

#ifndef HIMAG_SERVER_DAEMON_HTTP_PORT_H_
#define HIMAG_SERVER_DAEMON_HTTP_PORT_H_

#include <chrono>
#include <memory>
#include <optional>

#include "absl/status/statusor.h"
#include "server/backend.h"
#include "server/daemon/flags.h"
#include "server/daemon/grpc_port.h"
#include "server/daemon/listener.h"
#include "server/http/server.h"
#include "server/viewer/json_api.h"

namespace himag {

// Serves on threads of its own until it is destroyed.
class HttpPort {
 public:
  // `channel` reaches the API in this process. The other arguments must outlive
  // the port.
  static absl::StatusOr<std::unique_ptr<HttpPort>> Start(
      const DaemonOptions& options, Backend& backend, const GrpcPort& grpc_port,
      std::shared_ptr<grpc::Channel> channel);

  const Address& address() const { return listener_->address(); }

  // Makes /readyz and the JSON API fail from now on, and waits for that API's
  // calls until `deadline`. Call it before the gRPC server shuts down.
  void Drain(std::chrono::system_clock::time_point deadline) {
    api_.Close(deadline);
  }

 private:
  HttpPort(const DaemonOptions& options, Backend& backend,
           const GrpcPort& grpc_port, std::shared_ptr<grpc::Channel> channel)
      : options_(options),
        backend_(backend),
        grpc_port_(grpc_port),
        api_(std::move(channel)) {}

  http::Route RouteOf(const http::Request& request);
  http::Response Readiness() const;
  http::Response Scrape(const http::Request& request) const;

  const DaemonOptions& options_;
  Backend& backend_;
  const GrpcPort& grpc_port_;
  // Each of these uses those above it.
  viewer::JsonApi api_;
  std::shared_ptr<ssl_ctx_st> tls_;
  std::optional<http::Server> server_;
  std::unique_ptr<Listener> listener_;
};

}  // namespace himag

#endif  // HIMAG_SERVER_DAEMON_HTTP_PORT_H_
