// Printing what more than one command prints.

#ifndef HIMAG_CLIENT_COMMAND_RESULTS_H_
#define HIMAG_CLIENT_COMMAND_RESULTS_H_

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "client/command/session.h"
#include "client/files/tree.h"

namespace himag::command {

template <typename T>
using Repeated = google::protobuf::RepeatedPtrField<T>;

// How many ids a request names, at most. Servers take a page of them.
inline constexpr size_t kIdsPerCall = 100;

// Repeated fields as a RowPrinter takes them.
std::vector<std::string_view> Views(const Repeated<std::string>& texts);
inline std::span<const int64_t> Span(
    const google::protobuf::RepeatedField<int64_t>& ids) {
  return {ids.data(), static_cast<size_t>(ids.size())};
}

// The number that ends the name of a snapshot or a job; 0 for no name.
int64_t NumberOf(std::string_view name);

// Views of a cluster's most distinctive tags.
std::vector<std::string_view> DistinctiveTags(const v1::Cluster& cluster);
// For people: "#latte #oatmilk #cafe".
std::string Hashtags(const v1::Cluster& cluster, size_t most = 4);
// For people: "ada (96%)" if one author leads, or else "14 authors".
std::string WhoIsBehind(const v1::Cluster& cluster);
// For people: "2025-01-06".
std::string DayOf(const google::protobuf::Timestamp& time);
// For people: how many clusters there are, and how much they cover.
std::string Summary(const v1::Snapshot& snapshot);

// `before`, and then the columns that PrintPost() fills.
std::vector<std::string> PostColumns(std::vector<std::string> before = {});
void PrintPost(std::string_view id, const v1::Post& post,
               files::RowPrinter& printer);

// The cells `authors`, `top_author` and `top_author_share`.
files::RowPrinter& PrintAuthorship(const v1::Cluster& cluster,
                                   files::RowPrinter& printer);

// The columns for programs, and their cells.
std::vector<std::string> ClusterColumns();
void PrintCluster(const v1::Cluster& cluster, files::RowPrinter& printer);

// The flags that filter and rank clusters.
class ClusterQuery {
 public:
  explicit ClusterQuery(const Flags& flags);

  // Prints the clusters of `snapshot` with their descriptions. `request` may
  // hold further filters.
  absl::Status Print(const Session& session, const Client& client,
                     const std::string& snapshot,
                     v1::ListClustersRequest request = {}) const;

 private:
  Limit limit_;
  bool all_ = false;
  v1::ListClustersRequest::Order order_ =
      v1::ListClustersRequest::ORDER_STABILITY;
};

absl::StatusOr<files::Tree> FetchTree(const Client& client,
                                      const std::string& snapshot);

// Shows a job's stage as the line of progress.
void ShowJob(const v1::Job& job);

// Returns the snapshot that a job made, after passing on its warnings.
absl::StatusOr<v1::Snapshot> ResultOf(const Client& client, const v1::Job& job);

}  // namespace himag::command

#endif  // HIMAG_CLIENT_COMMAND_RESULTS_H_
