// The HTTP port of himagd.

#ifndef HIMAG_SERVER_DAEMON_HTTP_SERVER_H_
#define HIMAG_SERVER_DAEMON_HTTP_SERVER_H_

#include <memory>
#include <thread>

#include "absl/status/statusor.h"
#include "server/backend.h"
#include "server/daemon/address.h"

namespace httplib {
class Server;
}

namespace himag {

// Serves on threads of its own until it is destroyed.
class HttpServer {
 public:
  // `backend` must outlive the server.
  static absl::StatusOr<std::unique_ptr<HttpServer>> Start(Address address,
                                                           Backend& backend);
  ~HttpServer();

  const Address& address() const { return address_; }  // With the real port.

 private:
  explicit HttpServer(Address address);

  Address address_;
  std::unique_ptr<httplib::Server> server_;
  std::jthread thread_;
};

}  // namespace himag

#endif  // HIMAG_SERVER_DAEMON_HTTP_SERVER_H_
