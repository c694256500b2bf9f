#include "server/daemon/flags.h"

#include <CLI/CLI.hpp>

namespace himag {

std::variant<DaemonOptions, int> ParseFlags(int argc, char** argv) {
  DaemonOptions options;
  ServiceOptions& service = options.service;
  Limits& limits = service.limits;
  CLI::App app("Finds the dense groups in graphs, and serves them over gRPC.",
               "himagd");
  app.option_defaults()->always_capture_default();
  app.set_version_flag("--version", "himagd " HIMAG_VERSION);
  const auto count = [&](const char* name, auto& value, const char* help) {
    return app.add_option(name, value, help)
        ->check(CLI::Range(1.0, 1e15).description(""));
  };
  const auto size = [&](const char* name, auto& value, const char* help) {
    return count(name, value, help)
        ->transform(CLI::AsSizeValue(false).description(""))
        ->type_name("SIZE");
  };

  app.add_option("--data-dir", service.data_dir, "The folder of the store")
      ->required();
  app.add_option("--listen", options.listen, "HOST:PORT for gRPC");
  app.add_option("--http-listen", options.http_listen, "HOST:PORT for HTTP");
  count("--threads", service.threads, "Threads for each job");
  count("--job-workers", service.job_workers,
        "Jobs, of different graphs, that run at once");

  size("--max-message-bytes", limits.max_message_bytes, "Of one gRPC message");
  size("--max-batch-bytes", limits.max_batch_bytes, "Of one upload");
  size("--max-id-bytes", limits.max_id_bytes,
       "Of an id, an author, a tag or a request id");
  size("--max-caption-bytes", limits.max_caption_bytes,
       "Of a post's caption, URL and attributes");
  count("--max-tags", limits.max_tags, "Of one post");
  count("--max-edges", limits.max_edges, "Of one graph, after grouping twins");
  count("--max-queued-jobs", limits.max_queued_jobs, "Of all graphs");
  count("--max-page-size", limits.max_page_size,
        "Items in a page, or ids in a lookup");
  size("--memory-budget", limits.memory_budget, "For a job, such as 8GiB");

  try {
    app.parse(argc, argv);
    if (service.data_dir.empty())
      throw CLI::ValidationError("--data-dir is empty");
  } catch (const CLI::ParseError& error) {
    return app.exit(error);
  }
  return options;
}

}  // namespace himag
