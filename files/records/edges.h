// Checking edges, and packing them into blocks.

#ifndef HIMAG_FILES_RECORDS_EDGES_H_
#define HIMAG_FILES_RECORDS_EDGES_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "absl/container/flat_hash_map.h"
#include "files/reading.h"

namespace himag::files {

// The limits on edges and on bytes of ids keep a block under 2 MiB.
inline constexpr int kBlockEdges = 100'000;
inline constexpr size_t kBlockIdBytes = 400 << 10;

// The mark of --decimal-mark, or else `shown`.
char DecimalMark(const ReadOptions& options, char shown = 0);

// Why ParseNumber does not read `text` as a finite number.
std::string FaultOfNumber(std::string_view text);

// Sends one file's edges to the sink. Repeats are left to the server, but two
// weights for an edge are caught here, with their line, if one block has both.
class EdgeWriter {
 public:
  // In a matrix, a weight of 0 means that there is no edge.
  enum class Zeros { kAreErrors, kAreGaps };

  explicit EdgeWriter(Reading& reading, Zeros zeros = Zeros::kAreErrors);
  ~EdgeWriter();

  // What the file's numbers have shown, as for ParseNumber.
  void set_decimal_mark(char mark);
  // Notes the name of the weights. Fails if it says that they are distances,
  // and no flag says what to do with them.
  absl::Status NameWeights(int64_t line, std::string_view name);

  // Makes sure of a node that may have no edge.
  absl::Status AddNode(int64_t line, std::string_view id);
  absl::Status Add(int64_t line, std::string_view source,
                   std::string_view target,
                   std::optional<std::string_view> weight);
  absl::Status AddNumber(int64_t line, std::string_view source,
                         std::string_view target, std::optional<double> number);
  absl::Status Finish();

 private:
  // Nothing if `id` is unfit, and then `fault_` says why.
  std::optional<uint32_t> IndexOf(std::string_view id);
  absl::Status RejectWeight(int64_t line, double number);
  absl::Status FlushIfFull();
  absl::Status Flush();

  Reading& reading_;
  const Zeros zeros_;
  const Weights weights_;
  char decimal_mark_ = 0;
  std::string weight_advice_;  // Ends a message about a weight.

  std::unique_ptr<v1::EdgeBlock> block_;
  absl::flat_hash_map<std::string, uint32_t> indexes_;  // In `block_`.
  absl::flat_hash_map<std::pair<uint32_t, uint32_t>, double> numbers_;
  size_t id_bytes_ = 0;
  std::string fault_;

  int64_t edge_count_ = 0;
  double least_weight_ = 1;
  double greatest_weight_ = 0;
};

}  // namespace himag::files

#endif  // HIMAG_FILES_RECORDS_EDGES_H_
