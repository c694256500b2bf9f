// The real programs, as benchmarks run them.

#ifndef HIMAG_BENCH_SUPPORT_PROCESSES_H_
#define HIMAG_BENCH_SUPPORT_PROCESSES_H_

#include <sys/types.h>

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "himag/client.h"

namespace himag::bench {

struct Site {
  std::string bin_dir;
  std::string scratch_dir;
};

// With a new scratch folder, which the caller must remove.
Site MakeSite();

struct Usage {
  double seconds = 0;
  double peak_megabytes = 0;
  std::string output_path;  // Holds its standard output until the next run.
};

// Runs a program so many times, and returns the least time and the most memory.
Usage RunProgram(const Site& site, std::vector<std::string> words, int runs);
// The same for `himag`.
Usage RunCommand(const Site& site, const std::vector<std::string>& arguments,
                 int runs);

// A himagd on loopback with a new store, for as long as this object lives.
class Daemon {
 public:
  explicit Daemon(const Site& site);
  Daemon(const Daemon&) = delete;
  Daemon& operator=(const Daemon&) = delete;
  ~Daemon();

  const client::Client& client() const { return *client_; }
  const std::string& address() const { return address_; }
  double PeakMegabytes() const;

  // These upload to the one graph.
  void Add(std::span<const v1::Post> posts) const;
  v1::Job AddAndRefresh(std::span<const v1::Post> posts) const;
  static constexpr std::string_view kGraph = "bench";

 private:
  std::string data_dir_;
  std::string address_;
  pid_t pid_ = 0;
  std::optional<client::Client> client_;
};

// How long a job ran.
double JobSeconds(const v1::Job& job);

}  // namespace himag::bench

#endif  // HIMAG_BENCH_SUPPORT_PROCESSES_H_
