// Usage: bench_scale [ranks|costs|billion]...
// Backfills, and graphs that keep only essential edges, on generated segments.

#include <algorithm>
#include <atomic>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <map>
#include <thread>

#include "bench/support/data.h"
#include "bench/support/measure.h"
#include "bench/support/processes.h"
#include "engine/tags/linker.h"

namespace himag::bench {
namespace {

namespace fs = std::filesystem;

// A market in which most posts have thousands of neighbours, and one in which
// they have hundreds.
constexpr sample::Options kNarrow{.posts = 200'000, .density = 0.014};
constexpr sample::Options kWide{.posts = 650'000, .density = 0.0003};
constexpr sample::Options kHuge{.posts = 1'200'000, .density = 0.0018};

struct Segment {
  std::vector<v1::Post> posts;
  uint64_t sets = 0;
  uint64_t edges = 0;  // Between different sets.
};

Segment MakeSegment(const sample::Options& options) {
  Segment segment{GeneratePosts(options)};
  const NodeLog nodes = LogOf(segment.posts);
  Linker linker({}, nodes);
  linker.Regroup(nodes);
  const int threads = static_cast<int>(std::thread::hardware_concurrency());
  std::atomic<uint64_t> edges = 0;
  Must(JoinShard(linker.PrepareJoin(threads), {0, 1}, {threads},
                 [&](std::span<const Edge> found, int /*worker*/) {
                   edges += std::ranges::count_if(
                       found, [](const Edge& e) { return e.a != e.b; });
                   return absl::OkStatus();
                 }));
  segment.sets = linker.groups().size();
  segment.edges = edges;
  return segment;
}

// What two runs on the same posts must agree on.
std::vector<int64_t> Outcome(const Daemon& daemon) {
  v1::GetSnapshotRequest request;
  request.set_name(client::SnapshotName(Daemon::kGraph));
  const v1::Snapshot snapshot =
      Must(daemon.client().Call(&client::Snapshots::GetSnapshot, request));
  return {snapshot.edge_count(), snapshot.level_count(),
          snapshot.cluster_count(), snapshot.selected_node_count()};
}

std::string_view Verdict(bool met) { return met ? "met" : "**missed**"; }

struct Backfill {
  double seconds = 1e9;  // From starting mpirun until it has ended.
  // The busiest rank's, over the mean.
  double edge_imbalance = 0;
  double cpu_imbalance = 0;
  double rank_megabytes = 0;
  std::vector<int64_t> outcome;
};

Backfill RunBackfill(const Site& site, const Segment& segment, int ranks) {
  const Daemon daemon(site);
  daemon.Add(segment.posts);
  const Usage usage = RunProgram(
      site,
      {HIMAG_MPIRUN, std::to_string(ranks), site.scratch_dir + "/himag-worker",
       "--server", daemon.address(), "--graph", std::string(Daemon::kGraph),
       "--format", "csv"},
      1);
  Backfill run{.seconds = usage.seconds, .outcome = Outcome(daemon)};
  std::ifstream output(usage.output_path);
  std::string head;
  std::getline(output, head);
  double all_edges = 0;
  double all_cpu = 0;
  for (int i = 0; i < ranks; ++i) {
    char comma = 0;
    int rank = 0;
    double edges = 0;
    double cpu = 0;
    double bytes = 0;
    output >> rank >> comma >> edges >> comma >> cpu >> comma >> bytes;
    Check(output.good() && rank == i, "cannot read the workers' figures");
    all_edges += edges;
    all_cpu += cpu;
    run.edge_imbalance = std::max(run.edge_imbalance, edges);
    run.cpu_imbalance = std::max(run.cpu_imbalance, cpu);
    run.rank_megabytes = std::max(run.rank_megabytes, bytes / 1e6);
  }
  run.edge_imbalance /= all_edges / ranks;
  run.cpu_imbalance /= all_cpu / ranks;
  return run;
}

void MeasureRanks(const Site& site) {
  // The ranks may run as another user, who must be able to reach the program.
  fs::permissions(site.scratch_dir, fs::perms::others_exec,
                  fs::perm_options::add);
  fs::copy(site.bin_dir + "/himag-worker", site.scratch_dir,
           fs::copy_options::overwrite_existing);
  PrintHead(
      "Posts | Edges | Ranks | Time | Speed-up | Most edges / mean | "
      "Most CPU / mean | Memory of a rank | Target");
  for (const sample::Options& options : {kNarrow, kWide}) {
    const Segment segment = MakeSegment(options);
    std::map<int, Backfill> best;
    for (const int ranks : {1, 2, 4, 1, 2}) {
      const Backfill run = RunBackfill(site, segment, ranks);
      if (run.seconds < best[ranks].seconds) best[ranks] = run;
      Check(run.outcome == best[1].outcome, "the ranks change the result");
    }
    for (const auto& [ranks, run] : best) {
      const double speedup = best[1].seconds / run.seconds;
      const double imbalance = std::max(run.edge_imbalance, run.cpu_imbalance);
      const std::string target =
          ranks == 2   ? fmt::format("≥ 1.7: {}", Verdict(speedup >= 1.7))
          : ranks == 4 ? fmt::format("≤ 1.2: {}", Verdict(imbalance <= 1.2))
                       : "";
      fmt::print(
          "| {} | {} | {} | {} | {:.2f} | {:.3f} | {:.3f} | {:.0f} MB | {} |\n",
          options.posts, segment.edges, ranks, FormatSeconds(run.seconds),
          speedup, run.edge_imbalance, run.cpu_imbalance, run.rank_megabytes,
          target);
    }
  }
}

constexpr std::string_view kCostsHead =
    "Posts | Tag sets | Edges | Kept | First refresh | Peak memory | Written | "
    "Refresh with 1% more";

struct Costs {
  double peak_megabytes;
  std::vector<int64_t> outcome;
};

// Builds from all of `segment`, and then adds a hundredth more.
Costs PrintCosts(const Site& site, sample::Options options,
                 const Segment& segment, v1::Graph::KeepEdges keep) {
  const Daemon daemon(site);
  v1::UpdateGraphRequest request;
  request.mutable_graph()->set_name(client::GraphName(Daemon::kGraph));
  request.mutable_graph()->set_keep_edges(keep);
  Must(daemon.client().Call(&client::Graphs::UpdateGraph, request));
  const v1::Job first = daemon.AddAndRefresh(segment.posts);

  // A longer crawl of the same market ends with posts that this one lacks.
  const int64_t added = options.posts / 100;
  options.posts += added;
  std::vector<v1::Post> more = GeneratePosts(options);
  more.erase(more.begin(), more.end() - added);
  for (v1::Post& post : more) post.set_id("more-" + post.id());
  const v1::Job next = daemon.AddAndRefresh(more);
  Check(next.work().incremental(), "the refresh was not incremental");

  Costs costs{daemon.PeakMegabytes(), Outcome(daemon)};
  fmt::print("| {} | {} | {} | {} | {} | {:.0f} MB | {:.0f} MB | {} |\n",
             segment.posts.size(), segment.sets, segment.edges,
             keep == v1::Graph::KEEP_EDGES_ALL ? "all" : "essential",
             FormatSeconds(JobSeconds(first)), costs.peak_megabytes,
             static_cast<double>(first.work().written_bytes()) / 1e6,
             FormatSeconds(JobSeconds(next)));
  return costs;
}

void MeasureCosts(const Site& site) {
  PrintHead(kCostsHead);
  for (const sample::Options& options : {kNarrow, kWide}) {
    const Segment segment = MakeSegment(options);
    const Costs all =
        PrintCosts(site, options, segment, v1::Graph::KEEP_EDGES_ALL);
    const Costs essential =
        PrintCosts(site, options, segment, v1::Graph::KEEP_EDGES_ESSENTIAL);
    Check(all.outcome == essential.outcome, "the setting changes the result");
  }
}

void MeasureBillion(const Site& site) {
  const Segment segment = MakeSegment(kHuge);
  Check(segment.sets >= 1'000'000 && segment.edges > 1'000'000'000,
        "the segment is too small");
  PrintHead(kCostsHead);
  const Costs costs =
      PrintCosts(site, kHuge, segment, v1::Graph::KEEP_EDGES_ESSENTIAL);
  fmt::print("\nWithin 4 GB: {}.\n", Verdict(costs.peak_megabytes <= 4000));
}

}  // namespace
}  // namespace himag::bench

int main(int argc, char** argv) {
  namespace bench = himag::bench;
  const std::map<std::string_view, void (*)(const bench::Site&)> parts = {
      {"ranks", bench::MeasureRanks},
      {"costs", bench::MeasureCosts},
      {"billion", bench::MeasureBillion}};
  std::vector<std::string_view> wanted(argv + 1, argv + argc);
  if (wanted.empty()) wanted = {"ranks", "costs", "billion"};
  for (const std::string_view name : wanted)
    bench::Check(parts.contains(name),
                 "the parts are ranks, costs and billion");

  std::setvbuf(stdout, nullptr, _IOLBF, 0);
  const bench::Site site = bench::MakeSite();
  for (const std::string_view name : wanted) parts.at(name)(site);
  std::filesystem::remove_all(site.scratch_dir);
}
