#include "worker/rank.h"

#include <atomic>
#include <ctime>

#include "server/rpc/messages/backfill_messages.h"
#include "util/status.h"

namespace himag::worker {
namespace {

template <typename Message>
absl::StatusOr<Message> Parse(const std::string& bytes) {
  Message message;
  if (message.ParseFromString(bytes)) return message;
  return DataLoss("another rank has sent a malformed message");
}

// The server sends the task once, however many ranks there are.
absl::StatusOr<JoinTask> ShareTask(RemoteJob* job) {
  TaskReader reader;
  for (bool first = true; !reader.task(); first = false) {
    std::string bytes;
    if (job != nullptr) {
      ASSIGN_OR_RETURN(const v1::BackfillTask read, job->ReadTaskPart());
      bytes = read.SerializeAsString();
    }
    // The job may have been queued for long.
    if (first) RETURN_IF_ERROR(World::MeetAll(absl::OkStatus));
    World::Broadcast(bytes);
    ASSIGN_OR_RETURN(const auto part, Parse<v1::BackfillTask>(bytes));
    RETURN_IF_ERROR(reader.Add(part));
  }
  return *std::move(reader.task());
}

absl::StatusOr<RankResult> ReduceShard(const JoinTask& task, Shard shard,
                                       const ReductionRule& rule,
                                       const Context& context) {
  SetIndex index;
  index.Extend(task.sets, task.similarity, context.threads);
  std::atomic<uint64_t> joined = 0;
  const auto join = [&](const Context& joining, const EdgeSink& sink) {
    return JoinShard({task.sets, index, task.similarity, task.twins}, shard,
                     joining, [&](std::span<const Edge> edges, int worker) {
                       joined += edges.size();
                       return sink(edges, worker);
                     });
  };
  ASSIGN_OR_RETURN(ReducedGraph graph, ReduceJoin(join, rule, {}, context));
  return RankResult{std::move(graph), joined};
}

// An empty message follows the last part.
absl::Status SendShard(const ReducedGraph& shard, int to) {
  RETURN_IF_ERROR(SendResult(shard, [&](v1::BackfillResult& part, bool) {
    const std::string bytes = part.SerializeAsString();
    if (!bytes.empty()) World::Send(to, bytes);
    return absl::OkStatus();
  }));
  World::Send(to, "");
  return absl::OkStatus();
}

absl::StatusOr<ReducedGraph> ReceiveShard(int from) {
  ResultParts parts;
  for (std::string bytes; !(bytes = World::Receive(from)).empty();) {
    ASSIGN_OR_RETURN(const auto part, Parse<v1::BackfillResult>(bytes));
    RETURN_IF_ERROR(ReadResult(part, parts));
  }
  return ReducedGraph{std::move(parts.edges), Histogram(std::move(parts.bars))};
}

// In round k, each rank whose lowest set bit is k hands its graph to the rank
// without that bit. MPI_Reduce cannot do this: the graphs differ in size.
absl::Status MergeShards(const World& world, const ReductionRule& rule,
                         const Context& context, ReducedGraph& graph) {
  const World::Idle idle = [&] { return context.Progress("", 1); };
  const auto reduce = [&] {
    ASSIGN_OR_RETURN(graph.edges,
                     KeepEssential(std::move(graph.edges), rule, context));
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(reduce());
  for (int bit = 1; bit < world.size(); bit *= 2) {
    const int other = world.rank() ^ bit;
    if (other >= world.size()) continue;
    RETURN_IF_ERROR(World::Meet(other, idle));
    if (other < world.rank()) return SendShard(std::exchange(graph, {}), other);
    ASSIGN_OR_RETURN(const ReducedGraph shard, ReceiveShard(other));
    graph.Add(shard);
    RETURN_IF_ERROR(reduce());
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<RankResult> RunRank(const World& world, RemoteJob* job,
                                   int threads) {
  ASSIGN_OR_RETURN(const JoinTask task, ShareTask(job));
  const std::clock_t start = std::clock();
  const ReductionRule rule{task.twins, task.min_flow,
                           task.similarity.threshold()};
  // Shards are alike, so that of rank 0 tells how far all have come.
  bool joining = true;
  Context context{.threads = threads};
  if (job != nullptr) {
    context.observer = [&](std::string_view /*stage*/, double done) {
      return job->Report(joining ? done : 1);
    };
  }
  const Shard shard{static_cast<uint32_t>(world.rank()),
                    static_cast<uint32_t>(world.size())};
  ASSIGN_OR_RETURN(RankResult result, ReduceShard(task, shard, rule, context));
  joining = false;
  RETURN_IF_ERROR(MergeShards(world, rule, context, result.graph));
  result.cpu_seconds =
      static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
  return result;
}

}  // namespace himag::worker
