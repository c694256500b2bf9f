// himag-worker: one rank of a backfill. docs/backfill.md is its manual.

#include <sys/resource.h>

#include <array>
#include <cstdio>
#include <cstdlib>
#include <new>

#include "client/command/frame/session.h"
#include "util/openssl.h"
#include "worker/rank.h"

namespace himag::worker {
namespace {

using command::Note;
using command::Session;

constexpr int kBadUsage = 2;
constexpr int64_t kMostThreads = 1024;

// Edges, processor seconds and peak bytes.
using Figures = std::array<double, 3>;

Figures FiguresOf(const RankResult& result) {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return {static_cast<double>(result.joined_edges), result.cpu_seconds,
          static_cast<double>(usage.ru_maxrss) * 1024};
}

absl::Status PrintFigures(const Session& session, std::span<const double> all) {
  files::RowPrinter printer =
      session.Printer({"rank", "edges", "cpu_seconds", "peak_bytes"});
  for (int rank = 0; !all.empty();
       ++rank, all = all.subspan(Figures().size())) {
    printer.Integer(rank)
        .Integer(static_cast<int64_t>(all[0]))
        .Number(all[1])
        .Integer(static_cast<int64_t>(all[2]));
  }
  return printer.Finish();
}

class Worker final : public command::Command {
 public:
  explicit Worker(const command::Flags& flags) {
    flags.Text("--graph", "GRAPH", graph_, "The graph of posts to backfill")
        .Required();
    flags.Text("--clustering", "NAME", clustering_,
               "Which of its clusterings [default]");
    flags.Count("--threads", threads_, "The threads of each rank [1]");
  }

  absl::Status Run(Session& session) override {
    if (threads_ < 1 || threads_ > kMostThreads)
      return InvalidArgument("--threads must be from 1 to {}", kMostThreads);
    KeepOpenSslAtExit();  // Before MPI's plug-ins can use it.
    const World world;
    absl::Status status;
    try {
      status = RunIn(world, session);
    } catch (const std::bad_alloc&) {
      status = ResourceExhausted("out of memory");
    }
    if (status.ok() || world.size() == 1) return status;
    // The others may be waiting for this rank, so it cannot just leave.
    Note(fmt::format("himag-worker: rank {}: {}", world.rank(),
                     command::Explain(status)));
    World::Abort();
  }

 private:
  absl::Status RunIn(const World& world, Session& session) const {
    std::unique_ptr<RemoteJob> job;
    if (world.rank() == 0) {
      ASSIGN_OR_RETURN(client::Client client, session.Connect());
      ASSIGN_OR_RETURN(
          job, RemoteJob::Start(std::move(client),
                                client::ClusteringName(graph_, clustering_)));
      Note(fmt::format("Started {} with {}.", job->name(),
                       command::Counted(world.size(), "rank")));
    }
    ASSIGN_OR_RETURN(const RankResult result,
                     RunRank(world, job.get(), static_cast<int>(threads_)));
    RETURN_IF_ERROR(World::MeetAll(absl::OkStatus));
    const std::vector<double> figures = world.Gather(FiguresOf(result));
    if (job == nullptr) return absl::OkStatus();

    ASSIGN_OR_RETURN(const v1::Job done, job->Commit(result.graph));
    Note(fmt::format(
        "Published {}, from {}.", done.snapshot(),
        command::Counted(done.work().touched_edge_count(), "essential edge")));
    return PrintFigures(session, figures);
  }

  std::string graph_;
  std::string clustering_{client::kDefaultClustering};
  int64_t threads_ = 1;
};

int Main(int argc, char** argv) {
  command::CommandLine line(
      "Links the posts of a graph on all ranks of an MPI job, and has the "
      "server publish the clusters. Start it with mpirun.",
      HIMAG_VERSION);
  Session session(line.global_flags());
  line.AddSole<Worker>("himag-worker");
  const absl::StatusOr<command::Command*> worker = line.Parse(argc, argv);
  if (!worker.ok()) {
    Note(fmt::format("himag-worker: {}; --help says more",
                     MessageOf(worker.status())));
    return kBadUsage;
  }
  const absl::Status status =
      *worker != nullptr ? (*worker)->Run(session) : absl::OkStatus();
  if (status.ok()) return EXIT_SUCCESS;
  Note("himag-worker: " + command::Explain(status));
  return EXIT_FAILURE;
}

}  // namespace
}  // namespace himag::worker

int main(int argc, char** argv) { return himag::worker::Main(argc, argv); }
