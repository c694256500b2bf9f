// The stored form of a step of linking. docs/storage.md has its layout.

#ifndef HIMAG_ENGINE_TAGS_LINK_RECORD_H_
#define HIMAG_ENGINE_TAGS_LINK_RECORD_H_

#include <cstdint>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/coding.h"
#include "engine/histogram.h"
#include "engine/tags/twin_groups.h"

namespace himag {

// What must be stored of a step, besides its new edges, to restore a linker.
struct LinkRecord {
  uint32_t revision_count = 0;  // How much of the log is linked after it.
  std::vector<Move> moves;
  // The pairs that it added or, if `recounted`, all pairs.
  Histogram histogram;
  bool recounted = false;
};

void EncodeLinkRecord(const LinkRecord& record, Encoder& out);
// It must lie within the first `revisions` of a log with `node_limit`.
absl::StatusOr<LinkRecord> DecodeLinkRecord(std::string_view bytes,
                                            uint32_t revisions,
                                            uint32_t node_limit);

}  // namespace himag

#endif  // HIMAG_ENGINE_TAGS_LINK_RECORD_H_
