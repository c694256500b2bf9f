#include "server/daemon/listener.h"

#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <climits>
#include <cstring>
#include <set>

#include "absl/cleanup/cleanup.h"
#include "server/base/log.h"
#include "util/status.h"

namespace himag {
namespace {

void SetOption(int socket, int level, int option, int value) {
  setsockopt(socket, level, option, &value, sizeof value);
}

in_port_t& PortOf(sockaddr& address) {
  if (address.sa_family == AF_INET6)
    return reinterpret_cast<sockaddr_in6&>(address).sin6_port;
  return reinterpret_cast<sockaddr_in&>(address).sin_port;
}

// Returns a socket that listens at `place`, and puts the real port there. Fails
// as ALREADY_EXISTS if the port is taken.
absl::StatusOr<int> Listen(addrinfo& place) {
  const int listening =
      socket(place.ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  if (listening < 0) return Unavailable("{}", std::strerror(errno));
  absl::Cleanup discard = [listening] { close(listening); };
  SetOption(listening, SOL_SOCKET, SO_REUSEADDR, 1);
  if (place.ai_family == AF_INET6)
    SetOption(listening, IPPROTO_IPV6, IPV6_V6ONLY, 0);
  if (bind(listening, place.ai_addr, place.ai_addrlen) != 0 ||
      listen(listening, INT_MAX) != 0 ||  // The longest queue allowed.
      getsockname(listening, place.ai_addr, &place.ai_addrlen) != 0) {
    if (errno == EADDRINUSE) return AlreadyExists("is it in use?");
    return Unavailable("{}", std::strerror(errno));
  }
  std::move(discard).Cancel();
  return listening;
}

// A load balancer's check can reset a connection before it is accepted. gRPC
// would log a warning for each.
bool HasPeer(int socket) {
  sockaddr_storage peer{};
  socklen_t size = sizeof peer;
  return getpeername(socket, reinterpret_cast<sockaddr*>(&peer), &size) == 0;
}

// Waits until some of `sockets` have a connection, and accepts one from each.
absl::Status Accept(std::vector<pollfd>& sockets,
                    const Listener::Receiver& receiver) {
  if (poll(sockets.data(), sockets.size(), -1) < 0 && errno != EINTR)
    return Unavailable("{}", std::strerror(errno));
  for (const pollfd& listening : sockets) {
    if ((listening.revents & POLLIN) == 0) continue;
    const int connected =
        accept4(listening.fd, nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC);
    if (connected < 0) {
      if (errno == EAGAIN || errno == ECONNABORTED) continue;  // It has gone.
      return Unavailable("{}", std::strerror(errno));
    }
    if (!HasPeer(connected)) {
      close(connected);
      continue;
    }
    SetOption(connected, IPPROTO_TCP, TCP_NODELAY, 1);
    try {
      receiver(connected);
    } catch (const std::exception& error) {
      return Unavailable("{}", error.what());
    }
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<std::unique_ptr<Listener>> Listener::Bind(
    const Address& address, std::string_view flag) {
  std::unique_ptr<Listener> listener(new Listener(address));
  const bool everywhere = address.host == "0.0.0.0" || address.host == "::";
  absl::Status status =
      listener->BindAll(everywhere ? "::" : address.host.c_str());
  if (everywhere && absl::IsUnavailable(status))
    status = listener->BindAll("0.0.0.0");
  if (status.ok()) return listener;
  return FailedPrecondition("cannot listen on {} ({}); {}", address.ToString(),
                            flag, MessageOf(status));
}

Listener::~Listener() {
  Stop();
  for (const int listening : sockets_) close(listening);
}

absl::Status Listener::BindAll(const char* host) {
  const addrinfo hints{.ai_socktype = SOCK_STREAM};
  addrinfo* places = nullptr;
  if (const int error = getaddrinfo(host, nullptr, &hints, &places); error != 0)
    return Unavailable("{}", gai_strerror(error));
  const absl::Cleanup release = [places] { freeaddrinfo(places); };
  absl::Status last_failure;
  std::set<std::string> seen;  // /etc/hosts can give an address twice.
  for (addrinfo* place = places; place != nullptr; place = place->ai_next) {
    const auto* bytes = reinterpret_cast<const char*>(place->ai_addr);
    if (!seen.emplace(bytes, place->ai_addrlen).second) continue;
    PortOf(*place->ai_addr) = htons(address_.port);
    const absl::StatusOr<int> listening = Listen(*place);
    if (absl::IsAlreadyExists(listening.status())) return listening.status();
    if (listening.ok()) {
      sockets_.push_back(*listening);
      address_.port = ntohs(PortOf(*place->ai_addr));
    } else {
      last_failure = listening.status();
    }
  }
  return sockets_.empty() ? last_failure : absl::OkStatus();
}

void Listener::Start(Receiver receiver) {
  thread_ =
      std::jthread([this, receiver = std::move(receiver)](
                       const std::stop_token& stop) { Run(stop, receiver); });
}

void Listener::Stop() {
  thread_.request_stop();
  // This also ends the thread's wait in poll().
  for (const int listening : sockets_) shutdown(listening, SHUT_RDWR);
  if (thread_.joinable()) thread_.join();
}

void Listener::Run(const std::stop_token& stop,
                   const Receiver& receiver) const {
  constexpr std::chrono::milliseconds kPause(100);
  std::vector<pollfd> sockets;
  sockets.reserve(sockets_.size());
  for (const int listening : sockets_) sockets.push_back({listening, POLLIN});
  bool failing = false;
  while (true) {
    const absl::Status status = Accept(sockets, receiver);
    if (stop.stop_requested()) return;
    if (!status.ok() && !failing) {
      Log(Severity::kError, "a port accepts no connections",
          {{"address", address_.ToString()}, {"error", MessageOf(status)}});
    } else if (status.ok() && failing) {
      Log(Severity::kInfo, "a port accepts connections again",
          {{"address", address_.ToString()}});
    }
    failing = !status.ok();
    if (failing) std::this_thread::sleep_for(kPause);
  }
}

}  // namespace himag
