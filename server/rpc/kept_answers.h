// Keeping the answers that take work, and are often asked for again.

#ifndef HIMAG_SERVER_RPC_KEPT_ANSWERS_H_
#define HIMAG_SERVER_RPC_KEPT_ANSWERS_H_

#include <cstdint>
#include <memory>
#include <string>
#include <utility>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "server/graphs/list_cache.h"
#include "server/rpc/call.h"
#include "server/rpc/sorted_list.h"
#include "util/status.h"

namespace himag::rpc {

// An index of a view: the replies that were asked for last.
struct KeptReplies {
  static constexpr size_t kRepliesKept = 16;

  mutable ListCache cache{kRepliesKept};
};

// Copies the kept reply to `request` into `response`, or else calls `fill` and
// keeps what that has put there. The reply must follow from `request`, from
// `target` and from `until`, which is the end of its period.
template <typename Request, typename Response>
absl::Status ReplyOnce(const Target& target, int64_t until,
                       const Request& request, Response& response,
                       absl::FunctionRef<absl::Status()> fill) {
  if constexpr (requires { request.page_token(); }) {
    // Later pages are seldom read twice, and would push out the first ones.
    if (!request.page_token().empty()) return fill();
  }
  ListCache& cache = target.view->indexes().Get<KeptReplies>().cache;
  const auto& snapshots = target.clustering->snapshots;
  // Pruning the oldest snapshots can change what a report says of ended groups.
  std::string key = fmt::format(
      "{} {} {} {} {}", request.GetTypeName(), target.state->curation->revision,
      snapshots.empty() ? 0 : snapshots.front().number(), until,
      request.SerializeAsString());
  if (const std::shared_ptr<const void> kept = cache.Find(key)) {
    response = *static_cast<const Response*>(kept.get());
    return absl::OkStatus();
  }
  RETURN_IF_ERROR(fill());
  if (key.size() + response.ByteSizeLong() < kMessageBytes)
    cache.Keep(std::move(key), std::make_shared<const Response>(response));
  return absl::OkStatus();
}

// The list that `make()` returns. Unlike FillFromList(), this has `view` keep
// the list of a first page too, so that the second page costs little.
template <typename Request, typename Make,
          typename List = typename std::invoke_result_t<Make>::value_type>
absl::StatusOr<std::shared_ptr<const List>> KeptList(const Request& request,
                                                     const SnapshotView& view,
                                                     const Page& page,
                                                     Make make) {
  std::string key = KeyOfList(request, page);
  if (!page.first()) {
    if (const std::shared_ptr<const void> kept = view.lists().Find(key))
      return std::static_pointer_cast<const List>(kept);
  }
  ASSIGN_OR_RETURN(List made, make());
  auto list = std::make_shared<const List>(std::move(made));
  if (key.size() < kMessageBytes) view.lists().Keep(std::move(key), list);
  return list;
}

}  // namespace himag::rpc

#endif  // HIMAG_SERVER_RPC_KEPT_ANSWERS_H_
