// Addresses to listen on.

#ifndef HIMAG_SERVER_DAEMON_ADDRESS_H_
#define HIMAG_SERVER_DAEMON_ADDRESS_H_

#include <string>
#include <string_view>

#include "absl/status/statusor.h"

namespace himag {

struct Address {
  std::string host;  // An IPv6 address has no brackets here.
  int port = 0;      // 0 lets the system choose.

  // From HOST:PORT.
  static absl::StatusOr<Address> Parse(std::string_view text);
  std::string ToString() const;

  // Whether only this machine can reach it. Names are not resolved.
  bool IsLoopback() const;
};

}  // namespace himag

#endif  // HIMAG_SERVER_DAEMON_ADDRESS_H_
