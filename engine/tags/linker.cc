#include "engine/tags/linker.h"

#include <algorithm>
#include <mutex>

#include "engine/pair_counter.h"
#include "engine/tags/estimate.h"
#include "util/status.h"

namespace himag {

Linker::Linker(SimilaritySettings settings, const NodeLog& nodes,
               std::span<const LinkRecord> records)
    : similarity_(std::move(settings), nodes.tags()), tags_(nodes.tags()) {
  for (const LinkRecord& record : records) {
    groups_.Replay(record.moves);
    Count(record);
    revision_count_ = record.revision_count;
  }
  groups_.RecoverTags(nodes, revision_count_, similarity_);
}

uint64_t Linker::bytes() const {
  constexpr uint64_t kBytesPerGroup = 96;
  constexpr uint64_t kBytesPerTag = 24;  // In a group, and in the index.
  return groups_.size() * kBytesPerGroup +
         groups_.sets().total_size() * kBytesPerTag;
}

LinkStep Linker::Regroup(const NodeLog& nodes) {
  tags_ = nodes.tags();
  similarity_.Extend(tags_);
  const uint32_t steps = groups_.steps();
  LinkStep step{.first_new_group = groups_.size(),
                .old_twins = {groups_.twins().begin(), groups_.twins().end()}};
  step.record.moves = groups_.Advance(nodes, revision_count_, similarity_);
  step.record.revision_count = revision_count_ = nodes.revision_count();
  step.record.recounted = steps == 0 || groups_.ShrankAfter(steps);
  step.old_twins.resize(step.record.recounted ? 0 : groups_.size());
  return step;
}

void Linker::Count(const LinkRecord& record) {
  if (record.recounted) histogram_ = {};
  histogram_.Add(record.histogram);
}

absl::StatusOr<LinkStep> Linker::Advance(const NodeLog& nodes,
                                         const StoredEdges& stored,
                                         const Context& context) {
  RETURN_IF_ERROR(context.Progress("grouping posts", 0));
  const uint32_t steps = groups_.steps();
  LinkStep step = Regroup(nodes);
  std::vector<uint32_t> probes = groups_.GrownAfter(steps);
  PairCounter counter(groups_.twins(), step.old_twins, context.threads);
  if (groups_.ShrankAfter(steps)) {
    // The tags of what was removed may be gone, so it cannot be joined again.
    std::erase_if(probes, [&](uint32_t g) { return g < step.first_new_group; });
    ASSIGN_OR_RETURN(step.edges, EdgesOf(probes, context));
    RETURN_IF_ERROR(stored(step.edges));
    Complete(step.edges);
    counter.Add(step.edges, 0);
  } else {
    // A new twin adds no edge between groups, but adds pairs to all of them.
    const auto count = [&](std::span<const Edge> edges, int worker) {
      counter.Add(edges, worker);
      return absl::OkStatus();
    };
    ASSIGN_OR_RETURN(step.edges, Collect(probes, context, count));
  }
  step.record.histogram = counter.Build();
  Count(step.record);
  return step;
}

JoinInput Linker::PrepareJoin(int threads) {
  index_.Extend(groups_.sets(), similarity_, threads);
  return {groups_.sets(), index_, similarity_, groups_.twins()};
}

absl::StatusOr<EdgeList> Linker::EdgesOf(std::span<const uint32_t> groups,
                                         const Context& context) {
  return Collect(groups, context, [](auto...) { return absl::OkStatus(); });
}

absl::StatusOr<EdgeList> Linker::Collect(std::span<const uint32_t> groups,
                                         const Context& context,
                                         const EdgeSink& watcher) {
  EdgeList all;
  if (groups.empty()) return all;
  const JoinInput input = PrepareJoin(context.threads);
  RETURN_IF_ERROR(CheckJoinFits(input, groups, tags_, context));
  // Pages that stay untouched cost only address space.
  all.reserve(std::min<uint64_t>(64 * groups.size(),
                                 context.memory_budget / kPeakBytesPerEdge));
  std::mutex mutex;
  const auto append = [&](std::span<const Edge> edges, int worker) {
    RETURN_IF_ERROR(watcher(edges, worker));
    const std::lock_guard lock(mutex);
    const size_t size = all.size();
    if (const absl::Status status = context.CheckEdges(
            size + edges.size(), (size + edges.size()) * kPeakBytesPerEdge);
        !status.ok()) {
      return Advise(status, size > 0 ? all : edges);
    }
    Append(edges, all);
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(Join(input, groups, context, append));
  return all;
}

absl::Status Linker::Advise(const absl::Status& refusal,
                            std::span<const Edge> sample) const {
  return WithAdvice(refusal, TagsBehind(sample, groups_.sets(), tags_),
                    similarity_.settings());
}

void Linker::Complete(EdgeList& edges) const {
  const std::span<const uint32_t> twins = groups_.twins();
  std::erase_if(edges, [&](const Edge& edge) {
    return edge.a == edge.b || twins[edge.a] == 0 || twins[edge.b] == 0;
  });
  for (uint32_t group = 0; group < groups_.size(); ++group) {
    if (twins[group] < 2) continue;
    const auto size =
        static_cast<double>(similarity_.SizeOf(groups_.sets()[group]));
    const double weight = similarity_.FromSizes(size, 2 * size);
    if (weight >= similarity_.threshold())
      edges.push_back({group, group, weight});
  }
}

}  // namespace himag
