#include "server/base/access.h"

#include <openssl/crypto.h>

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "server/base/log.h"
#include "server/base/names.h"
#include "util/file.h"
#include "util/status.h"

namespace himag {
namespace {

constexpr size_t kShortestToken = 16;
constexpr size_t kLongestToken = 512;

// `words` are those of a line, and the first is its token.
absl::StatusOr<Grant> ParseGrant(const std::vector<std::string>& words) {
  const std::string& token = words[0];
  if (token.size() < kShortestToken || token.size() > kLongestToken ||
      !std::ranges::all_of(token, absl::ascii_isgraph)) {
    return InvalidArgument(
        "a token has {} to {} printable ASCII characters; `openssl rand -hex "
        "32` makes one",
        kShortestToken, kLongestToken);
  }
  if (words.size() < 2 || (words[1] != "read" && words[1] != "write")) {
    return InvalidArgument("the token must be followed by read or write");
  }
  Grant grant{words[1] == "read" ? Access::kRead : Access::kWrite,
              {words.begin() + 2, words.end()}};
  for (size_t i = 2; i < words.size(); ++i) {
    if (CheckResourceId("graph", words[i]).ok()) continue;
    return InvalidArgument("word {} cannot name a graph", i + 1);
  }
  return grant;
}

}  // namespace

absl::Status Grant::Permit(std::string_view graph) const {
  if (graphs.empty() || std::ranges::find(graphs, graph) != graphs.end()) {
    return absl::OkStatus();
  }
  return absl::PermissionDeniedError("the token is not for graph " +
                                     Quoted(graph));
}

absl::Status Grant::Permit(Access wanted) const {
  if (wanted <= access) return absl::OkStatus();
  return absl::PermissionDeniedError("the token is only for reading");
}

absl::Status Grant::PermitAllGraphs() const {
  if (graphs.empty()) return absl::OkStatus();
  return absl::PermissionDeniedError(
      "this needs a token that is not limited to some graphs");
}

absl::StatusOr<Tokens> Tokens::Parse(std::string_view text) {
  constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";
  if (text.starts_with(kByteOrderMark)) text.remove_prefix(3);
  Tokens tokens;
  int number = 0;
  for (const absl::string_view line :
       absl::StrSplit(absl::string_view(text.data(), text.size()), '\n')) {
    ++number;
    std::vector<std::string> words =
        absl::StrSplit(line, absl::ByAnyChar(" \t\r,"), absl::SkipEmpty());
    const auto is_comment = [](const std::string& w) { return w[0] == '#'; };
    words.erase(std::ranges::find_if(words, is_comment), words.end());
    if (words.empty()) continue;
    absl::StatusOr<Grant> grant = ParseGrant(words);
    RETURN_IF_ERROR(Annotate(grant.status(), fmt::format("line {}", number)));
    if (const Grant* earlier = tokens.Find(words[0])) {
      return InvalidArgument("line {} repeats the token of line {}", number,
                             earlier->line);
    }
    grant->line = number;
    tokens.entries_.push_back({words[0], words[0].size(), *std::move(grant)});
    tokens.entries_.back().padded.resize(kLongestToken);
  }
  return tokens;
}

const Grant* Tokens::Find(std::string_view token) const {
  if (token.size() > kLongestToken) return nullptr;
  const Grant* found = nullptr;
  for (const Entry& entry : entries_) {
    const size_t difference =
        CRYPTO_memcmp(entry.padded.data(), token.data(), token.size()) |
        (entry.length ^ token.size());
    if (difference == 0) found = &entry.grant;
  }
  return found;
}

absl::Status Authenticator::Reload() {
  if (open_to_all()) return absl::OkStatus();
  const absl::StatusOr<std::string> text = ReadFile(path_);
  const MutexLock lock(mutex_);
  if (!text.ok())
    return reloaded_ = Annotate(text.status(), path_ + ": cannot read it");
  if (*text == text_) return reloaded_ = absl::OkStatus();
  absl::StatusOr<Tokens> tokens = Tokens::Parse(*text);
  if (!tokens.ok()) return reloaded_ = Annotate(tokens.status(), path_);
  Log(Severity::kInfo, "tokens loaded", {{"count", tokens->size()}});
  tokens_ = std::make_shared<Tokens>(*std::move(tokens));
  text_ = *text;
  return reloaded_ = absl::OkStatus();
}

bool Authenticator::last_reload_succeeded() const {
  const MutexLock lock(mutex_);
  return reloaded_.ok();
}

absl::StatusOr<std::shared_ptr<const Grant>> Authenticator::Admit(
    std::string_view authorization) const {
  constexpr absl::string_view kScheme = "Bearer ";
  if (open_to_all()) {
    static const Grant everything;
    return std::shared_ptr<const Grant>(std::shared_ptr<void>(), &everything);
  }
  if (!absl::StartsWithIgnoreCase({authorization.data(), authorization.size()},
                                  kScheme)) {
    return absl::UnauthenticatedError(
        "this server needs a token, sent as `authorization: Bearer TOKEN`");
  }
  MutexLock lock(mutex_);
  const std::shared_ptr<const Tokens> tokens = tokens_;
  lock.Unlock();
  const Grant* grant = tokens->Find(authorization.substr(kScheme.size()));
  if (grant == nullptr) {
    return absl::UnauthenticatedError("this server does not know the token");
  }
  return std::shared_ptr<const Grant>(tokens, grant);
}

}  // namespace himag
