#include "files/writing/npy_writer.h"

#include <numeric>
#include <optional>

#include "files/text.h"
#include "files/vectors/npy_header.h"
#include "files/writing/output.h"

namespace himag::files {

absl::Status NpyWriter::Add(const std::string& id,
                            std::span<const float> vector) {
  if (vector.size() != dimension_) {
    return Aborted("the vector of {} has {} dimensions, not {}", Quoted(id),
                   vector.size(), dimension_);
  }
  ids_.push_back(id);
  return spool_.Append(
      {reinterpret_cast<const char*>(vector.data()), vector.size_bytes()});
}

absl::Status NpyWriter::Write(std::FILE* out, std::FILE* ids_out) {
  const std::vector<size_t> order = Order();
  files::Write(NpyHeaderOf(ids_.size(), dimension_), out);
  std::string row(dimension_ * sizeof(float), '\0');
  for (const size_t place : order) {
    RETURN_IF_ERROR(spool_.Read(place * row.size(), row));
    files::Write(row, out);
  }
  RETURN_IF_ERROR(Flush(out));
  if (ids_out == nullptr) return absl::OkStatus();
  RowPrinter printer(Format::kCsv, {"id"}, ids_out);
  for (const size_t place : order) printer.Text(ids_[place]);
  return printer.Finish();
}

std::vector<size_t> NpyWriter::Order() const {
  std::vector<size_t> order(ids_.size());
  for (size_t place = 0; place < ids_.size(); ++place) {
    const auto number =
        static_cast<size_t>(ParseInteger(ids_[place]).value_or(0));
    if (number >= order.size() || std::to_string(number) != ids_[place]) {
      std::iota(order.begin(), order.end(), 0);
      break;
    }
    order[number] = place;
  }
  return order;
}

}  // namespace himag::files
