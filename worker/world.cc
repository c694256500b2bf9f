#include "worker/world.h"

#include <mpi.h>

#include <array>
#include <chrono>
#include <cstdlib>
#include <thread>

#include "util/status.h"

namespace himag::worker {
namespace {

constexpr int kGreeting = 0;
constexpr int kData = 1;

absl::Status Await(std::span<MPI_Request> requests, const World::Idle& idle) {
  while (true) {
    int done = 0;
    MPI_Testall(static_cast<int>(requests.size()), requests.data(), &done,
                MPI_STATUSES_IGNORE);
    if (done != 0) return absl::OkStatus();
    RETURN_IF_ERROR(idle());
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
}

}  // namespace

World::World() {
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
  MPI_Comm_size(MPI_COMM_WORLD, &size_);
}

World::~World() { MPI_Finalize(); }

void World::Abort() {
  MPI_Abort(MPI_COMM_WORLD, EXIT_FAILURE);
  std::_Exit(EXIT_FAILURE);
}

// NOLINTBEGIN(clang-analyzer-optin.mpi.MPI-Checker): it knows only MPI_Wait.
absl::Status World::MeetAll(const Idle& idle) {
  std::array<MPI_Request, 1> barrier{};
  MPI_Ibarrier(MPI_COMM_WORLD, barrier.data());
  return Await(barrier, idle);
}

absl::Status World::Meet(int other, const Idle& idle) {
  std::array<MPI_Request, 2> greetings{};
  MPI_Isend(nullptr, 0, MPI_BYTE, other, kGreeting, MPI_COMM_WORLD,
            &greetings.front());
  MPI_Irecv(nullptr, 0, MPI_BYTE, other, kGreeting, MPI_COMM_WORLD,
            &greetings.back());
  return Await(greetings, idle);
}
// NOLINTEND(clang-analyzer-optin.mpi.MPI-Checker)

void World::Broadcast(std::string& bytes) {
  int size = static_cast<int>(bytes.size());
  MPI_Bcast(&size, 1, MPI_INT, 0, MPI_COMM_WORLD);
  bytes.resize(size);
  MPI_Bcast(bytes.data(), size, MPI_BYTE, 0, MPI_COMM_WORLD);
}

void World::Send(int to, const std::string& bytes) {
  MPI_Send(bytes.data(), static_cast<int>(bytes.size()), MPI_BYTE, to, kData,
           MPI_COMM_WORLD);
}

std::string World::Receive(int from) {
  MPI_Status status;
  MPI_Probe(from, kData, MPI_COMM_WORLD, &status);
  int size = 0;
  MPI_Get_count(&status, MPI_BYTE, &size);
  std::string bytes(size, '\0');
  MPI_Recv(bytes.data(), size, MPI_BYTE, from, kData, MPI_COMM_WORLD,
           MPI_STATUS_IGNORE);
  return bytes;
}

std::vector<double> World::Gather(std::span<const double> values) const {
  const int count = static_cast<int>(values.size());
  std::vector<double> all(rank_ == 0 ? values.size() * size_ : 0);
  MPI_Gather(values.data(), count, MPI_DOUBLE, all.data(), count, MPI_DOUBLE, 0,
             MPI_COMM_WORLD);
  return all;
}

}  // namespace himag::worker
