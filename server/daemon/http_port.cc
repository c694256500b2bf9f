#include "server/daemon/http_port.h"

#include <arpa/inet.h>

#include <algorithm>

#include "absl/strings/match.h"
#include "server/daemon/descriptors.h"
#include "server/viewer/viewer.h"
#include "util/status.h"

namespace himag {
namespace {

using http::Request;
using http::Response;

http::Route Immediately(Response response) {
  return {http::Lane::kImmediate, [response = std::move(response)](
                                      const Request&) { return response; }};
}

// A web page can read a server that has no authentication, by pointing a name
// of its own at it. It cannot do that with a number, or with a name of ours.
bool HasOurHost(const DaemonOptions& options, const Request& request) {
  const std::string header = request.Header("Host");
  absl::StatusOr<Address> address = Address::Parse(header);
  if (!address.ok()) address = Address::Parse(header + ":80");
  if (!address.ok()) return header.empty();
  const auto is_host = [&](const std::string& name) {
    return absl::EqualsIgnoreCase(name, address->host);
  };
  in6_addr number{};
  return inet_pton(AF_INET, address->host.c_str(), &number) == 1 ||
         inet_pton(AF_INET6, address->host.c_str(), &number) == 1 ||
         is_host("localhost") ||
         std::ranges::any_of(options.http_hosts, is_host);
}

// Why `request` may not go on to any route, if so. Routes check tokens.
std::string_view Objection(const DaemonOptions& options,
                           const Request& request) {
  if (request.path == "/livez" || request.path == "/readyz") return {};
  if (!options.tls.client_ca.empty() && !request.has_client_certificate) {
    return "this server needs a client certificate";
  }
  if (!options.authenticates() && !HasOurHost(options, request)) {
    return "without authentication, this server answers only to localhost, to "
           "addresses, and to the names in --http-host";
  }
  return {};
}

}  // namespace

absl::StatusOr<std::unique_ptr<HttpPort>> HttpPort::Start(
    const DaemonOptions& options, Backend& backend, const GrpcPort& grpc_port,
    std::shared_ptr<grpc::Channel> channel) {
  std::unique_ptr<HttpPort> port(
      new HttpPort(options, backend, grpc_port, std::move(channel)));
  HttpPort& self = *port;
  ASSIGN_OR_RETURN(self.tls_, HttpTlsContext(options.tls));
  ASSIGN_OR_RETURN(self.listener_,
                   Listener::Bind(options.http_listen, "--http-listen"));
  Counter& dropped = backend.metrics().dropped_connections().http;
  self.server_.emplace(http::Server::Options{
      .route =
          [&self](const Request& request) { return self.RouteOf(request); },
      .on_dropped = [&dropped] { ++dropped; },
      .tls = self.tls_.get(),
      .max_connections = MaxHttpConnections()});
  self.listener_->Start([&self](int socket) { self.server_->Serve(socket); });
  return port;
}

http::Route HttpPort::RouteOf(const Request& request) {
  if (const std::string_view objection = Objection(options_, request);
      !objection.empty()) {
    return Immediately(Response::Text(403, objection));
  }
  if (request.method != "GET" && request.method != "HEAD")
    return Immediately(viewer::RefuseWrite());
  if (request.path == "/livez") return Immediately(Response::Text(200, "ok"));
  if (request.path == "/readyz") return Immediately(Readiness());
  if (request.path == "/metrics")
    return {http::Lane::kMetrics, std::bind_front(&HttpPort::Scrape, this)};
  return viewer::RouteOf(request, api_);
}

Response HttpPort::Readiness() const {
  if (api_.closed()) return Response::Text(503, "stopping");
  if (grpc_port_.full()) return Response::Text(503, "the gRPC port is full");
  // A store that takes no writes still serves reads, so it stays in service.
  const bool writable = backend_.database().fault().ok();
  return Response::Text(200, writable ? "ok" : "read-only");
}

Response HttpPort::Scrape(const Request& request) const {
  const auto grant =
      backend_.authenticator().Admit(request.Header("Authorization"));
  if (!grant.ok()) {
    Response refusal = Response::Text(401, MessageOf(grant.status()));
    refusal.headers.emplace_back("WWW-Authenticate", "Bearer");
    return refusal;
  }
  if (const absl::Status all = (*grant)->PermitAllGraphs(); !all.ok())
    return Response::Text(403, MessageOf(all));
  return {200, "text/plain; version=0.0.4; charset=utf-8",
          backend_.metrics().Text(backend_)};
}

}  // namespace himag
