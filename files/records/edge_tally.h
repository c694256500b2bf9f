// Weighing edges that have no numbers by how often each is given.

#ifndef HIMAG_FILES_RECORDS_EDGE_TALLY_H_
#define HIMAG_FILES_RECORDS_EDGE_TALLY_H_

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "files/reader.h"

namespace himag::files {

// Holds and counts the edges without weights of a whole batch, and passes on
// everything else at once.
class EdgeTally final : public Sink {
 public:
  // `next` must outlive this object.
  explicit EdgeTally(Sink& next) : next_(next) {}

  absl::Status AddPost(v1::Post& post) override { return next_.AddPost(post); }
  absl::Status AddEdges(v1::EdgeBlock& block) override;
  absl::StatusOr<VectorRules> ExpectVectors(bool numbered) override {
    return next_.ExpectVectors(numbered);
  }
  void Warn(std::string_view message) override { next_.Warn(message); }

  // Passes on each edge that is held, with the weight of its count, and takes
  // the repeats out of the counts of edges in the batch's `reports`.
  absl::Status Finish(const ReadOptions& options,
                      std::vector<FileReport>& reports);

 private:
  using Ends = std::pair<uint32_t, uint32_t>;

  Sink& next_;
  std::vector<std::string> ids_;
  absl::flat_hash_map<std::string, uint32_t> numbers_;  // In `ids_`.
  std::vector<Ends> edges_;  // Distinct, and as each was first given.
  absl::flat_hash_map<Ends, int64_t> counts_;  // The smaller end is first.
  std::vector<bool> repeats_;                  // For each edge that was given.
};

}  // namespace himag::files

#endif  // HIMAG_FILES_RECORDS_EDGE_TALLY_H_
