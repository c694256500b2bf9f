#include "server/daemon/address.h"

#include <arpa/inet.h>

#include <charconv>
#include <cstdint>

#include "util/status.h"

namespace himag {

absl::StatusOr<Address> Address::Parse(std::string_view text) {
  const size_t colon = text.rfind(':');
  if (colon != std::string_view::npos && colon > 0) {
    std::string_view host = text.substr(0, colon);
    if (host.starts_with('[') && host.ends_with(']'))
      host = host.substr(1, host.size() - 2);
    uint16_t port = 0;
    const auto [end, error] =
        std::from_chars(text.begin() + colon + 1, text.end(), port);
    if (error == std::errc() && end == text.end())
      return Address{std::string(host), port};
  }
  return InvalidArgument("{} is not an address of the form HOST:PORT",
                         Quoted(text));
}

std::string Address::ToString() const {
  const bool is_ipv6 = host.find(':') != std::string::npos;
  return is_ipv6 ? fmt::format("[{}]:{}", host, port)
                 : fmt::format("{}:{}", host, port);
}

bool Address::IsLoopback() const {
  if (in_addr v4{}; inet_pton(AF_INET, host.c_str(), &v4) == 1) {
    return ntohl(v4.s_addr) >> 24 == IN_LOOPBACKNET;
  }
  if (in6_addr v6{}; inet_pton(AF_INET6, host.c_str(), &v6) == 1) {
    return IN6_IS_ADDR_LOOPBACK(&v6);
  }
  return host == "localhost";
}

}  // namespace himag
