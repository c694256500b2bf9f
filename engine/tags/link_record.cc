#include "engine/tags/link_record.h"

#include <utility>

namespace himag {

void EncodeLinkRecord(const LinkRecord& record, Encoder& out) {
  out.Number(record.revision_count);
  out.Number(record.moves.size());
  for (const auto [node, group] : record.moves) {
    out.Number(node);
    out.Number(group + 1);  // kNone becomes 0.
  }
  out.Number(record.recounted ? 1 : 0);
  out.Number(record.histogram.bars().size());
  for (const auto [weight, pairs] : record.histogram.bars()) {
    out.Double(weight);
    out.Number(pairs);
  }
}

absl::StatusOr<LinkRecord> DecodeLinkRecord(std::string_view bytes,
                                            uint32_t revisions,
                                            uint32_t node_limit) {
  Decoder in(bytes);
  LinkRecord record{in.Below(uint64_t{revisions} + 1)};
  record.moves.resize(in.Count());
  for (Move& move : record.moves) {
    move = {in.Below(node_limit), in.Below(uint64_t{revisions} + 1) - 1};
  }
  record.recounted = in.Below(2) == 1;
  std::vector<Histogram::Bar> bars(in.Count());
  double previous = 2;
  for (Histogram::Bar& bar : bars) {
    bar = {in.Double(), in.Number()};
    in.Require(bar.weight > 0 &&
               bar.weight < std::exchange(previous, bar.weight));
  }
  record.histogram = Histogram(std::move(bars));
  RETURN_IF_ERROR(in.Finish("a step of linking"));
  return record;
}

}  // namespace himag
