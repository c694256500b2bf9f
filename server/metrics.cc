#include "server/metrics.h"

#include <prometheus/metric_family.h>
#include <prometheus/text_serializer.h>

#include <algorithm>
#include <ctime>
#include <map>
#include <vector>

#include "server/backend.h"
#include "server/base/memory_budget.h"

namespace himag {
namespace {

using prometheus::MetricType;
using storage::JobRecord;
using Labels = std::vector<prometheus::ClientMetric::Label>;

// The samples of one scrape.
class Scrape {
 public:
  // A name that ends in `_total` is a counter's, and any other a gauge's.
  void Add(const std::string& name, const char* help, double value,
           Labels labels = {}) {
    const auto type =
        name.ends_with("_total") ? MetricType::Counter : MetricType::Gauge;
    prometheus::ClientMetric& metric = New(name, help, type, std::move(labels));
    metric.counter.value = metric.gauge.value = value;
  }

  void Add(const std::string& name, const char* help,
           const prometheus::Histogram& histogram, Labels labels = {}) {
    New(name, help, MetricType::Histogram, std::move(labels)).histogram =
        histogram.Collect().histogram;
  }

  std::string Text() const {
    std::vector<prometheus::MetricFamily> all;
    all.reserve(families_.size());
    for (const auto& [name, family] : families_) all.push_back(family);
    return prometheus::TextSerializer().Serialize(all);
  }

 private:
  prometheus::ClientMetric& New(const std::string& name, const char* help,
                                MetricType type, Labels labels) {
    const auto entry = families_.insert({name, {name, help, type}}).first;
    prometheus::ClientMetric& metric = entry->second.metric.emplace_back();
    metric.label = std::move(labels);
    return metric;
  }

  std::map<std::string, prometheus::MetricFamily> families_;
};

void DescribeRpc(const RpcMetrics& rpc, Scrape& scrape) {
  const Labels labels = {{"grpc_service", std::string(rpc.name.service)},
                         {"grpc_method", std::string(rpc.name.method)},
                         {"grpc_type", std::string(rpc.name.type)}};
  scrape.Add("grpc_server_started_total", "RPCs that have started.",
             rpc.started, labels);
  scrape.Add("grpc_server_msg_received_total", "Messages received.",
             rpc.received, labels);
  scrape.Add("grpc_server_msg_sent_total", "Messages sent.", rpc.sent, labels);
  scrape.Add("grpc_server_handling_seconds", "How long RPCs took.", rpc.seconds,
             labels);
  // Zeros too, or rate() would miss the first errors of each kind.
  for (size_t code = 0; code < rpc.handled.size(); ++code) {
    Labels coded = labels;
    coded.push_back(
        {"grpc_code", CodeName(static_cast<absl::StatusCode>(code))});
    scrape.Add("grpc_server_handled_total",
               "RPCs that have ended, by status code.", rpc.handled[code],
               coded);
  }
}

void DescribeGraph(const GraphState& state, Scrape& scrape) {
  const storage::GraphRecord& record = state.record;
  const Labels labels = {{"graph", record.id()}};
  scrape.Add("himag_graph_nodes", "Posts or other nodes.", record.node_count(),
             labels);
  scrape.Add("himag_graph_edges", "Edges, given or found by the last refresh.",
             state.EdgeCount(), labels);
  scrape.Add("himag_graph_last_update_timestamp_seconds",
             "When the data or the settings last changed.",
             record.update_time() / 1e6, labels);
  scrape.Add("himag_graph_last_refresh_timestamp_seconds",
             "When a refresh last succeeded; before that, when the graph was "
             "created.",
             std::max(record.refresh_time(), record.create_time()) / 1e6,
             labels);
  const auto clustering = state.FindClustering(kDefaultClustering);
  if (!clustering.ok() || (*clustering)->snapshots.empty()) return;
  const storage::SnapshotRecord& snapshot = (*clustering)->snapshots.back();
  scrape.Add("himag_graph_selected_clusters",
             "Selected clusters of the default clustering.",
             snapshot.selected_cluster_count(), labels);
  scrape.Add("himag_graph_coverage_ratio",
             "The share of nodes that are in those clusters.",
             snapshot.selected_node_count() /
                 std::max<double>(snapshot.node_count(), 1),
             labels);
}

void DescribeGraphs(Backend& backend, Scrape& scrape) {
  std::vector<std::shared_ptr<HostedGraph>> graphs = backend.catalog().List();
  scrape.Add("himag_graphs", "Graphs in the store.", graphs.size());
  const auto is_failing = [&](const std::shared_ptr<HostedGraph>& graph) {
    constexpr uint32_t kFailures = 3;
    const std::shared_ptr<const GraphState> state = graph->state();
    return std::ranges::any_of(state->clusterings, [&](const auto& clustering) {
      return backend.jobs().FailuresInARow(*graph, clustering.first) >=
             kFailures;
    });
  };
  scrape.Add("himag_graphs_failing",
             "Graphs with a clustering whose last three refreshes failed.",
             std::ranges::count_if(graphs, is_failing));
  scrape.Add("himag_graphs_loaded", "Graphs whose data is in memory.",
             std::ranges::count_if(graphs, &HostedGraph::loaded));
  // The oldest, so that a new graph ends no series.
  std::ranges::sort(graphs, {}, &HostedGraph::number);
  graphs.resize(std::min(graphs.size(), backend.limits().max_metric_graphs));
  for (const auto& graph : graphs) DescribeGraph(*graph->state(), scrape);
}

void DescribeStore(const storage::Database& database, Scrape& scrape) {
  const storage::StoreStatistics store = database.Statistics();
  scrape.Add("himag_store_writable",
             "0 while a fault of the disk stops writes.",
             database.fault().ok() ? 1 : 0);
  scrape.Add("himag_store_written_bytes_total", "Bytes of transactions.",
             store.written_bytes);
  scrape.Add("himag_store_failed_writes_total", "Transactions that failed.",
             store.failed_writes);
  scrape.Add("himag_store_disk_size_bytes", "Size of the store's file system.",
             store.disk_bytes);
  scrape.Add("himag_store_disk_available_bytes",
             "Room on the store's file system.", store.available_disk_bytes);
  scrape.Add("himag_rocksdb_table_bytes", "Size of RocksDB's table files.",
             store.table_bytes);
  scrape.Add("himag_rocksdb_memtable_bytes",
             "Memory of RocksDB's write buffers.", store.memtable_bytes);
  scrape.Add("himag_rocksdb_block_cache_bytes", "Memory of RocksDB's cache.",
             store.cache_bytes);
  scrape.Add("himag_rocksdb_pending_compaction_bytes",
             "What RocksDB has yet to compact.",
             store.pending_compaction_bytes);
  scrape.Add("himag_rocksdb_keys", "Keys in RocksDB, estimated.", store.keys);
}

void DescribeLoad(Backend& backend, Scrape& scrape) {
  const JobQueue::Load jobs = backend.jobs().load();
  scrape.Add("himag_jobs_queued", "Jobs that wait for a worker.", jobs.queued);
  scrape.Add("himag_jobs_running", "Jobs that are running.", jobs.running);
  scrape.Add("himag_streams", "Streaming calls in progress.",
             backend.streams().size());
  const MemoryBudget::Usage memory = backend.memory().usage();
  scrape.Add("himag_memory_budget_bytes", "The memory that the server may use.",
             backend.limits().memory_budget);
  scrape.Add("himag_memory_used_bytes", "What is claimed, cached or resident.",
             memory.used);
  scrape.Add("himag_memory_claimed_bytes",
             "What the algorithms of jobs and calls have claimed.",
             memory.work);
  scrape.Add("himag_memory_cached_bytes",
             "What loaded graphs and RocksDB are counted as.", memory.cached);
  scrape.Add("himag_memory_waiting_claims",
             "Jobs and calls that wait for memory.", memory.waiting_claims);
  scrape.Add("himag_memory_refusals_total",
             "Times that a job or a call was denied memory.", memory.refusals);
  scrape.Add("process_resident_memory_bytes", "Resident memory.",
             ResidentMemory());
  scrape.Add("process_cpu_seconds_total", "User and system processor time.",
             static_cast<double>(std::clock()) / CLOCKS_PER_SEC);
}

}  // namespace

const char* CodeName(absl::StatusCode code) {
  static constexpr std::array kNames = {"OK",
                                        "Canceled",
                                        "Unknown",
                                        "InvalidArgument",
                                        "DeadlineExceeded",
                                        "NotFound",
                                        "AlreadyExists",
                                        "PermissionDenied",
                                        "ResourceExhausted",
                                        "FailedPrecondition",
                                        "Aborted",
                                        "OutOfRange",
                                        "Unimplemented",
                                        "Internal",
                                        "Unavailable",
                                        "DataLoss",
                                        "Unauthenticated"};
  return kNames.at(static_cast<size_t>(code));
}

prometheus::Histogram SecondsHistogram() {
  const prometheus::Histogram::BucketBoundaries bounds = {
      0.0001, 0.0005, 0.001, 0.005, 0.01, 0.05, 0.1,
      0.5,    1,      5,     10,    60,   300,  1800};
  return prometheus::Histogram(bounds);
}

RpcMetrics& Metrics::AddRpc(const RpcName& rpc) {
  const std::lock_guard lock(mutex_);
  return rpcs_.emplace_back(rpc);
}

void Metrics::RecordJob(const JobRecord& ended) {
  ++ended_jobs_.at(ended.state() - JobRecord::SUCCEEDED);
  job_seconds_.Observe(std::max<int64_t>(ended.run_duration(), 0) / 1e6);
}

void Metrics::RecordWarning(BatchWarning::Kind kind) {
  ++batch_warnings_.at(kind);
}

std::string Metrics::Text(Backend& backend) const {
  constexpr std::array kEnds = {"succeeded", "failed", "cancelled"};
  Scrape scrape;
  {
    const std::lock_guard lock(mutex_);
    for (const RpcMetrics& rpc : rpcs_) DescribeRpc(rpc, scrape);
  }
  for (size_t i = 0; i < kEnds.size(); ++i) {
    scrape.Add("himag_jobs_total", "Jobs that have ended, by state.",
               ended_jobs_[i], {{"state", kEnds[i]}});
  }
  for (size_t kind = 0; kind < batch_warnings_.size(); ++kind) {
    scrape.Add("himag_batch_warnings_total",
               "Changes of data that looked like mistakes, by kind.",
               batch_warnings_[kind], {{"kind", BatchWarning::kNames[kind]}});
  }
  scrape.Add("himag_job_duration_seconds", "How long jobs ran.", job_seconds_);
  for (const auto& [port, count] :
       {std::pair("grpc", &dropped_connections_.grpc),
        std::pair("http", &dropped_connections_.http)}) {
    scrape.Add("himag_connections_dropped_total",
               "Connections closed because their port was full.", *count,
               {{"port", port}});
  }
  scrape.Add("himag_tokens_valid",
             "0 while the tokens file cannot be loaded, and older tokens hold.",
             backend.authenticator().last_reload_succeeded() ? 1 : 0);
  scrape.Add("process_start_time_seconds", "When the server started.",
             std::chrono::duration<double>(start_.time_since_epoch()).count());
  DescribeLoad(backend, scrape);
  DescribeGraphs(backend, scrape);
  DescribeStore(backend.database(), scrape);
  return scrape.Text();
}

}  // namespace himag
