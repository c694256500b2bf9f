// The gRPC port of himagd.

#ifndef HIMAG_SERVER_DAEMON_GRPC_PORT_H_
#define HIMAG_SERVER_DAEMON_GRPC_PORT_H_

#include <chrono>
#include <memory>

#include "absl/status/statusor.h"
#include "server/daemon/address.h"
#include "server/daemon/listener.h"
#include "server/metrics.h"

namespace grpc::experimental {
class ExternalConnectionAcceptor;
}

namespace himag {

// Accepts connections and hands them to gRPC. gRPC's own listener would take
// every descriptor, and then never accept again.
class GrpcPort {
 public:
  using Acceptor = grpc::experimental::ExternalConnectionAcceptor;

  // `acceptor` is that of a server that has started. It and `dropped`, which
  // counts the connections that found the port full, must outlive the port.
  static absl::StatusOr<std::unique_ptr<GrpcPort>> Start(const Address& address,
                                                         Acceptor& acceptor,
                                                         Counter& dropped);

  const Address& address() const { return listener_->address(); }

  // Whether a new connection would be dropped. Thread-safe.
  bool full() const;

  // Refuses further connections. Call it before the server shuts down.
  void Stop() { listener_->Stop(); }

 private:
  GrpcPort(Acceptor& acceptor, Counter& dropped)
      : acceptor_(acceptor), dropped_(dropped) {}

  void HandOver(int socket);  // On the listener's thread.

  Acceptor& acceptor_;
  Counter& dropped_;
  std::chrono::steady_clock::time_point next_warning_;
  std::unique_ptr<Listener> listener_;  // Last, so that it stops first.
};

}  // namespace himag

#endif  // HIMAG_SERVER_DAEMON_GRPC_PORT_H_
