#include "server/graphs/batch_warnings.h"

#include <fmt/core.h>

#include "absl/time/time.h"
#include "storage/records.pb.h"

namespace himag {

std::vector<BatchWarning> WarningsAbout(const storage::BatchRecord& batch,
                                        bool dry_run) {
  const char* would = dry_run ? "would be" : "were";
  const std::string undo =
      dry_run || batch.graph_version() == batch.previous_version()
          ? ""
          : fmt::format("; a rollback to version {} undoes this",
                        batch.previous_version());
  const uint64_t stored = batch.previous_node_count();
  const uint64_t expired = batch.expired() - batch.expired_on_arrival();
  const uint64_t resent = batch.replaced() + batch.unchanged();
  const uint64_t sent = batch.added() + resent + batch.expired_on_arrival();

  std::vector<BatchWarning> warnings;
  if (!batch.has_previous_version()) return warnings;  // Format 1 counted less.
  // A window that slides gains about as much as it loses. A mistake shrinks the
  // graph by a quarter, or leaves next to nothing of it.
  if (4 * expired > stored + 4 * batch.added() || 10 * expired > 9 * stored) {
    warnings.push_back(
        {BatchWarning::kExpired,
         fmt::format("{} of the {} stored posts {} removed as older than the "
                     "retention window{}",
                     expired, stored, would, undo)});
  }
  if (4 * batch.expired_on_arrival() > sent) {
    warnings.push_back(
        {BatchWarning::kTooOld,
         fmt::format(
             "{} of the {} posts sent {} dropped as older than the "
             "retention window, which the newest post makes start on {}",
             batch.expired_on_arrival(), sent, would,
             absl::FormatTime("%F", absl::FromUnixMicros(batch.window_start()),
                              absl::UTCTimeZone()))});
  }
  if (batch.blanked() > 0) {
    warnings.push_back(
        {BatchWarning::kBlanked,
         fmt::format("{} of the {} posts sent again {} blanked: they lack an "
                     "author, time, caption, URL, attribute, vector or the "
                     "tags that they had{}",
                     batch.blanked(), resent, would, undo)});
  }
  if (batch.future() > 0) {
    warnings.push_back(
        {BatchWarning::kFuture,
         fmt::format("the times of {} of the {} posts sent lie in the future; "
                     "until then they do not move a retention window{}",
                     batch.future(), sent, undo)});
  }
  return warnings;
}

}  // namespace himag
