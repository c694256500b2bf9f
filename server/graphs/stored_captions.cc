#include "server/graphs/stored_captions.h"

#include "storage/graph_codec.h"
#include "util/status.h"

namespace himag {

absl::StatusOr<std::string_view> StoredCaptions::Read(uint32_t revision) {
  if (nodes_.revision(revision).fingerprint == 0) return std::string_view();
  ASSIGN_OR_RETURN(const std::string_view bytes, texts_.Read(revision));
  if (bytes.empty()) return bytes;
  ASSIGN_OR_RETURN(const storage::PostText text, storage::DecodeText(bytes));
  return text.caption;
}

}  // namespace himag
