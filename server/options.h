// The settings of the service. Each is a flag of himagd.

#ifndef HIMAG_SERVER_OPTIONS_H_
#define HIMAG_SERVER_OPTIONS_H_

#include <cstddef>
#include <cstdint>
#include <string>

namespace himag {

// How many cores, and bytes of memory, this process may use.
int AvailableCores();
uint64_t AvailableMemory();

struct Limits {
  int max_message_bytes = 16 << 20;
  uint64_t max_batch_bytes = uint64_t{1} << 30;
  size_t max_id_bytes = 1024;  // Also for authors, tags and request ids.
  size_t max_caption_bytes = 256 << 10;  // With the URL and the attributes.
  size_t max_tags = 1000;                // Of one post.
  uint64_t max_edges = 1'000'000'000;    // Of one graph, after grouping twins.
  size_t max_queued_jobs = 1000;
  int max_page_size = 10'000;
  uint64_t memory_budget = AvailableMemory() / 4 * 3;  // For a job, in bytes.
};

struct ServiceOptions {
  std::string data_dir;            // Empty for a store that lives in memory.
  int threads = AvailableCores();  // For each job.
  int job_workers = 2;  // How many jobs, of different graphs, run at once.
  // Whether this process looks after the store: it resumes interrupted jobs,
  // and refreshes graphs by itself. A command that runs once does neither.
  bool daemon = false;
  Limits limits;
};

}  // namespace himag

#endif  // HIMAG_SERVER_OPTIONS_H_
