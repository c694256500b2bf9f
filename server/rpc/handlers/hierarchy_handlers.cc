// The HMA matrix and the tree.

#include "server/queries/matrix.h"
#include "server/rpc/messages/messages.h"
#include "server/rpc/rpc_table.h"
#include "server/rpc/sorted_list.h"

namespace himag::rpc {
namespace {

absl::StatusOr<double> ThresholdOf(const v1::GetColumnRequest& request,
                                   const Hierarchy& hierarchy) {
  if (request.has_level()) {
    RETURN_IF_ERROR(CheckLevel(request.level(), hierarchy));
    return hierarchy.levels[request.level()].threshold;
  }
  if (!request.has_threshold())
    return InvalidArgument("set level or threshold");
  if (!hierarchy.has_thresholds) {
    return FailedPrecondition(
        "the snapshot's method has no thresholds; ask for a level");
  }
  if (request.threshold() > 0 && request.threshold() <= 1)
    return request.threshold();
  return InvalidArgument("threshold is {}, but must be above 0 and at most 1",
                         request.threshold());
}

// The rows that a request asks for, as far as there are any.
absl::StatusOr<RowRange> WindowOf(int64_t begin_row, int64_t end_row,
                                  const Hierarchy& hierarchy) {
  if (begin_row < 0 || (end_row != 0 && end_row < begin_row)) {
    return InvalidArgument("begin_row {} and end_row {} are not a range",
                           begin_row, end_row);
  }
  const auto rows = static_cast<int64_t>(hierarchy.nodes.size());
  const int64_t end = end_row == 0 ? rows : std::min(rows, end_row);
  return RowRange{static_cast<uint32_t>(std::min(end, begin_row)),
                  static_cast<uint32_t>(end)};
}

absl::Status ListLevels(const Call& call, const v1::ListLevelsRequest& request,
                        v1::ListLevelsResponse& response) {
  ASSIGN_OR_RETURN(Page page, Page::Of(request, call.limits()));
  ASSIGN_OR_RETURN(
      const Target target,
      call.FindSnapshot(request.parent(), kSnapshotPattern, &page));
  const Hierarchy& hierarchy = target.view->hierarchy();
  response.set_snapshot(target.snapshot_name);
  return page.Fill(hierarchy.levels.size(), response, [&](size_t i) {
    v1::ListLevelsResponse::Level& out = *response.add_levels();
    out.set_level(static_cast<int>(i));
    if (hierarchy.has_thresholds)
      out.set_threshold(hierarchy.levels[i].threshold);
    out.set_node_count(hierarchy.levels[i].nodes);
    out.set_component_count(hierarchy.levels[i].components);
    return out.ByteSizeLong();
  });
}

absl::Status GetColumn(const Call& call, const v1::GetColumnRequest& request,
                       v1::Column& response) {
  ASSIGN_OR_RETURN(Page page, Page::IfAskedFor(request, call.limits()));
  ASSIGN_OR_RETURN(
      const Target target,
      call.FindSnapshot(request.snapshot(), kSnapshotPattern, &page));
  const SnapshotView& view = *target.view;
  ASSIGN_OR_RETURN(const double threshold,
                   ThresholdOf(request, view.hierarchy()));
  const auto cut = [&]() -> absl::StatusOr<std::vector<Component>> {
    return ComponentsAt(view, threshold, request.has_level());
  };
  const auto add = [&](const std::vector<Component>& components, size_t i) {
    constexpr size_t kMostBytes = 20;  // Of three variable-length numbers.
    response.add_begin_rows(components[i].rows.begin);
    response.add_end_rows(components[i].rows.end);
    response.add_cluster_ids(view.IdOf(components[i].cluster));
    return kMostBytes;
  };
  response.set_snapshot(target.snapshot_name);
  return FillFromList(request, view, page, response, cut, add);
}

absl::Status GetPicture(const Call& call, const v1::GetPictureRequest& request,
                        v1::Picture& response) {
  constexpr int kDefaultResolution = 1000;
  if (request.resolution() < 0) {
    return InvalidArgument("resolution is {}, but cannot be negative",
                           request.resolution());
  }
  ASSIGN_OR_RETURN(Page page, Page::IfAskedFor(request, call.limits()));
  ASSIGN_OR_RETURN(
      const Target target,
      call.FindSnapshot(request.snapshot(), kSnapshotPattern, &page));
  const Hierarchy& hierarchy = target.view->hierarchy();
  ASSIGN_OR_RETURN(const RowRange window,
                   WindowOf(request.begin_row(), request.end_row(), hierarchy));
  const RowSample sample(window, request.resolution() == 0
                                     ? kDefaultResolution
                                     : std::min(request.resolution(),
                                                call.limits().max_page_size));
  const auto draw = [&]() -> absl::StatusOr<std::vector<Shape>> {
    return ShapesOf(hierarchy, sample);
  };
  const auto add = [&](const std::vector<Shape>& shapes, size_t i) {
    const Cluster& cluster = hierarchy.clusters[shapes[i].cluster];
    v1::Picture::Shape& out = *response.add_shapes();
    out.set_cluster_id(target.view->IdOf(shapes[i].cluster));
    out.set_size(cluster.size());
    out.set_selected(cluster.selected);
    out.set_first_level(cluster.first_level);
    for (const OutlineStep& step : shapes[i].steps) {
      out.add_last_levels(step.last_level);
      out.add_begin_rows(step.rows.begin);
      out.add_end_rows(step.rows.end);
    }
    return out.ByteSizeLong();
  };
  response.set_row_step(sample.step());
  response.set_snapshot(target.snapshot_name);
  return FillFromList(request, *target.view, page, response, draw, add);
}

absl::Status ListRows(const Call& call, const v1::ListRowsRequest& request,
                      v1::ListRowsResponse& response) {
  ASSIGN_OR_RETURN(Page page, Page::Of(request, call.limits()));
  ASSIGN_OR_RETURN(
      const Target target,
      call.FindSnapshot(request.parent(), kSnapshotPattern, &page));
  ASSIGN_OR_RETURN(const RowRange window,
                   WindowOf(request.begin_row(), request.end_row(),
                            target.view->hierarchy()));
  response.set_snapshot(target.snapshot_name);
  PostReader posts(*target.graph, target.view->nodes());
  return page.Fill(window.size(), response, [&](size_t i) {
    return FillMember(target, window.begin + i,
                      request.include_posts() ? &posts : nullptr,
                      *response.add_rows());
  });
}

absl::Status ReadTree(const Call& call, const v1::ReadTreeRequest& request,
                      Sender<v1::ReadTreeResponse> send) {
  ASSIGN_OR_RETURN(const Target target, call.FindSnapshot(request.snapshot()));
  const Hierarchy& hierarchy = target.view->hierarchy();
  const NodeLog& nodes = target.view->nodes();
  v1::ReadTreeResponse message;
  message.set_snapshot(target.snapshot_name);
  size_t bytes = 0;
  const auto make_room = [&] {
    if (bytes < kMessageBytes) return absl::OkStatus();
    RETURN_IF_ERROR(send(message));
    message.clear_row_ids();
    message.clear_entries();
    bytes = 0;
    return absl::OkStatus();
  };
  for (const uint32_t node : hierarchy.nodes) {
    RETURN_IF_ERROR(make_room());
    const std::string_view id = nodes.Has(node) ? nodes.ids()[node] : "";
    message.add_row_ids(id.data(), id.size());
    bytes += id.size() + 3;
  }
  for (uint32_t index = 0; index < hierarchy.clusters.size(); ++index) {
    RETURN_IF_ERROR(make_room());
    v1::ReadTreeResponse::Entry& entry = *message.add_entries();
    FillCluster(target, index, *entry.mutable_cluster());
    for (const uint32_t row : hierarchy.clusters[index].extra_rows)
      entry.add_extra_rows(row);
    bytes += entry.ByteSizeLong();
  }
  return send(message);
}

absl::Status ReadLoneNodes(const Call& call,
                           const v1::ReadLoneNodesRequest& request,
                           Sender<v1::ReadLoneNodesResponse> send) {
  ASSIGN_OR_RETURN(const Target target, call.FindSnapshot(request.snapshot()));
  const NodeLog& nodes = target.view->nodes();

  v1::ReadLoneNodesResponse message;
  message.set_snapshot(target.snapshot_name);
  size_t bytes = 0;
  for (const uint32_t node : LoneNodes(*target.view)) {
    if (bytes >= kMessageBytes) {
      RETURN_IF_ERROR(send(message));
      message.clear_ids();
      bytes = 0;
    }
    const std::string_view id = nodes.ids()[node];
    message.add_ids(id.data(), id.size());
    bytes += id.size() + 3;
  }
  return send(message);
}

}  // namespace

void AddHierarchyHandlers(RpcTable& table) {
  table.Add(kSnapshotService, "ListLevels", Access::kRead, ListLevels);
  table.Add(kSnapshotService, "GetColumn", Access::kRead, GetColumn);
  table.Add(kSnapshotService, "ListRows", Access::kRead, ListRows);
  table.Add(kSnapshotService, "ReadTree", Access::kRead, ReadTree);
  table.Add(kSnapshotService, "ReadLoneNodes", Access::kRead, ReadLoneNodes);
  table.Add(kSnapshotService, "GetPicture", Access::kRead, GetPicture);
}

}  // namespace himag::rpc
