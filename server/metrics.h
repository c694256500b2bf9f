// What the service tells Prometheus. docs/server.md lists the metrics.

#ifndef HIMAG_SERVER_METRICS_H_
#define HIMAG_SERVER_METRICS_H_

#include <chrono>
#include <memory>
#include <string>
#include <string_view>

#include "absl/status/status.h"

namespace himag {

namespace storage {
class JobRecord;
}

// The name of an RPC. The strings are literals, so label values are bounded.
struct RpcName {
  std::string_view service;
  std::string_view method;
  std::string_view type;  // "unary", "client_stream" or "server_stream".
};

// Thread-safe.
class Metrics {
 public:
  Metrics();
  ~Metrics();

  void RecordCall(const RpcName& rpc, absl::StatusCode code,
                  std::chrono::duration<double> time);
  void RecordJob(const storage::JobRecord& ended);

  // In Prometheus's text format.
  std::string Text() const;

 private:
  struct Families;

  std::unique_ptr<Families> families_;
};

}  // namespace himag

#endif  // HIMAG_SERVER_METRICS_H_
