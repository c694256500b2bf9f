// An HTTP/1.1 server whose requests are bounded in number, size and time.
// docs/server.md gives the bounds.

#ifndef HIMAG_SERVER_HTTP_SERVER_H_
#define HIMAG_SERVER_HTTP_SERVER_H_

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>

#include "server/http/message.h"

struct ssl_ctx_st;

namespace himag::http {

// Which threads answer a request. No lane waits for the work of another.
enum class Lane : uint8_t {
  kImmediate,  // The thread that moves all bytes, so the answer must not wait.
  kMetrics,
  kApi,
};

// How to answer a request. It is chosen from the request's line and headers
// alone, so a request can be refused before its body has come. No route takes a
// body, and the server discards any.
struct Route {
  Lane lane = Lane::kImmediate;
  std::function<Response(const Request&)> answer;
};

// A connection carries one request, and holds no thread while it waits for its
// client. When there are too many, the oldest that waits is dropped, so a new
// request always gets in.
class Server {
 public:
  struct Options {
    // Called on the thread that moves all bytes, so they must not wait.
    std::function<Route(const Request&)> route;
    std::function<void()> on_dropped;

    ssl_ctx_st* tls = nullptr;   // Null for no TLS. It must outlive the server.
    size_t max_connections = 0;  // At least 3.
  };

  // Starts its threads.
  explicit Server(Options options);
  // Waits for the answers being worked out. Clients get a moment to read.
  ~Server();

  // Takes over a connected socket. Returns once the connection has been
  // counted, so that sockets cannot pile up. Thread-safe.
  void Serve(int socket);

 private:
  class Connection;
  class Loop;

  std::unique_ptr<Loop> loop_;
};

}  // namespace himag::http

#endif  // HIMAG_SERVER_HTTP_SERVER_H_
