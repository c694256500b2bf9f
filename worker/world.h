// The ranks of an MPI job.

#ifndef HIMAG_WORKER_WORLD_H_
#define HIMAG_WORKER_WORLD_H_

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/status.h"

namespace himag::worker {

// One for each process, and only for its main thread. A failure of MPI, or of
// any rank, ends all ranks.
class World {
 public:
  // Called often while this rank waits for another. An error ends the wait.
  using Idle = std::function<absl::Status()>;

  World();
  World(const World&) = delete;
  World& operator=(const World&) = delete;
  ~World();

  int rank() const { return rank_; }
  int size() const { return size_; }

  // Ends all ranks as a failure.
  [[noreturn]] static void Abort();

  // MPI spins while it waits, which takes a core from a rank that still works.
  // So ranks first meet through MeetAll() or Meet(), which sleep.
  static absl::Status MeetAll(const Idle& idle);
  static absl::Status Meet(int other, const Idle& idle);

  // From rank 0 to all.
  static void Broadcast(std::string& bytes);
  static void Send(int to, const std::string& bytes);
  static std::string Receive(int from);

  // On rank 0, the `values` of all ranks, one rank after the other.
  std::vector<double> Gather(std::span<const double> values) const;

 private:
  int rank_ = 0;
  int size_ = 1;
};

}  // namespace himag::worker

#endif  // HIMAG_WORKER_WORLD_H_
