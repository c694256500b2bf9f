// The settings of the service. Each is a flag of himagd.

#ifndef HIMAG_SERVER_BASE_OPTIONS_H_
#define HIMAG_SERVER_BASE_OPTIONS_H_

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <string>

namespace himag {

// How many cores, and bytes of memory, this process may use.
int AvailableCores();
uint64_t AvailableMemory();
// The resident memory beyond which it risks being killed.
uint64_t MemoryCeiling();
// How many bytes it has in memory now.
uint64_t ResidentMemory();
// Gives the pages that the allocator keeps for reuse back to the system.
void ReturnFreeMemory();

struct Limits {
  int max_message_bytes = 16 << 20;
  // Storing a batch takes several times its size of the memory budget.
  uint64_t max_batch_bytes =
      std::min(uint64_t{1} << 30, AvailableMemory() / 16);
  size_t max_id_bytes = 1024;  // Also for authors, tags and request ids.
  size_t max_caption_bytes = 256 << 10;  // With the URL and the attributes.
  size_t max_tags = 1000;                // Of one post.
  uint64_t max_edges = 1'000'000'000;    // Of one graph, after grouping twins.
  size_t max_queued_jobs = 1000;
  int max_page_size = 10'000;
  uint64_t memory_budget = AvailableMemory() / 4 * 3;  // In bytes.
  size_t max_streams = 256;
  std::chrono::seconds stream_timeout{120};  // See Streams::Stream.
  size_t max_metric_graphs = 100;  // Graphs with metrics of their own.
};

struct ServiceOptions {
  std::string data_dir;            // Empty for a store that lives in memory.
  bool drop_torn_write = false;    // See storage::DatabaseOptions.
  int threads = AvailableCores();  // For each job.
  int job_workers = 2;  // How many jobs, of different graphs, run at once.
  // Whether this process looks after the store: it resumes interrupted jobs,
  // refreshes and unloads graphs by itself, and times streams. A command that
  // runs once does none of that.
  bool daemon = false;
  std::string tokens_file;                  // If empty, calls need no token.
  std::chrono::seconds idle_timeout{3600};  // Then a graph leaves memory.
  Limits limits;
};

}  // namespace himag

#endif  // HIMAG_SERVER_BASE_OPTIONS_H_
