// Changing the data of a graph: what all uploads and removals share.

#ifndef HIMAG_SERVER_GRAPHS_BATCH_H_
#define HIMAG_SERVER_GRAPHS_BATCH_H_

#include <cstdint>
#include <deque>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "server/base/options.h"
#include "server/base/reservation.h"
#include "server/graphs/hosted_graph.h"

namespace himag {

// A hash that is the same in every process, so it can be stored. Never 0.
uint64_t Fingerprint(std::string_view bytes);
uint64_t Fingerprint(std::initializer_list<uint64_t> numbers);
// The fingerprint of each string of `strings`.
std::vector<uint64_t> Fingerprints(const Dictionary& strings);

// Checks the length of an id, an author, a tag or a request id.
absl::Status CheckLength(std::string_view what, std::string_view text,
                         const Limits& limits);
// Checks that `id` is neither too long nor empty.
absl::Status CheckId(std::string_view id, const Limits& limits);

// What a batch works on.
struct BatchTarget {
  const storage::GraphStore& store;  // As it was before the batch.
  GraphState& state;
  GraphData& data;
  storage::BatchRecord counts;
  // The text of each new revision that has one. The bytes are the batch's, or
  // lie in `copied_texts`.
  std::vector<std::string_view> texts;
  std::deque<std::string> copied_texts;
  // The same for the vector of each new revision that has one.
  std::vector<std::span<const float>> vectors;
  std::deque<std::vector<float>> copied_vectors;
  Reservation memory;  // For what a batch reads from the graph, as it applies.

  // Removes `nodes`, which are present and distinct, and their edges.
  void Remove(std::span<const uint32_t> nodes);
  // Removes the posts that the graph's retention window has left behind, given
  // that the posts of `incoming` are about to be added. Returns the window's
  // start. Posts that `incoming` replaces are left to the caller.
  int64_t Expire(const NodeLog& incoming = {});
};

// Checked records, ready to be applied.
class Batch {
 public:
  virtual ~Batch() = default;

  // Depends only on the content: not on its order, nor on how it was cut up.
  virtual uint64_t ContentFingerprint() const = 0;
  virtual absl::Status Apply(BatchTarget& target) const = 0;
  // Fails if Apply() would for a graph with the default settings and no data,
  // which then need not be created.
  virtual absl::Status CheckForNewGraph() const { return absl::OkStatus(); }
};

struct BatchResult {
  storage::BatchRecord counts;
  bool replayed = false;
};

// Applies `batch` whole or not at all, and only once for a `request_id`, unless
// a rollback has undone it. A `dry_run` only counts what would change.
absl::StatusOr<BatchResult> Commit(const Batch& batch,
                                   std::string_view request_id, bool dry_run,
                                   HostedGraph& graph);

// Counts what `batch` would do to a new graph of `database`.
absl::StatusOr<BatchResult> DryRunOnNewGraph(const Batch& batch,
                                             storage::Database& database);

// Adds to `transaction` the removals that a new retention window calls for.
absl::StatusOr<storage::BatchRecord> ApplyRetention(
    GraphTransaction& transaction);

// Removes nodes by id, and posts by author.
class NodeRemoval final : public Batch {
 public:
  NodeRemoval(std::vector<std::string> ids, std::vector<std::string> authors)
      : ids_(std::move(ids)), authors_(std::move(authors)) {}

  uint64_t ContentFingerprint() const override;
  absl::Status Apply(BatchTarget& target) const override;

 private:
  std::vector<std::string> ids_;
  std::vector<std::string> authors_;
};

}  // namespace himag

#endif  // HIMAG_SERVER_GRAPHS_BATCH_H_
