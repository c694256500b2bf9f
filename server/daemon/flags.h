// The command line of himagd. Each flag can come from the environment too:
// --data-dir from HIMAGD_DATA_DIR.

#ifndef HIMAG_SERVER_DAEMON_FLAGS_H_
#define HIMAG_SERVER_DAEMON_FLAGS_H_

#include <chrono>
#include <string>
#include <variant>
#include <vector>

#include "server/base/log.h"
#include "server/base/options.h"
#include "server/daemon/address.h"
#include "server/daemon/tls.h"

namespace himag {

struct DaemonOptions {
  ServiceOptions service{.daemon = true};
  Address listen{"127.0.0.1", 7420};
  Address http_listen{"127.0.0.1", 7421};
  TlsFiles tls;
  bool allow_unauthenticated = false;
  std::vector<std::string> http_hosts;
  std::chrono::seconds drain_timeout{20};
  Severity log_level = Severity::kInfo;
  LogFormat log_format = LogFormat::kJson;
  // Variables of the environment that start with HIMAGD_ but name no flag.
  std::vector<std::string> unknown_variables;

  // Whether callers must show a token or a certificate.
  bool authenticates() const {
    return !service.tokens_file.empty() || !tls.client_ca.empty();
  }
};

// Returns the options or, having printed help or an error, an exit code.
std::variant<DaemonOptions, int> ParseFlags(int argc, char** argv);

}  // namespace himag

#endif  // HIMAG_SERVER_DAEMON_FLAGS_H_
