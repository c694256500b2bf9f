// Printing how alive a cluster is, and who is behind it.

#ifndef HIMAG_CLIENT_COMMAND_PRINTING_ACTIVITY_H_
#define HIMAG_CLIENT_COMMAND_PRINTING_ACTIVITY_H_

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "client/command/frame/session.h"

namespace himag::command {

// "community", or empty for a cluster that has no posts.
std::string ProfileOf(const v1::Cluster& cluster);
std::optional<double> EngagementOf(const v1::Cluster& cluster);
// Whether the figures of the period are known, for which posts need times.
inline bool HasTimeline(const v1::Cluster& cluster) {
  return !cluster.activity().timeline().empty();
}

// For people: "▁▁▂▁█", with the highest count as a full block.
std::string Sparkline(std::span<const int64_t> counts);
// For people: "0.4", "3" or "1,204", and empty for no number.
std::string Rounded(std::optional<double> number);

// `before`, and then the columns that PrintActivity() fills. They include
// `name`, unless the clusters are `topics`, which have it in `before`.
std::vector<std::string> ActivityColumns(bool topics,
                                         std::vector<std::string> before);
void PrintActivity(bool topics, const v1::Cluster& cluster,
                   files::RowPrinter& printer);

}  // namespace himag::command

#endif  // HIMAG_CLIENT_COMMAND_PRINTING_ACTIVITY_H_
