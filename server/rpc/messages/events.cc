#include "server/rpc/messages/events.h"

#include <algorithm>
#include <map>
#include <optional>

#include "server/queries/changes.h"
#include "server/queries/hidden.h"
#include "server/rpc/messages/messages.h"

namespace himag::rpc {
namespace {

static_assert(
    v1::Change::KIND_BORN == static_cast<int>(Change::Kind::kBorn) &&
    v1::Change::KIND_GREW == static_cast<int>(Change::Kind::kGrew) &&
    v1::Change::KIND_SHRANK == static_cast<int>(Change::Kind::kShrank) &&
    v1::Change::KIND_MERGED == static_cast<int>(Change::Kind::kMerged) &&
    v1::Change::KIND_SPLIT == static_cast<int>(Change::Kind::kSplit) &&
    v1::Change::KIND_ENDED == static_cast<int>(Change::Kind::kEnded));

// The snapshot that the changes of `target` start from. It has no view if that
// has been pruned.
absl::StatusOr<Target> FindSnapshotBefore(const Target& target) {
  const SnapshotView& view = *target.view;
  // After a rollback it is not the last of the earlier snapshots.
  const storage::SnapshotRecord* source = nullptr;
  for (const storage::SnapshotRecord& record : target.clustering->snapshots) {
    if (record.number() < view.record().number() &&
        record.logs().revisions() == view.lineage().old_revisions) {
      source = &record;
    }
  }
  Target before = target;
  before.view = nullptr;
  if (source == nullptr) return before;
  auto loaded = target.graph->View(*target.clustering, *source);
  if (absl::IsNotFound(loaded.status())) return before;
  ASSIGN_OR_RETURN(before.view, std::move(loaded));
  before.snapshot_name =
      SnapshotName(target.name.graph, target.name.clustering, source->number());
  return before;
}

// `cluster` is the one of `before` that ended, or kNone if that is unknown.
absl::Status DescribeEnded(const Target& target, const Target& before,
                           uint32_t cluster, const Change& change,
                           v1::Cluster& out) {
  if (cluster == kNone) {
    const Curation::Mark& mark = target.state->curation->MarkOf(
        {target.view->clustering_number(), change.id});
    out.set_id(change.id);
    out.set_size(change.previous_size);
    out.set_title(mark.title);
    out.set_named(!mark.title.empty());
    out.set_hidden(mark.hidden);
    return absl::OkStatus();
  }
  FillCluster(before, cluster, out);
  const std::vector<uint32_t> members = before.view->MembersOf(cluster);
  RETURN_IF_ERROR(DescribePosts(before, members, out));
  if (!HasTopicNames(before.view->record())) return absl::OkStatus();
  // To name it in the older view reads all captions a second time.
  std::vector<uint32_t> survivors = members;
  std::erase_if(survivors,
                [&](uint32_t node) { return !target.view->nodes().Has(node); });
  return survivors.size() > members.size() / 2
             ? NameCluster(target, survivors, out)
             : NameCluster(before, members, out);
}

}  // namespace

v1::Change MakeChange(const Change& change) {
  v1::Change out;
  out.set_kind(static_cast<v1::Change::Kind>(change.kind));
  out.set_cluster_id(change.id);
  for (const uint64_t id : change.related_ids) out.add_related_ids(id);
  out.set_size(change.size);
  out.set_previous_size(change.previous_size);
  out.set_new_post_count(change.new_nodes);
  out.set_selection_only(change.selection_only);
  return out;
}

absl::Status FillEvents(
    const Target& target, size_t limit,
    absl::FunctionRef<absl::Status(uint32_t cluster, v1::Cluster&)> describe,
    v1::Report& report) {
  const SnapshotView& view = *target.view;
  std::optional<Target> before;
  std::map<Change::Kind, size_t> counts;
  for (const Change* change : EventsOf(view)) {
    if (counts[change->kind] == limit) continue;
    v1::Report::Event event;
    if (change->kind == Change::Kind::kEnded) {
      if (!before.has_value()) {
        ASSIGN_OR_RETURN(before, FindSnapshotBefore(target));
      }
      const SnapshotView* old = before->view.get();
      const uint32_t cluster =
          old == nullptr ? kNone : old->FindCluster(change->id);
      if (cluster != kNone) {
        const std::vector<uint32_t> members = old->MembersOf(cluster);
        // Without members it has been purged, and nothing is known of it.
        if (members.empty() || StayTogether(view, members)) continue;
      }
      RETURN_IF_ERROR(DescribeEnded(target, *before, cluster, *change,
                                    *event.mutable_cluster()));
      if (event.cluster().hidden()) continue;
    } else {
      const uint32_t cluster = view.FindCluster(change->id);
      if (IsHidden(*target.state->curation, view, cluster) ||
          view.MembersOf(cluster).empty()) {
        continue;
      }
      RETURN_IF_ERROR(describe(cluster, *event.mutable_cluster()));
    }
    *event.mutable_change() = MakeChange(*change);
    *report.add_events() = std::move(event);
    ++counts[change->kind];
  }
  return absl::OkStatus();
}

}  // namespace himag::rpc
