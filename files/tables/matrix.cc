#include "files/tables/matrix.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <string>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "files/records/edges.h"
#include "files/tables/header.h"
#include "files/text.h"

namespace himag::files {
namespace {

constexpr double kGap = std::numeric_limits<double>::quiet_NaN();

// Programs round the two halves of a matrix differently.
bool Agree(double a, double b) {
  return std::abs(a - b) <= 1e-6 * std::max(std::abs(a), std::abs(b));
}

bool IsEntry(std::string_view cell) {
  return IsNull(cell) || cell == "-" || IsNumber(cell);
}

// Whether `rows` are as many as a matrix of this size would have sampled.
bool HasHeight(Rows rows, size_t size, const Sample& sample) {
  return sample.full() ? rows.size() <= size : rows.size() == size;
}

bool HasLabelsOf(const Row& header, Rows body, const Sample& sample) {
  // The corner may be missing.
  for (const size_t corner : {1, 0}) {
    // The first row of any symmetric matrix is also its first column.
    if (corner == 1 && IsNumber(header.cells[0])) continue;
    const size_t size = header.width() - corner;
    // A short list of edges could look so, but for its first cell.
    const size_t least = corner == 1 && !header.cells[0].empty() ? 3 : 2;
    bool same = size >= least && HasHeight(body, size, sample) && !body.empty();
    for (size_t index = 0; same && index < body.size(); ++index) {
      const Row& row = body[index];
      same = row.cells[0] == header.cells[index + corner] &&
             row.width() <= size + 1 && (corner == 1 || row.width() > size) &&
             // One bad entry should be reported as that.
             std::count_if(row.cells.begin() + 1, row.cells.end(),
                           std::not_fn(IsEntry)) <= (size > 2 ? 1 : 0);
    }
    if (same) return true;
  }
  return false;
}

bool IsSymmetric(Rows body, const Sample& sample) {
  const size_t size = body[0].width();
  if (size < 3 || body.size() < 3 || !HasHeight(body, size, sample))
    return false;
  for (size_t a = 0; a < body.size(); ++a) {
    if (body[a].width() != size) return false;
    for (size_t b = 0; b <= a; ++b) {
      const std::optional<double> lower = ParseNumber(body[a].cells[b], '.');
      const std::optional<double> upper = ParseNumber(body[b].cells[a], '.');
      if (!lower || !upper || !Agree(*lower, *upper)) return false;
    }
  }
  return true;
}

class MatrixReader final : public RowReader {
 public:
  MatrixReader(const Layout& layout, bool row_labels, size_t size,
               std::vector<std::string> labels, Reading& reading)
      : reading_(reading),
        decimal_mark_(layout.decimal_mark),
        skipped_cells_(row_labels ? 1 : 0),
        size_(size),
        labels_(std::move(labels)) {}

  // A row cannot be skipped, since those below would take its place.
  absl::Status Add(const Row& row) override {
    const size_t node = upper_.size();
    if (node == size_ || row.width() > size_ + skipped_cells_) {
      return reading_.Error(
          row.line, "the matrix is not square: it has {} columns", size_);
    }
    if (node == labels_.size()) {
      labels_.push_back(skipped_cells_ > 0 ? std::string(row.cells[0])
                                           : std::to_string(node));
    }
    if (skipped_cells_ > 0 && row.cells[0] != labels_[node]) {
      return reading_.Error(row.line, "row {} stands where the header has {}",
                            Quoted(row.cells[0]), Quoted(labels_[node]));
    }
    if (!known_.insert(labels_[node]).second) {
      return reading_.Error(row.line, "two rows are named {}",
                            Quoted(labels_[node]));
    }
    lines_.push_back(row.line);
    upper_.emplace_back(size_ - node - 1, kGap);
    for (size_t other = 0; other < size_; ++other) {
      const std::string_view cell = row.cell(other + skipped_cells_);
      if (other == node) {
        zero_diagonal_ &= ParseNumber(cell, '.') == 0.0;
      } else if (!IsNull(cell) && cell != "-") {
        RETURN_IF_ERROR(Set(row.line, node, other, cell));
      }
    }
    return absl::OkStatus();
  }

  absl::Status Finish() override {
    if (upper_.size() != size_) {
      return reading_.Error(0, "the matrix has {} rows, but {} columns",
                            upper_.size(), size_);
    }
    const bool as_given = reading_.options().weights == Weights::kSimilarities;
    if (as_given && zero_diagonal_ && !has_zeros_ && !binary_) {
      reading_.Warn(
          "only the diagonal is 0, as in a matrix of distances; if it is one, "
          "pass --weights distances");
    }
    EdgeWriter edges(reading_, EdgeWriter::Zeros::kAreGaps);
    for (size_t a = 0; a < size_; ++a) {
      RETURN_IF_ERROR(edges.AddNode(lines_[a], StripFormulaGuard(labels_[a])));
      for (size_t b = a + 1; b < size_; ++b) {
        std::optional<double> number = upper_[a][b - a - 1];
        if (std::isnan(*number)) continue;
        if (as_given && binary_ && number == 1) number.reset();
        // Rounding can take the cosine of equal vectors above 1.
        if (as_given && number > 1 && Agree(*number, 1)) number = 1;
        RETURN_IF_ERROR(edges.AddNumber(lines_[a],
                                        StripFormulaGuard(labels_[a]),
                                        StripFormulaGuard(labels_[b]), number));
      }
    }
    return edges.Finish();
  }

 private:
  absl::Status Set(int64_t line, size_t node, size_t other,
                   std::string_view cell) {
    std::optional<double> number = ParseNumber(cell, decimal_mark_);
    if (!number || !std::isfinite(*number)) {
      return reading_.Reject(line, "the entry {}", FaultOfNumber(cell));
    }
    binary_ &= number == 0 || number == 1;
    has_zeros_ |= number == 0;
    const auto [a, b] = std::minmax(node, other);
    double& entry = upper_[a][b - a - 1];
    if (std::isnan(entry) || entry == 0) {
      entry = *number;
    } else if (number != 0 && !Agree(entry, *number)) {
      return reading_.Reject(
          line, "the matrix is not symmetric: {} and {} have both {} and {}",
          Quoted(labels_[a]), Quoted(labels_[b]), entry, *number);
    }
    return absl::OkStatus();
  }

  Reading& reading_;
  const char decimal_mark_;
  const size_t skipped_cells_;
  const size_t size_;
  std::vector<std::string> labels_;
  absl::flat_hash_set<std::string> known_;
  std::vector<int64_t> lines_;
  std::vector<std::vector<double>> upper_;  // Each row, right of the diagonal.
  bool binary_ = true;
  bool has_zeros_ = false;
  bool zero_diagonal_ = true;
};

}  // namespace

std::optional<MatrixStart> FindMatrix(const Sample& sample,
                                      const ReadOptions& options) {
  const bool asked = options.as == Content::kMatrix;
  if (!asked && options.as != Content::kDetect) return std::nullopt;
  const Rows rows = sample.rows();
  for (size_t index = 0; index < rows.size(); ++index) {
    const Row& row = rows[index];
    if (IsComment(row)) continue;
    if (options.header != "no" &&
        HasLabelsOf(row, rows.subspan(index + 1), sample)) {
      return MatrixStart{index + 1, true};
    }
    const bool numbers =
        (row.width() > 1 || IsNumber(row.cells[0])) &&
        std::all_of(row.cells.begin() + 1, row.cells.end(), IsEntry);
    if (!numbers) continue;
    // Columns that pandas has numbered: 0, 1, 2...
    if (options.header != "no" && row.cell(0) == "0" && row.cell(2) == "2" &&
        index + 1 < rows.size() &&
        IsSymmetric(rows.subspan(index + 1), sample)) {
      return MatrixStart{index + 1, true};
    }
    if (!asked && !IsSymmetric(rows.subspan(index), sample)) break;
    if (options.header == "yes" && index == 0) return MatrixStart{1, true};
    return MatrixStart{index, index > 0 && !IsComment(rows[index - 1]) &&
                                  rows[index - 1].width() >= row.width()};
  }
  return std::nullopt;
}

absl::StatusOr<std::unique_ptr<RowReader>> ReadMatrix(const Layout& layout,
                                                      Rows body,
                                                      Reading& reading) {
  std::vector<std::string> labels;
  labels.reserve(layout.columns.size());
  for (const Column& column : layout.columns) labels.push_back(column.name);
  while (!labels.empty() && labels.back().empty()) labels.pop_back();
  size_t width = 0;
  for (const Row& row : body) width = std::max(width, row.width());
  const bool row_labels =
      !body.empty() &&
      (!IsEntry(body[0].cells[0]) ||
       (!labels.empty() &&
        (width > labels.size() || labels[0].empty() ||
         (body.size() > 1 && labels.size() > 2 &&
          body[0].cells[0] == labels[1] && body[1].cells[0] == labels[2] &&
          labels[0] != "0"))));
  if (row_labels && !labels.empty() && labels[0] != body[0].cells[0]) {
    labels.erase(labels.begin());  // The corner.
  }
  const size_t size =
      labels.empty() ? width - (row_labels ? 1 : 0) : labels.size();
  if (size > kMostDenseNodes) {
    return reading.Error(0, "the matrix has more than {} columns; give edges",
                         kMostDenseNodes);
  }
  reading.Detect("matrix", fmt::format("{0} by {0}", size));
  return std::make_unique<MatrixReader>(layout, row_labels, size,
                                        std::move(labels), reading);
}

}  // namespace himag::files
