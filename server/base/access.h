// Who may do what: bearer tokens, and the file that lists them.

#ifndef HIMAG_SERVER_BASE_ACCESS_H_
#define HIMAG_SERVER_BASE_ACCESS_H_

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "util/mutex.h"

namespace himag {

// What an RPC does to graphs. Whoever may write may read.
enum class Access : uint8_t { kRead, kWrite };

// What a token allows.
struct Grant {
  Access access = Access::kWrite;
  std::vector<std::string> graphs;  // If empty, all.
  int line = 0;                     // In the file. Logs name a token by this.

  // PERMISSION_DENIED, whether the graph exists or not.
  absl::Status Permit(std::string_view graph) const;
  absl::Status Permit(Access wanted) const;
  // For what spans the store, such as a backup.
  absl::Status PermitAllGraphs() const;
};

// The tokens of a file, each on a line `TOKEN read|write [GRAPH...]`.
// Immutable.
class Tokens {
 public:
  // An error names the line, but quotes none of it.
  static absl::StatusOr<Tokens> Parse(std::string_view text);

  // Null for an unknown token. The time that this takes depends on the length
  // of `token` and on how many there are, but not on what they are.
  const Grant* Find(std::string_view token) const;
  size_t size() const { return entries_.size(); }

 private:
  struct Entry {
    std::string padded;  // All have one size.
    size_t length;
    Grant grant;
  };

  std::vector<Entry> entries_;
};

// Thread-safe.
class Authenticator {
 public:
  // Without a file, it admits everyone to everything.
  explicit Authenticator(std::string tokens_file)
      : path_(std::move(tokens_file)) {}

  bool open_to_all() const { return path_.empty(); }

  // Reads the file again. On an error the tokens stay as they were, which is
  // none at first.
  absl::Status Reload();
  bool last_reload_succeeded() const;

  // Judges the value of an `authorization` header, which may be empty. Any
  // grant allows reading.
  absl::StatusOr<std::shared_ptr<const Grant>> Admit(
      std::string_view authorization) const;

 private:
  const std::string path_;
  mutable Mutex mutex_;
  std::string text_ GUARDED_BY(mutex_);
  std::shared_ptr<const Tokens> tokens_ GUARDED_BY(mutex_) =
      std::make_shared<Tokens>();
  absl::Status reloaded_ GUARDED_BY(mutex_);
};

}  // namespace himag

#endif  // HIMAG_SERVER_BASE_ACCESS_H_
