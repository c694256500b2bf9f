#include "server/daemon/http_server.h"

#include <httplib.h>

#include "util/status.h"

namespace himag {

HttpServer::HttpServer(Address address)
    : address_(std::move(address)),
      server_(std::make_unique<httplib::Server>()) {}

absl::StatusOr<std::unique_ptr<HttpServer>> HttpServer::Start(
    Address address, Backend& backend) {
  std::unique_ptr<HttpServer> http(new HttpServer(std::move(address)));
  httplib::Server& server = *http->server_;
  server.Get("/metrics",
             [&backend](const httplib::Request&, httplib::Response& response) {
               response.set_content(backend.metrics().Text(),
                                    "text/plain; version=0.0.4; charset=utf-8");
             });

  // The default, SO_REUSEPORT, would let a second server share the port.
  server.set_socket_options([](int socket) {
    const int yes = 1;
    setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
  });
  Address& bound = http->address_;
  const int port = bound.port == 0 ? server.bind_to_any_port(bound.host)
                   : server.bind_to_port(bound.host, bound.port) ? bound.port
                                                                 : -1;
  if (port < 0) {
    return FailedPrecondition(
        "cannot listen on {} (--http-listen); is it in use?", bound.ToString());
  }
  bound.port = port;
  http->thread_ = std::jthread([&server] { server.listen_after_bind(); });
  while (!server.is_running()) std::this_thread::yield();  // Or stop() is lost.
  return http;
}

HttpServer::~HttpServer() { server_->stop(); }

}  // namespace himag
