// What the service tells Prometheus. docs/server.md lists the metrics.

#ifndef HIMAG_SERVER_METRICS_H_
#define HIMAG_SERVER_METRICS_H_

#include <prometheus/histogram.h>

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

// An empty histogram of durations, in seconds.
prometheus::Histogram SecondsHistogram();

// The counters of one RPC, which a call reaches without a look-up.
struct RpcMetrics {
  explicit RpcMetrics(const RpcName& rpc) : name(rpc) {}

  const RpcName name;
  Counter started = 0;
  Counter received = 0;  // Messages.
  Counter sent = 0;
  std::array<Counter, 17> handled{};  // By status code.
  prometheus::Histogram seconds = SecondsHistogram();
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
  prometheus::Histogram job_seconds_ = SecondsHistogram();
  DroppedConnections dropped_connections_;
  std::array<Counter, BatchWarning::kNames.size()> batch_warnings_{};
};

// As the usual gRPC dashboards spell it, such as "NotFound".
const char* CodeName(absl::StatusCode code);

}  // namespace himag

#endif  // HIMAG_SERVER_METRICS_H_
