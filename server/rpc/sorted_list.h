// Paging through a list that takes work to make from a snapshot.

#ifndef HIMAG_SERVER_RPC_SORTED_LIST_H_
#define HIMAG_SERVER_RPC_SORTED_LIST_H_

#include <algorithm>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "server/graphs/snapshot_view.h"
#include "server/rpc/paging.h"
#include "util/status.h"

namespace himag::rpc {

// The same for all pages of the list that `request` asks for.
template <typename Request>
std::string KeyOfList(Request request, const Page& page) {
  request.clear_page_size();
  request.clear_page_token();
  return fmt::format("{} {} {}", request.GetTypeName(), page.token().hidden,
                     request.SerializeAsString());
}

// Fills `response` with a page of the list that `make()` returns, which must
// follow from `request`, `view` and what Page::BindHidden() was given.
// `add(list, index)` adds one item, and returns its bytes.
//
// Most callers read only the first page, so its list is not kept. That of the
// second page stays in `view` until the last page has been read.
template <typename Request, typename Response, typename Make, typename Add>
absl::Status FillFromList(const Request& request, const SnapshotView& view,
                          Page& page, Response& response, Make make, Add add) {
  using List = typename decltype(make())::value_type;
  const std::string key = KeyOfList(request, page);
  const bool keep = !page.first() && key.size() < kMessageBytes;

  std::shared_ptr<const List> list;
  if (keep) list = std::static_pointer_cast<const List>(view.lists().Find(key));
  if (list == nullptr) {
    ASSIGN_OR_RETURN(List made, make());
    list = std::make_shared<const List>(std::move(made));
    if (keep) view.lists().Keep(key, list);
  }
  RETURN_IF_ERROR(page.Fill(list->size(), response,
                            [&](size_t index) { return add(*list, index); }));
  if (keep && response.next_page_token().empty()) view.lists().Drop(key);
  return absl::OkStatus();
}

// Sorts a list for FillFromList(): whole if it may be kept, and otherwise only
// as far as the first page reaches. Keys must differ.
template <typename T, typename Key>
void SortForPages(const Page& page, std::vector<T>& items, Key key) {
  if (page.first()) {
    page.Sort(items, key);
  } else {
    std::ranges::sort(items, {}, key);
  }
}

}  // namespace himag::rpc

#endif  // HIMAG_SERVER_RPC_SORTED_LIST_H_
