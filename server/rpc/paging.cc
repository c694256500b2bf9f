#include "server/rpc/paging.h"

#include <xxhash.h>

#include "absl/strings/escaping.h"
#include "engine/coding.h"
#include "util/status.h"

namespace himag {

std::string PageToken::Encode() const {
  Encoder out;
  out.Fixed(request);
  for (const uint64_t number : {graph, clustering, snapshot, offset})
    out.Number(number);
  out.String(last_key);
  if (similarity_version != 0 || hidden != 0) {
    for (const uint64_t number : {revisions, similarity_version, hidden})
      out.Number(number);
  }
  return absl::WebSafeBase64Escape({out.bytes().data(), out.bytes().size()});
}

absl::StatusOr<PageToken> PageToken::Decode(std::string_view text) {
  std::string bytes;
  const bool is_base64 =
      absl::WebSafeBase64Unescape({text.data(), text.size()}, &bytes);
  Decoder in(bytes);
  PageToken token{in.Fixed(),  in.Number(), in.Number(),
                  in.Number(), in.Number(), std::string(in.String())};
  if (!in.done()) {
    token.revisions = in.Number();
    token.similarity_version = in.Number();
    token.hidden = in.Number();
  }
  if (is_base64 && in.ok() && in.done()) return token;
  return InvalidArgument("page_token {} is not one that this server gave",
                         Quoted(text));
}

absl::StatusOr<Page> Page::Parse(std::string_view request, int size,
                                 std::string_view token, const Limits& limits) {
  constexpr int kDefaultSize = 100;
  if (size < 0)
    return InvalidArgument("page_size is {}, but cannot be negative", size);
  Page page;
  page.size_ = std::min(size == 0 ? kDefaultSize : size, limits.max_page_size);
  const uint64_t hash = XXH3_64bits(request.data(), request.size());
  page.first_ = token.empty();
  page.token_.request = hash;
  if (page.first_) return page;
  ASSIGN_OR_RETURN(page.token_, PageToken::Decode(token));
  if (page.token_.request == hash) return page;
  return InvalidArgument(
      "page_token belongs to another request; change nothing but page_size "
      "between pages");
}

absl::Status Page::Bind(uint64_t graph, uint64_t clustering,
                        uint64_t snapshot) {
  auto bound = std::tie(token_.graph, token_.clustering, token_.snapshot);
  if (first_) bound = std::tuple(graph, clustering, snapshot);
  return bound == std::tuple(graph, clustering, snapshot) ? absl::OkStatus()
                                                          : StaleToken();
}

void Page::SetPosts(uint64_t revisions, uint64_t similarity_version) {
  token_.revisions = revisions;
  token_.similarity_version = similarity_version;
}

absl::Status Page::BindHidden(uint64_t fingerprint) {
  if (first_) token_.hidden = fingerprint;
  if (token_.hidden == fingerprint) return absl::OkStatus();
  return FailedPrecondition(
      "page_token is stale: something has been hidden or shown again since the "
      "first page; start again without it");
}

absl::Status Page::Advance(
    size_t total, absl::FunctionRef<absl::StatusOr<size_t>(size_t)> add) {
  size_t bytes = 0;
  for (size_t count = 0;
       count < size_ && token_.offset < total && bytes < bytes_; ++count) {
    ASSIGN_OR_RETURN(const size_t added, add(token_.offset++));
    bytes += added;
  }
  return absl::OkStatus();
}

std::string Page::Descending(uint64_t number) {
  return fmt::format("{:016x}", ~number);
}

absl::Status StaleToken() {
  return FailedPrecondition(
      "page_token is stale: what it was listing has been pruned or deleted; "
      "start again without it");
}

}  // namespace himag
