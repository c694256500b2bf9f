// What the service tells Prometheus. docs/server.md lists the metrics.

#ifndef HIMAG_SERVER_METRICS_H_
#define HIMAG_SERVER_METRICS_H_

#include <array>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <list>
#include <mutex>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "server/graphs/batch_warnings.h"

namespace himag {

class Backend;
namespace storage {
class JobRecord;
}

// The name of an RPC. The strings are literals, so label values are bounded.
struct RpcName {
  std::string_view service;
  std::string_view method;
  std::string_view type;  // "unary", "client_stream" or "server_stream".
};

using Counter = std::atomic<uint64_t>;

// A histogram. Thread-safe, without a lock.
struct Durations {
  static constexpr std::array kBounds = {0.0001, 0.0005, 0.001, 0.005, 0.01,
                                         0.05,   0.1,    0.5,   1.0,   5.0,
                                         10.0,   60.0,   300.0, 1800.0};

  void Add(std::chrono::nanoseconds time);

  std::array<Counter, kBounds.size() + 1> counts{};
  Counter nanoseconds = 0;
};

// The counters of one RPC, which a call reaches without a look-up.
struct RpcMetrics {
  explicit RpcMetrics(const RpcName& rpc) : name(rpc) {}

  const RpcName name;
  Counter started = 0;
  Counter received = 0;  // Messages.
  Counter sent = 0;
  std::array<Counter, 17> handled{};  // By status code.
  Durations durations;
};

// Connections that each port has closed for want of room.
struct DroppedConnections {
  Counter grpc = 0;
  Counter http = 0;
};

// Thread-safe.
class Metrics {
 public:
  // The result lasts as long as this does.
  RpcMetrics& AddRpc(const RpcName& rpc);
  void RecordJob(const storage::JobRecord& ended);
  DroppedConnections& dropped_connections() { return dropped_connections_; }
  void RecordWarning(BatchWarning::Kind kind);

  // These counters and the state of `backend`, in Prometheus's text format.
  std::string Text(Backend& backend) const;

 private:
  const std::chrono::system_clock::time_point start_ =
      std::chrono::system_clock::now();
  mutable std::mutex mutex_;
  std::list<RpcMetrics> rpcs_;
  std::array<Counter, 3> ended_jobs_{};  // Succeeded, failed and cancelled.
  Durations job_durations_;
  DroppedConnections dropped_connections_;
  std::array<Counter, BatchWarning::kNames.size()> batch_warnings_{};
};

// As the usual gRPC dashboards spell it, such as "NotFound".
const char* CodeName(absl::StatusCode code);

}  // namespace himag

#endif  // HIMAG_SERVER_METRICS_H_
