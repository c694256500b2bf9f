// The engine's Captions, on a graph's tables.

#ifndef HIMAG_SERVER_GRAPHS_STORED_CAPTIONS_H_
#define HIMAG_SERVER_GRAPHS_STORED_CAPTIONS_H_

#include <cstdint>
#include <string_view>

#include "engine/data/node_log.h"
#include "engine/data/post_words.h"
#include "storage/graph_store.h"

namespace himag {

// Reads the store as it is now, so an erased revision has no caption. Not
// thread-safe.
class StoredCaptions final : public Captions {
 public:
  // `store` and `nodes` must outlive the captions.
  StoredCaptions(const storage::GraphStore& store, const NodeLog& nodes)
      : nodes_(nodes), texts_(store) {}

  absl::StatusOr<std::string_view> Read(uint32_t revision) override;

 private:
  const NodeLog& nodes_;
  storage::TextReader texts_;
};

}  // namespace himag

#endif  // HIMAG_SERVER_GRAPHS_STORED_CAPTIONS_H_
