// The only file that includes Boost.Asio and Boost.Beast, which compile slowly.

#include "server/http/server.h"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/packaged_task.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/ssl/stream.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/thread_pool.hpp>
#include <boost/asio/write.hpp>
#include <boost/beast/http/empty_body.hpp>
#include <boost/beast/http/parser.hpp>
#include <chrono>
#include <future>
#include <list>
#include <optional>
#include <thread>

namespace himag::http {
namespace {

namespace asio = boost::asio;
namespace beast = boost::beast::http;
using asio::ip::tcp;
using boost::system::error_code;
using std::chrono::seconds;

constexpr size_t kMaxLineBytes = 8 << 10;      // The method and the target.
constexpr size_t kMaxHeadBytes = 32 << 10;     // That line and the headers.
constexpr size_t kMaxUnsentBytes = 128 << 20;  // Of all responses together.
constexpr size_t kApiThreads = 16;

constexpr seconds kTimeToAsk(10);  // With the handshake of TLS.
constexpr seconds kTimeToAnswer(150);
constexpr seconds kTimeToRead(10);  // And a second for each kBytesPerSecond.
constexpr size_t kBytesPerSecond = 10'000;
constexpr seconds kTimeToHangUp(1);

Response Answer(const Route& route, const Request& request) {
  try {
    Response response = route.answer(request);
    response.CompressFor(request);
    return response;
  } catch (const std::bad_alloc&) {
    return Response::Text(503, "the server ran out of memory");
  } catch (const std::exception& error) {
    return Response::Text(500, error.what());
  }
}

}  // namespace

// The thread that moves the bytes of all connections, and the lanes' threads.
// Only the first of these touches the members, or any Connection.
class Server::Loop {
 public:
  explicit Loop(Options options);
  ~Loop();

  void Serve(int descriptor);  // For any other thread.

  // Has `request` answered, and the response sent on `connection`.
  void Dispatch(Request request, const std::shared_ptr<Connection>& connection);
  // Drops the oldest connections that wait for their clients, other than
  // `spared`, until the rest are within the bounds.
  void MakeRoom(const Connection& spared);
  void Forget(const Connection& closed);

  bool stopping() const { return stopping_; }

 private:
  struct Workers {
    explicit Workers(size_t count) : threads(count) {}

    asio::thread_pool threads;
    size_t requests = 0;  // Waiting or being answered.
  };

  void Run();

  const Options options_;
  asio::io_context io_;
  asio::executor_work_guard<asio::io_context::executor_type> keep_running_{
      io_.get_executor()};
  std::optional<asio::ssl::context> tls_;
  std::list<std::shared_ptr<Connection>> connections_;  // Oldest first.
  bool stopping_ = false;
  Workers metrics_workers_{1};
  Workers api_workers_{kApiThreads};
  std::thread thread_;
};

// One request and its response. Each stage has a deadline.
class Server::Connection : public std::enable_shared_from_this<Connection> {
 public:
  enum class Stage : uint8_t { kAsking, kAnswering, kSending, kClosed };

  Connection(Loop& loop, tcp::socket socket,
             std::optional<asio::ssl::context>& tls)
      : loop_(loop),
        socket_(std::move(socket)),
        timer_(socket_.get_executor()) {
    if (tls) tls_.emplace(socket_, *tls);
    parser_.header_limit(2 * kMaxHeadBytes);  // Parse() refuses before that.
    parser_.body_limit(UINT64_MAX);           // No body is parsed.
  }

  Stage stage() const { return stage_; }
  size_t unsent_bytes() const { return body_.size(); }

  void Start() {
    SetDeadline(kTimeToAsk);
    if (!tls_) return Read();
    tls_->async_handshake(asio::ssl::stream_base::server,
                          Then([this](size_t) { Read(); }));
  }

  // Does nothing if it is too late for a response.
  void Send(Response response) {
    if (stage_ != Stage::kAnswering) return;
    stage_ = Stage::kSending;
    const auto status = static_cast<beast::status>(response.status);
    head_ = response.Head(std::string(beast::obsolete_reason(status)));
    if (parser_.get().method() != beast::verb::head)
      body_ = std::move(response.body);
    SetDeadline(kTimeToRead + seconds(body_.size() / kBytesPerSecond));
    loop_.MakeRoom(*this);
    const std::array parts = {asio::buffer(head_), asio::buffer(body_)};
    const auto next = Then([this](size_t) { HangUp(); });
    if (tls_) return asio::async_write(*tls_, parts, next);
    asio::async_write(socket_, parts, next);
  }

  // Replaces the deadline of the stage.
  void SetDeadline(seconds time) {
    timer_.expires_after(loop_.stopping() ? kTimeToHangUp : time);
    timer_.async_wait([this, self = shared_from_this()](error_code) {
      if (timer_.expiry() > asio::steady_timer::clock_type::now()) return;
      if (stage_ != Stage::kAnswering) return Close();
      Send(Response::Text(504, "the answer took too long"));
    });
  }

  void Close() {
    stage_ = Stage::kClosed;
    error_code ignored;
    std::ignore = socket_.close(ignored);
    timer_.cancel();
    loop_.Forget(*this);
  }

 private:
  // What an operation on the socket calls when it ends. It closes the
  // connection after an error, and otherwise passes on the bytes moved.
  struct Completion {
    void operator()(error_code error, size_t bytes = 0) const {
      if (error || connection->stage_ == Stage::kClosed)
        return connection->Close();
      next(bytes);
    }

    std::shared_ptr<Connection> connection;
    std::function<void(size_t)> next;
  };

  Completion Then(std::function<void(size_t)> next) {
    return {shared_from_this(), std::move(next)};
  }

  void Read() {
    const auto next = Then([this](size_t bytes) { Parse(bytes); });
    if (tls_) return tls_->async_read_some(asio::buffer(chunk_), next);
    socket_.async_read_some(asio::buffer(chunk_), next);
  }

  // Takes `bytes` more of the request from `chunk_`.
  void Parse(size_t bytes) {
    head_.append(chunk_.data(), std::min(bytes, kMaxHeadBytes - head_.size()));
    if (std::min(head_.find('\n'), head_.size()) > kMaxLineBytes) {
      return Refuse(414, fmt::format("the request's line is over {} bytes",
                                     kMaxLineBytes));
    }
    error_code error;
    parsed_ += parser_.put(asio::buffer(head_) + parsed_, error);
    if (error && error != beast::error::need_more)
      return Refuse(400, "this is no HTTP request: " + error.message());
    if (parser_.is_header_done()) {
      stage_ = Stage::kAnswering;
      SetDeadline(kTimeToAnswer);
      return loop_.Dispatch(ParsedRequest(), shared_from_this());
    }
    if (head_.size() < kMaxHeadBytes) return Read();
    Refuse(431, fmt::format("the request's headers are over {} bytes",
                            kMaxHeadBytes));
  }

  Request ParsedRequest() {
    const auto& parsed = parser_.get();
    Request request{.method = std::string(parsed.method_string())};
    request.SetTarget(std::string(parsed.target()));
    for (const auto& header : parsed)
      request.headers.emplace_back(header.name_string(), header.value());
    request.has_client_certificate =
        tls_ && SSL_get0_peer_certificate(tls_->native_handle()) != nullptr;
    return request;
  }

  void Refuse(int status, std::string_view reason) {
    stage_ = Stage::kAnswering;
    Send(Response::Text(status, reason));
  }

  // Closing a socket that has unread bytes resets the connection, and the
  // client may lose the response. So this lets the client close first.
  void HangUp() {
    std::string().swap(body_);
    SetDeadline(kTimeToHangUp);
    const auto end = [this, self = shared_from_this()](error_code error) {
      std::ignore = socket_.shutdown(tcp::socket::shutdown_send, error);
      Discard();
    };
    if (tls_) return tls_->async_shutdown(end);
    end({});
  }

  void Discard() {
    socket_.async_read_some(asio::buffer(chunk_),
                            Then([this](size_t) { Discard(); }));
  }

  Loop& loop_;
  tcp::socket socket_;
  std::optional<asio::ssl::stream<tcp::socket&>> tls_;
  asio::steady_timer timer_;
  Stage stage_ = Stage::kAsking;
  std::array<char, 4096> chunk_{};
  beast::request_parser<beast::empty_body> parser_;
  std::string head_;   // Of the request, and then of the response.
  size_t parsed_ = 0;  // How much of the request's head the parser has taken.
  std::string body_;   // Of the response.
};

Server::Loop::Loop(Options options) : options_(std::move(options)) {
  if (options_.tls != nullptr) {
    SSL_CTX_up_ref(options_.tls);  // Asio frees what it is given.
    tls_.emplace(options_.tls);
  }
  // Asio opens its own descriptors for the first timer or socket. By the first
  // connection there might be none left.
  const asio::steady_timer first(io_);
  thread_ = std::thread([this] { Run(); });
}

Server::Loop::~Loop() {
  asio::post(io_, [this] {
    stopping_ = true;
    for (const auto& connection : std::list(connections_)) {
      connection->SetDeadline(kTimeToHangUp);
      if (connection->stage() == Connection::Stage::kAsking)
        connection->Close();
    }
    keep_running_.reset();
  });
  thread_.join();
}

void Server::Loop::Run() {
  while (!io_.stopped()) {
    try {
      io_.run();
    } catch (const std::bad_alloc&) {
      options_.on_dropped();  // Its deadline closes the connection that failed.
    }
  }
}

void Server::Loop::Serve(int descriptor) {
  tcp::socket socket(io_);
  error_code error;
  std::ignore = socket.assign(tcp::v6(), descriptor,
                              error);  // Asio never uses the family.
  if (error) {
    close(descriptor);
    return;
  }
  std::packaged_task<void()> admit([this, &socket] {
    const auto connection =
        std::make_shared<Connection>(*this, std::move(socket), tls_);
    connections_.push_back(connection);
    MakeRoom(*connection);
    connection->Start();
  });
  asio::post(io_, std::move(admit)).get();
}

void Server::Loop::Dispatch(Request request,
                            const std::shared_ptr<Connection>& connection) {
  Route route = options_.route(request);
  if (route.lane == Lane::kImmediate)
    return connection->Send(Answer(route, request));
  Workers& workers = route.lane == Lane::kApi ? api_workers_ : metrics_workers_;
  // Each of the two lanes may hold a third of the connections, which leaves a
  // third that MakeRoom() can drop.
  if (workers.requests >= options_.max_connections / 3) {
    return connection->Send(
        Response::Text(503, "too many requests are waiting; try again"));
  }
  // Weak, so that a worker never destroys a connection, and can tell that its
  // deadline has passed.
  const std::weak_ptr<Connection> asker = connection;
  asio::post(workers.threads, [this, &workers, asker, route = std::move(route),
                               request = std::move(request)] {
    Response response;
    if (!asker.expired()) response = Answer(route, request);
    asio::post(io_, [&workers, asker, done = std::move(response)]() mutable {
      --workers.requests;
      if (const auto waiting = asker.lock()) waiting->Send(std::move(done));
    });
  });
  ++workers.requests;
}

void Server::Loop::MakeRoom(const Connection& spared) {
  size_t unsent = 0;
  for (const auto& connection : connections_)
    unsent += connection->unsent_bytes();
  auto next = connections_.begin();
  while (next != connections_.end()) {
    const bool too_many = connections_.size() > options_.max_connections;
    if (!too_many && unsent <= kMaxUnsentBytes) return;
    const std::shared_ptr<Connection> oldest = *next;
    ++next;  // Before Close() takes `oldest` off the list.
    const bool waits_for_client =
        oldest->stage() != Connection::Stage::kAnswering;
    const bool helps = too_many || oldest->unsent_bytes() > 0;
    if (oldest.get() == &spared || !waits_for_client || !helps) continue;
    unsent -= oldest->unsent_bytes();
    oldest->Close();
    options_.on_dropped();
  }
}

void Server::Loop::Forget(const Connection& closed) {
  connections_.remove_if([&closed](const auto& connection) {
    return connection.get() == &closed;
  });
}

Server::Server(Options options)
    : loop_(std::make_unique<Loop>(std::move(options))) {}

Server::~Server() = default;

void Server::Serve(int socket) { loop_->Serve(socket); }

}  // namespace himag::http
