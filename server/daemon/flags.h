// The command line of himagd.

#ifndef HIMAG_SERVER_DAEMON_FLAGS_H_
#define HIMAG_SERVER_DAEMON_FLAGS_H_

#include <string>
#include <variant>

#include "server/options.h"

namespace himag {

struct DaemonOptions {
  ServiceOptions service{.daemon = true};
  std::string listen = "127.0.0.1:7420";
  std::string http_listen = "127.0.0.1:7421";
};

// Returns the options or, having printed help or an error, an exit code.
std::variant<DaemonOptions, int> ParseFlags(int argc, char** argv);

}  // namespace himag

#endif  // HIMAG_SERVER_DAEMON_FLAGS_H_
