// What needs routes that himagd does not have: ones that hang, throw, or answer
// with a great deal. tests/e2e/test_ports.py has the rest.

#include "server/http/server.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <future>
#include <list>
#include <string>

namespace himag::http {
namespace {

using testing::EndsWith;
using testing::StartsWith;

constexpr size_t kLargeBytes = 50 << 20;

// A client that has sent a GET.
class Client {
 public:
  Client(Server& server, const std::string& path) {
    std::array<int, 2> ends{};
    EXPECT_EQ(socketpair(AF_UNIX, SOCK_STREAM, 0, ends.data()), 0);
    socket_ = ends[0];
    const std::string request = "GET " + path + " HTTP/1.1\r\n\r\n";
    EXPECT_EQ(write(socket_, request.data(), request.size()),
              std::ssize(request));
    server.Serve(ends[1]);
  }
  Client(const Client&) = delete;
  Client& operator=(const Client&) = delete;
  ~Client() { close(socket_); }

  void AwaitFirstByte() const {
    char byte = 0;
    EXPECT_EQ(recv(socket_, &byte, 1, MSG_PEEK), 1);
  }

  std::string ReadAll() const {
    std::string all;
    std::array<char, 1 << 16> chunk{};
    while (true) {
      const ssize_t count = read(socket_, chunk.data(), chunk.size());
      if (count <= 0) return all;
      all.append(chunk.data(), count);
    }
  }

 private:
  int socket_ = -1;
};

class HttpServerTest : public testing::Test {
 protected:
  static constexpr size_t kConnections = 60;

  Route RouteOf(const Request& request) {
    const auto ok = [](const Request&) { return Response::Text(200, "ok"); };
    if (request.path == "/probe") return {Lane::kImmediate, ok};
    if (request.path == "/metrics") return {Lane::kMetrics, ok};
    return {Lane::kApi, [this, ok](const Request& asked) {
              if (asked.path == "/throw") throw std::bad_alloc();
              if (asked.path == "/large")
                return Response{.body = std::string(kLargeBytes, 'x')};
              released.wait();
              return ok(asked);
            }};
  }

  std::promise<void> release;
  const std::shared_future<void> released = release.get_future();
  std::atomic<int> dropped = 0;
  Server server{{.route = std::bind_front(&HttpServerTest::RouteOf, this),
                 .on_dropped = [this] { ++dropped; },
                 .max_connections = kConnections}};
};

TEST_F(HttpServerTest, SlowCallsDelayNeitherProbesNorMetrics) {
  std::list<Client> slow;
  for (size_t i = 0; i < 2 * kConnections; ++i)
    slow.emplace_back(server, "/slow");
  EXPECT_THAT(Client(server, "/probe").ReadAll(), EndsWith("\r\n\r\nok\n"));
  EXPECT_THAT(Client(server, "/metrics").ReadAll(), EndsWith("\r\n\r\nok\n"));
  EXPECT_THAT(Client(server, "/slow").ReadAll(), StartsWith("HTTP/1.1 503"));

  release.set_value();
  size_t answered = 0;
  for (const Client& client : slow)
    answered += client.ReadAll().starts_with("HTTP/1.1 200");
  EXPECT_EQ(answered, kConnections / 3);
  EXPECT_THAT(Client(server, "/slow").ReadAll(), StartsWith("HTTP/1.1 200"));
}

TEST_F(HttpServerTest, UnreadResponsesAreBounded) {
  std::list<Client> stalled;
  for (int i = 0; i < 3; ++i)
    stalled.emplace_back(server, "/large").AwaitFirstByte();
  EXPECT_EQ(dropped, 1);
  EXPECT_LT(stalled.front().ReadAll().size(), kLargeBytes);
  EXPECT_GT(stalled.back().ReadAll().size(), kLargeBytes);
}

TEST_F(HttpServerTest, AnAnswerThatRunsOutOfMemoryIsRefused) {
  EXPECT_THAT(Client(server, "/throw").ReadAll(), StartsWith("HTTP/1.1 503"));
}

}  // namespace
}  // namespace himag::http
