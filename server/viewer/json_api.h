// The JSON API: the RPCs that only read, under the names of their resources.
// docs/viewer.md lists the routes.

#ifndef HIMAG_SERVER_VIEWER_JSON_API_H_
#define HIMAG_SERVER_VIEWER_JSON_API_H_

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <memory>
#include <string>
#include <string_view>
#include <utility>

#include "absl/status/statusor.h"
#include "server/http/message.h"
#include "util/mutex.h"

namespace grpc {
class Channel;
}

namespace himag::viewer {

struct JsonRequest {
  std::string_view path;  // After "/api/v1/".
  http::Fields query;
  std::string authorization;  // The header, or empty.
};

// Thread-safe.
class JsonApi {
 public:
  explicit JsonApi(std::shared_ptr<grpc::Channel> channel)
      : channel_(std::move(channel)) {}

  // Makes the call that `request` stands for, and returns its reply as JSON.
  // The call is like any other, so the service checks the token and counts it.
  absl::StatusOr<std::string> Answer(const JsonRequest& request);

  // Refuses further calls, and waits for the others until `deadline`. It must
  // come before the server's Shutdown(): from then on, gRPC crashes if a call
  // starts on an in-process channel.
  void Close(std::chrono::system_clock::time_point deadline);
  bool closed() const { return closed_; }

 private:
  const std::shared_ptr<grpc::Channel> channel_;
  Mutex mutex_;
  std::condition_variable call_ended_;
  int calls_ GUARDED_BY(mutex_) = 0;
  std::atomic<bool> closed_ = false;  // Set under `mutex_`.
};

// The HTTP status and the body of a failure, as in AIP-193.
int HttpStatusOf(absl::StatusCode code);
std::string ErrorAsJson(int http_status, const absl::Status& status);

}  // namespace himag::viewer

#endif  // HIMAG_SERVER_VIEWER_JSON_API_H_
