// The command and the server, as users run them.

#include <grpcpp/impl/client_unary_call.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <thread>

#include "bench/speed/suite.h"
#include "bench/support/leiden.h"
#include "bench/support/measure.h"
#include "engine/data/hashtags.h"
#include "engine/tags/linker.h"

namespace himag::bench {
namespace {

constexpr int kRuns = 5;

Usage Cluster(const Suite& suite, const std::string& path, int runs) {
  return RunCommand(suite, {"cluster", path, "--format", "jsonl"}, runs);
}

Usage Cluster(const Suite& suite, const std::vector<v1::Post>& posts,
              int runs) {
  const std::string path = suite.scratch_dir + "/posts.csv";
  WriteCsv(posts, path);
  return Cluster(suite, path, runs);
}

size_t CountLines(const std::string& path) {
  std::ifstream file(path);
  return std::count(std::istreambuf_iterator<char>(file), {}, '\n');
}

// A copy of `posts` with ids and tags of its own.
void AddCopy(std::span<const v1::Post> posts, int number,
             std::vector<v1::Post>& all) {
  for (const v1::Post& post : posts) {
    v1::Post& copy = all.emplace_back();
    copy.set_id(fmt::format("{}{}", number, post.id()));
    *copy.mutable_post_time() = post.post_time();
    for (const std::string& tag :
         TagsOf(std::vector(post.tags().begin(), post.tags().end()),
                post.caption())) {
      *copy.mutable_caption() += fmt::format("#{}{} ", tag, number);
    }
  }
}

// Compares adding the posts from `week_begin` on with a fresh run on all.
void CompareWeek(const Suite& suite, const std::string& name,
                 std::span<const v1::Post> posts, size_t week_begin, int runs,
                 double target) {
  Side week{fmt::format("{}: upload {} posts onto {}, and refresh", name,
                        posts.size() - week_begin, week_begin),
            1e9};
  Side fresh{"the same for all, in a new store", 1e9};
  Side week_job{"the refresh job of that alone", 1e9};
  Side fresh_job{"that of the fresh run", 1e9};
  const auto run = [](const Daemon& daemon, std::span<const v1::Post> part,
                      Side& whole, Side& job) {
    v1::Job done;
    whole.seconds = std::min(
        whole.seconds, Seconds([&] { done = daemon.AddAndRefresh(part); }));
    job.seconds = std::min(job.seconds, JobSeconds(done));
    v1::GetSnapshotRequest request;
    request.set_name(done.snapshot());
    return Must(daemon.client().Call(&client::Snapshots::GetSnapshot, request))
        .cluster_count();
  };
  for (int i = 0; i < runs; ++i) {
    const int64_t expected = run(Daemon(suite), posts, fresh, fresh_job);
    const Daemon daemon(suite);
    daemon.AddAndRefresh(posts.first(week_begin));
    // A week passes here, in which the store finishes its background work.
    std::this_thread::sleep_for(std::chrono::duration<double>(fresh.seconds));
    Check(run(daemon, posts.subspan(week_begin), week, week_job) == expected,
          "a refresh differs from a fresh run");
  }
  ReportFaster(week, fresh, target);
  Report(week_job, fresh_job);
}

// The latencies, ascending, of calls made one after the other for a second.
std::vector<double> Latencies(
    const std::function<grpc::Status(grpc::ClientContext&)>& call) {
  std::vector<double> latencies;
  for (double total = 0; total < 1; total += latencies.back()) {
    latencies.push_back(Seconds([&] {
      grpc::ClientContext context;
      Check(call(context).ok(), "a call failed");
    }));
  }
  std::ranges::sort(latencies);
  return latencies;
}

}  // namespace

void MeasureCommand(const Suite& suite) {
  const PlainGraph city = LinkPosts(LogOf(suite.city.posts));
  const Side leiden{"Leiden alone",
                    Best(3, [&] { return RunLeiden(city.graph()).seconds; })};
  const Usage whole = Cluster(suite, suite.city.path, kRuns);
  ReportFaster({"`himag cluster` of the city, whole process", whole.seconds},
               leiden, 1);
  ReportAtMost("its peak memory", whole.peak_megabytes, 250, "MB");

  const std::string store = suite.scratch_dir + "/store";
  const double stored = Best(kRuns, [&] {
    std::filesystem::remove_all(store);
    return RunCommand(suite,
                      {"--data-dir", store, "add", "city", suite.city.path}, 1)
               .seconds +
           RunCommand(suite, {"--data-dir", store, "refresh", "city"}, 1)
               .seconds;
  });
  ReportWithin({"`himag add`, then `himag refresh`, to disk", stored}, leiden,
               5);

  std::vector<v1::Post> spam(50'000);
  for (size_t i = 0; i < spam.size(); ++i) {
    spam[i].set_id(fmt::format("spam{}", i));
    for (int tag = 0; tag < 15; ++tag)
      *spam[i].mutable_caption() += fmt::format("#buynow{} ", tag);
  }
  const Usage same = Cluster(suite, spam, kRuns);
  Check(CountLines(same.output_path) == 1,
        "identical posts are not one cluster");
  ReportWithin({"`himag cluster` of 50000 identical posts", same.seconds},
               {"of the city", whole.seconds}, 1);
}

void MeasureWeek(const Suite& suite) {
  const City& city = suite.city;
  CompareWeek(suite, "the city", std::span(city.posts).first(city.week_end),
              city.week_begin, kRuns, 5);
}

void MeasureTenCities(const Suite& suite) {
  const std::span<const v1::Post> city = suite.city.posts;
  std::vector<v1::Post> posts;
  AddCopy(city, 0, posts);
  const Usage one = Cluster(suite, posts, kRuns);
  const size_t nine_cities = 9 * city.size();
  for (int number = 1; number < 10; ++number) AddCopy(city, number, posts);
  const Usage ten = Cluster(suite, posts, 3);
  ReportWithin({"`himag cluster` of ten cities", ten.seconds},
               {"of one", one.seconds}, 12);
  ReportAtMost("its peak memory over that of one",
               ten.peak_megabytes / one.peak_megabytes, 12, "times");
  CompareWeek(suite, "ten cities",
              std::span(posts).first(nine_cities + suite.city.week_end),
              nine_cities + suite.city.week_begin, 2, 10);
}

void MeasureSegment(const Suite& suite) {
  double peak_megabytes = 0;
  size_t edges = 0;
  const auto per_edge = [&](int64_t count, int runs) {
    const std::vector<v1::Post> posts =
        GeneratePosts({.posts = count, .density = 0.0003});
    const NodeLog nodes = LogOf(posts);
    edges = Must(Linker({}, nodes).Advance(nodes, {}, {suite.threads}))
                .edges.size();
    const Usage usage = Cluster(suite, posts, runs);
    peak_megabytes = usage.peak_megabytes;
    return Side{
        fmt::format(
            "{} generated posts, {} edges between tag sets, in {}: per edge",
            count, edges, FormatSeconds(usage.seconds)),
        usage.seconds / edges};
  };
  const Side small = per_edge(65'000, kRuns);
  const Side large = per_edge(650'000, 1);
  Check(edges >= 50'000'000, "the segment is too sparse");
  ReportWithin({"`himag cluster` of " + large.what, large.seconds}, small, 1);
  ReportAtMost("its peak memory", peak_megabytes, 8000, "MB");
}

void MeasureLookups(const Suite& suite) {
  const Daemon daemon(suite);
  daemon.AddAndRefresh(suite.city.posts);
  const auto channel = daemon.client().channel();
  // Debian has no stub for it, but a request for the whole server is empty.
  const grpc::internal::RpcMethod health_check(
      "/grpc.health.v1.Health/Check", grpc::internal::RpcMethod::NORMAL_RPC,
      channel);
  const auto health = [&](grpc::ClientContext& context) {
    google::protobuf::Empty reply;
    return grpc::internal::BlockingUnaryCall(channel.get(), health_check,
                                             &context,
                                             google::protobuf::Empty(), &reply);
  };
  client::Snapshots stub(channel);
  v1::LookupNodesRequest request;
  request.set_snapshot(client::SnapshotName(Daemon::kGraph));
  request.add_ids();
  size_t next = 0;
  const auto lookup = [&](grpc::ClientContext& context) {
    request.set_ids(
        0, suite.city.posts[next++ * 7919 % suite.city.posts.size()].id());
    v1::LookupNodesResponse reply;
    return stub.LookupNodes(&context, request, &reply);
  };

  Side looking{"a lookup over gRPC, mean", 1};
  Side checking{"the health check", 1};
  for (int run = 0; run < 3; ++run) {
    looking.seconds = std::min(looking.seconds, 1.0 / Latencies(lookup).size());
    checking.seconds =
        std::min(checking.seconds, 1.0 / Latencies(health).size());
  }
  ReportFaster(looking, checking, 0.7);

  const auto p99 = [&] {
    const std::vector<double> latencies = Latencies(lookup);
    return latencies[latencies.size() * 99 / 100];
  };
  const double idle = Best(3, p99);
  const std::jthread refresher([&](const std::stop_token& stop) {
    v1::StartJobRequest rebuild;
    rebuild.set_clustering(client::ClusteringName(Daemon::kGraph));
    rebuild.set_rebuild(true);
    for (int i = 0; i < 1000 && !stop.stop_requested(); ++i) {
      Must(daemon.client().WaitForJob(
          Must(daemon.client().Call(&client::Clusterings::StartJob, rebuild))
              .name()));
    }
  });
  ReportWithin({"lookup p99 while rebuilds run back to back", Best(3, p99)},
               {"when idle", idle}, 5);
}

}  // namespace himag::bench
