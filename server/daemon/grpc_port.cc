#include "server/daemon/grpc_port.h"

#include <grpcpp/server_builder.h>
#include <grpcpp/support/byte_buffer.h>
#include <unistd.h>

#include "server/base/log.h"
#include "server/daemon/descriptors.h"
#include "util/status.h"

namespace himag {

absl::StatusOr<std::unique_ptr<GrpcPort>> GrpcPort::Start(
    const Address& address, Acceptor& acceptor, Counter& dropped) {
  std::unique_ptr<GrpcPort> port(new GrpcPort(acceptor, dropped));
  ASSIGN_OR_RETURN(port->listener_, Listener::Bind(address, "--listen"));
  port->listener_->Start(
      [self = port.get()](int socket) { self->HandOver(socket); });
  return port;
}

bool GrpcPort::full() const {
  const int copy = CopyToUpperDescriptor(listener_->socket());
  if (copy >= 0) close(copy);
  return copy < 0;
}

void GrpcPort::HandOver(int socket) {
  Acceptor::NewConnectionParameters connection;
  connection.fd = CopyToUpperDescriptor(socket);
  close(socket);
  if (connection.fd >= 0) return acceptor_.HandleNewConnection(&connection);
  ++dropped_;
  const auto now = std::chrono::steady_clock::now();
  if (now < next_warning_) return;
  next_warning_ = now + std::chrono::minutes(1);
  Log(Severity::kWarning, "the gRPC port is full",
      {{"error", "close idle connections, or raise ulimit -n"}});
}

}  // namespace himag
