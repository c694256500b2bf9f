// What in a batch looks like a mistake.

#ifndef HIMAG_SERVER_GRAPHS_BATCH_WARNINGS_H_
#define HIMAG_SERVER_GRAPHS_BATCH_WARNINGS_H_

#include <array>
#include <cstdint>
#include <string>
#include <vector>

namespace himag {

namespace storage {
class BatchRecord;
}

struct BatchWarning {
  enum Kind : uint8_t { kExpired, kTooOld, kBlanked, kFuture };
  // By kind, as the log and the metrics spell it.
  static constexpr std::array kNames = {"expired", "too_old", "blanked",
                                        "future"};

  Kind kind;
  std::string message;  // It has counts, and none of the users' text.
};

// With `dry_run`, the messages speak of what the batch would do.
std::vector<BatchWarning> WarningsAbout(const storage::BatchRecord& batch,
                                        bool dry_run);

}  // namespace himag

#endif  // HIMAG_SERVER_GRAPHS_BATCH_WARNINGS_H_
