// Keeps the edges between posts in step with the node log.

#ifndef HIMAG_ENGINE_TAGS_LINKER_H_
#define HIMAG_ENGINE_TAGS_LINKER_H_

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/context.h"
#include "engine/data/node_log.h"
#include "engine/link_store.h"
#include "engine/tags/join.h"
#include "engine/tags/link_record.h"
#include "engine/tags/twin_groups.h"

namespace himag {

struct LinkStep {
  LinkRecord record;
  // If `record.recounted`, all edges. Otherwise those of the groups that have
  // appeared or grown.
  EdgeList edges;
  uint32_t first_new_group = 0;
  // How many posts each group had before it. Empty if `record.recounted`.
  std::vector<uint32_t> old_twins;

  // Whether one of `edges` must be stored. Loops follow from the groups, and a
  // join puts the newer group in `a`.
  bool IsNew(const Edge& edge) const {
    return edge.a >= first_new_group && edge.a != edge.b;
  }
};

// Appends the new edges of all earlier steps.
using StoredEdges = std::function<absl::Status(EdgeList& edges)>;

// The graph whose vertices are groups of twins. It holds the groups, their
// index and the histogram, but no edges. Not thread-safe, and of no further use
// after an error.
class Linker final : public LinkCache {
 public:
  // A linker that has taken the steps in `records`. Nothing is joined.
  Linker(SimilaritySettings settings, const NodeLog& nodes,
         std::span<const LinkRecord> records = {});

  uint64_t bytes() const override;
  const Similarity& similarity() const { return similarity_; }
  const TwinGroups& groups() const { return groups_; }
  const Histogram& histogram() const { return histogram_; }
  uint32_t revision_count() const { return revision_count_; }

  // Links the revisions that `nodes` has gained. Only groups that have appeared
  // or grown are joined. `stored` is read only if a group has shrunk.
  absl::StatusOr<LinkStep> Advance(const NodeLog& nodes,
                                   const StoredEdges& stored,
                                   const Context& context);

  // Advance() in two halves, for a caller that joins by itself. The first only
  // moves the posts. The second takes the record once it has its histogram.
  LinkStep Regroup(const NodeLog& nodes);
  void Count(const LinkRecord& record);

  // Indexes the groups. The result is valid until the next step.
  JoinInput PrepareJoin(int threads);

  // All edges with an end among `groups`, which ascend, by joining these.
  absl::StatusOr<EdgeList> EdgesOf(std::span<const uint32_t> groups,
                                   const Context& context);

  // Adds to a refusal of too many edges the tags behind those in `sample`.
  absl::Status Advise(const absl::Status& refusal,
                      std::span<const Edge> sample) const;

  // Makes `edges`, which have the new edges of every step, the whole graph: it
  // drops those of retired groups and adds the loops.
  void Complete(EdgeList& edges) const;

 private:
  // EdgesOf(), which also shows each edge to `watcher`.
  absl::StatusOr<EdgeList> Collect(std::span<const uint32_t> groups,
                                   const Context& context,
                                   const EdgeSink& watcher);

  Similarity similarity_;
  Dictionary tags_;
  TwinGroups groups_;
  SetIndex index_;
  Histogram histogram_;
  uint32_t revision_count_ = 0;
};

}  // namespace himag

#endif  // HIMAG_ENGINE_TAGS_LINKER_H_
