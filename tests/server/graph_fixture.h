// A graph in a store that lives in memory, and short ways to change it.

#ifndef HIMAG_TESTS_SERVER_GRAPH_FIXTURE_H_
#define HIMAG_TESTS_SERVER_GRAPH_FIXTURE_H_

#include <memory>
#include <string>
#include <vector>

#include "himag/v1/graphs.pb.h"
#include "server/base/memory_budget.h"
#include "server/graphs/catalog.h"
#include "server/graphs/post_batch.h"
#include "tests/support/testing.h"

namespace himag {

class GraphFixture : public testing::Test {
 protected:
  struct Post {
    std::string id;
    std::string caption = "#sea #sand";
    int64_t seconds = 1000;
    std::string author;
  };

  std::shared_ptr<HostedGraph> CreateGraph(const std::string& id) {
    storage::GraphRecord record;
    record.set_id(id);
    return Must(catalog_->Create(record, {}));
  }

  // Forgets all that is in memory, as a restart does.
  void Reopen() {
    catalog_ = Must(Catalog::Open(*database_, memory_));
    graph_ = Must(catalog_->Find("g"));
  }

  absl::StatusOr<BatchResult> Upload(const std::vector<Post>& posts,
                                     std::string_view request_id = "",
                                     bool dry_run = false) {
    PostBatch batch(limits_);
    for (const Post& post : posts) {
      v1::Post message;
      message.set_id(post.id);
      message.set_caption(post.caption);
      message.mutable_post_time()->set_seconds(post.seconds);
      message.set_author(post.author);
      RETURN_IF_ERROR(batch.Add(message));
    }
    return Commit(batch, request_id, dry_run, *graph_);
  }

  storage::BatchRecord Apply(const Batch& batch) {
    return Must(Commit(batch, "", /*dry_run=*/false, *graph_)).counts;
  }

  // The ids of the nodes that are present, in the order of their arrival.
  std::vector<std::string> Ids() {
    const PinnedGraph pinned = Must(graph_->Pin());
    const NodeLog& nodes = pinned.data->nodes;
    std::vector<std::string> ids;
    nodes.ForEach([&](uint32_t node) { ids.emplace_back(nodes.ids()[node]); });
    return ids;
  }

  uint64_t Version() const { return graph_->state()->record.version(); }

  Limits limits_;
  std::unique_ptr<storage::Database> database_ =
      Must(storage::Database::Open({}));
  MemoryBudget memory_{MemoryBudget::Options{.budget = 1 << 30}};
  std::unique_ptr<Catalog> catalog_ = Must(Catalog::Open(*database_, memory_));
  std::shared_ptr<HostedGraph> graph_ = CreateGraph("g");
};

}  // namespace himag

#endif  // HIMAG_TESTS_SERVER_GRAPH_FIXTURE_H_
