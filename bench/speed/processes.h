// The real programs, as benchmarks run them.

#ifndef HIMAG_BENCH_SPEED_PROCESSES_H_
#define HIMAG_BENCH_SPEED_PROCESSES_H_

#include <sys/types.h>

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "bench/speed/suite.h"
#include "himag/client.h"

namespace himag::bench {

struct Usage {
  double seconds = 0;
  double peak_megabytes = 0;
  std::string output_path;  // Holds its standard output until the next run.
};

// Runs `himag` so many times, and returns the least time and the most memory.
Usage RunCommand(const Suite& suite, const std::vector<std::string>& arguments,
                 int runs);

// A himagd on loopback with a new store, for as long as this object lives.
class Daemon {
 public:
  explicit Daemon(const Suite& suite);
  Daemon(const Daemon&) = delete;
  Daemon& operator=(const Daemon&) = delete;
  ~Daemon();

  const client::Client& client() const { return *client_; }

  // Uploads to the one graph, and refreshes it.
  v1::Job AddAndRefresh(std::span<const v1::Post> posts) const;
  static constexpr std::string_view kGraph = "bench";

 private:
  std::string data_dir_;
  pid_t pid_ = 0;
  std::optional<client::Client> client_;
};

}  // namespace himag::bench

#endif  // HIMAG_BENCH_SPEED_PROCESSES_H_
