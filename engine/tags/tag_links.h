// Links between posts whose tags are alike.

#ifndef HIMAG_ENGINE_TAGS_TAG_LINKS_H_
#define HIMAG_ENGINE_TAGS_TAG_LINKS_H_

#include "absl/status/statusor.h"
#include "engine/himag/reduction.h"
#include "engine/links.h"
#include "engine/tags/join.h"

namespace himag {

// Has the whole join of a refresh done elsewhere, as a backfill does.
class RemoteJoin {
 public:
  virtual ~RemoteJoin() = default;

  virtual absl::StatusOr<ReducedGraph> Join(const JoinInput& input,
                                            double min_flow,
                                            const Context& context) = 0;
};

// Its vertices are groups of twins: see twin_groups.h.
const LinkKind& TagLinkKind();

}  // namespace himag

#endif  // HIMAG_ENGINE_TAGS_TAG_LINKS_H_
