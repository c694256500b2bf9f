// Pages of lists, and their tokens.

#ifndef HIMAG_SERVER_RPC_PAGING_H_
#define HIMAG_SERVER_RPC_PAGING_H_

#include <algorithm>
#include <cstdint>
#include <limits>
#include <string>
#include <string_view>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "server/base/options.h"
#include "util/status.h"

namespace himag {

// A page ends, and a stream sends a message, once it has this much. Clients
// take 4 MiB by default.
inline constexpr size_t kMessageBytes = 1 << 20;

// Where a list goes on. It is no secret and grants nothing: every field is
// checked against the request and the graph.
struct PageToken {
  uint64_t request = 0;  // A hash of the request's other fields.
  // Numbers, which are never reused, of what the list belongs to; or 0.
  uint64_t graph = 0;
  uint64_t clustering = 0;
  uint64_t snapshot = 0;
  // Where the items cannot change, how many have been listed. Where they can,
  // the key of the last.
  uint64_t offset = 0;
  std::string last_key;
  // The PostsVersion of a list of a graph's newest posts, or 0.
  uint64_t revisions = 0;
  uint64_t similarity_version = 0;
  // Curation::HiddenFingerprint(), if the list leaves out what is hidden.
  uint64_t hidden = 0;

  std::string Encode() const;
  static absl::StatusOr<PageToken> Decode(std::string_view text);
};

// The page that a list request asks for.
class Page {
 public:
  template <typename Request>
  static absl::StatusOr<Page> Of(Request request, const Limits& limits) {
    const int size = request.page_size();
    const std::string token = request.page_token();
    request.clear_page_size();
    request.clear_page_token();
    return Parse(request.GetTypeName() + request.SerializeAsString(), size,
                 token, limits);
  }

  // For a call that replies in one message unless the request asks for pages.
  // Without a size and a token, the page holds every item, however large.
  template <typename Request>
  static absl::StatusOr<Page> IfAskedFor(const Request& request,
                                         const Limits& limits) {
    if (request.page_size() != 0 || !request.page_token().empty())
      return Of(request, limits);
    Page whole;
    whole.size_ = whole.bytes_ = std::numeric_limits<size_t>::max();
    return whole;
  }

  bool first() const { return first_; }

  // The snapshot of the first page, or 0 if this is the first.
  uint64_t snapshot() const { return token_.snapshot; }

  // What the list has been tied to.
  const PageToken& token() const { return token_; }

  // Ties the list to what it belongs to. Fails if the first page was of
  // another.
  absl::Status Bind(uint64_t graph, uint64_t clustering = 0,
                    uint64_t snapshot = 0);
  // Notes in the token which posts the list is of.
  void SetPosts(uint64_t revisions, uint64_t similarity_version);
  // For a list that leaves out what is hidden. Fails if that was not the same
  // for the first page, since items would then be skipped or repeated.
  absl::Status BindHidden(uint64_t fingerprint);

  // Calls `add` with each index of this page among `total` fixed items, and
  // sets the paging fields of `response`. `add` returns the bytes that it has
  // added; a page ends early rather than outgrow what clients take by default.
  template <typename Response>
  absl::Status Fill(
      size_t total, Response& response,
      absl::FunctionRef<absl::StatusOr<size_t>(size_t index)> add) {
    RETURN_IF_ERROR(Advance(total, add));
    if (token_.offset < total) response.set_next_page_token(token_.Encode());
    if constexpr (requires { response.total_size(); })
      response.set_total_size(total);
    return absl::OkStatus();
  }

  // Puts the `items` of this page in the places that a sort by `key` would give
  // them. Keys must differ.
  template <typename T, typename Key>
  void Sort(std::vector<T>& items, Key key) const {
    const size_t begin = std::min<uint64_t>(token_.offset, items.size());
    const size_t end = std::min(begin + size_, items.size());
    const auto less = [&](const T& a, const T& b) { return key(a) < key(b); };
    std::nth_element(items.begin(), items.begin() + begin, items.end(), less);
    std::partial_sort(items.begin() + begin, items.begin() + end, items.end(),
                      less);
  }

  // Calls `add` with this page's part of `items`, which may differ from page to
  // page. Their `key` is a string, and ascends.
  template <typename Items, typename Key, typename Response, typename Add>
  void ForEach(const Items& items, Key key, Response& response, Add add) {
    size_t count = 0;
    for (const auto& item : items) {
      if (key(item) <= token_.last_key) continue;
      if (count++ == size_)
        return response.set_next_page_token(token_.Encode());
      token_.last_key = key(item);
      add(item);
    }
  }

  // A key for ForEach() under which numbers descend.
  static std::string Descending(uint64_t number);

 private:
  static absl::StatusOr<Page> Parse(std::string_view request, int size,
                                    std::string_view token,
                                    const Limits& limits);

  absl::Status Advance(size_t total,
                       absl::FunctionRef<absl::StatusOr<size_t>(size_t)> add);

  size_t size_ = 0;
  size_t bytes_ = kMessageBytes;  // The page ends once it has so many.
  bool first_ = true;
  PageToken token_;
};

// The error for a token whose snapshot or graph is gone.
absl::Status StaleToken();

}  // namespace himag

#endif  // HIMAG_SERVER_RPC_PAGING_H_
