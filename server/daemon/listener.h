// Accepting TCP connections, for both ports.

#ifndef HIMAG_SERVER_DAEMON_LISTENER_H_
#define HIMAG_SERVER_DAEMON_LISTENER_H_

#include <functional>
#include <memory>
#include <string_view>
#include <thread>
#include <vector>

#include "absl/status/statusor.h"
#include "server/daemon/address.h"

namespace himag {

// Accepts on a thread of its own. While that fails, as for want of descriptors,
// it keeps trying.
class Listener {
 public:
  // Takes over a connected socket, which does not block.
  using Receiver = std::function<void(int socket)>;

  // Listens on every address that the host stands for. Both 0.0.0.0 and :: mean
  // all addresses of IPv4 and, if the system has it, of IPv6. An error names
  // `flag`.
  static absl::StatusOr<std::unique_ptr<Listener>> Bind(const Address& address,
                                                        std::string_view flag);
  ~Listener();

  const Address& address() const { return address_; }  // With the real port.
  int socket() const { return sockets_.front(); }  // Open even after Stop().

  void Start(Receiver receiver);
  // Refuses further connections. Once it returns, the receiver is not called.
  void Stop();

 private:
  explicit Listener(Address address) : address_(std::move(address)) {}

  // Listens on all that `host` resolves to, and this machine has.
  absl::Status BindAll(const char* host);
  void Run(const std::stop_token& stop, const Receiver& receiver) const;

  Address address_;
  std::vector<int> sockets_;
  std::jthread thread_;
};

}  // namespace himag

#endif  // HIMAG_SERVER_DAEMON_LISTENER_H_
