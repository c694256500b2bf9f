// TLS for both ports, from the same files.

#ifndef HIMAG_SERVER_DAEMON_TLS_H_
#define HIMAG_SERVER_DAEMON_TLS_H_

#include <memory>
#include <string>

#include "absl/status/statusor.h"

namespace grpc {
class ServerCredentials;
}
struct ssl_ctx_st;

namespace himag {

// Paths of files in PEM. The ports read the first two again and again.
struct TlsFiles {
  std::string cert;  // Empty for no TLS.
  std::string key;
  std::string client_ca;  // Set for mutual TLS.
};

// Fails, naming the file, unless all can be used.
absl::Status CheckTlsFiles(const TlsFiles& files);

std::shared_ptr<grpc::ServerCredentials> GrpcCredentials(const TlsFiles& files);

// The HTTP port's settings, or null without TLS. A client's certificate is
// verified but not demanded, since Kubernetes' probes have none. `files` must
// outlive the result.
absl::StatusOr<std::shared_ptr<ssl_ctx_st>> HttpTlsContext(
    const TlsFiles& files);

}  // namespace himag

#endif  // HIMAG_SERVER_DAEMON_TLS_H_
