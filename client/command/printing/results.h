// Fetching and printing what more than one command shows.

#ifndef HIMAG_CLIENT_COMMAND_PRINTING_RESULTS_H_
#define HIMAG_CLIENT_COMMAND_PRINTING_RESULTS_H_

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/functional/function_ref.h"
#include "client/command/frame/session.h"
#include "files/writing/tree.h"

namespace himag::command {

template <typename T>
using Repeated = google::protobuf::RepeatedPtrField<T>;

// How many ids a request names, at most. Servers take a page of them.
inline constexpr size_t kIdsPerCall = 100;

// The value of `links` in a clustering or a snapshot whose words link posts.
inline constexpr std::string_view kWordLinks = "words";
// Its value where their vectors do.
inline constexpr std::string_view kVectorLinks = "vectors";

// Whether `links` belong to a clustering, rather than to its graph.
inline bool AreOwnLinks(std::string_view links) {
  return links == kWordLinks || links == kVectorLinks;
}

// Absent for a method that has none.
std::optional<double> StabilityOf(const v1::Cluster& cluster);

// Repeated fields as a RowPrinter takes them.
std::vector<std::string_view> Views(const Repeated<std::string>& texts);
inline std::span<const int64_t> Span(
    const google::protobuf::RepeatedField<int64_t>& ids) {
  return {ids.data(), static_cast<size_t>(ids.size())};
}

// The number that ends the name of a snapshot or a job; 0 for no name.
int64_t NumberOf(std::string_view name);

// The id of the clustering in the name of a snapshot; empty for no name.
std::string_view ClusteringIdOf(std::string_view snapshot);
// Views of the ids of `posts`.
std::vector<std::string_view> IdsOf(const Repeated<v1::Post>& posts);

// A cell that is null unless the count is `known`.
files::RowPrinter& PrintCountIf(bool known, int64_t count,
                                files::RowPrinter& printer);
// A cell of a table that is null for an empty `figure`.
files::RowPrinter& PrintFigure(std::string_view figure,
                               files::RowPrinter& printer);

// Whether its clusters are topics, whose rows have the keys `name` and `terms`.
bool HasTopics(const v1::Snapshot& snapshot);
// `before`, and then with `topics` the columns that files::PrintTopic() fills.
std::vector<std::string> TopicColumns(bool topics,
                                      std::vector<std::string> before);

// Whether there is nothing to show of a post but its id.
bool IsBare(const v1::Post& post);
// Whether a cluster's posts are bare, as those of an .npy file are.
bool HasOnlyVectors(const v1::Cluster& cluster);

// Views of a cluster's most distinctive tags.
std::vector<std::string_view> DistinctiveTags(const v1::Cluster& cluster);
// For people: the name of a topic, or else tags, as in "#latte #oatmilk #cafe".
std::string LabelOf(const v1::Cluster& cluster, size_t most_tags = 4);
// For people: the first `most` of `terms`, as in "latte, barista, roast".
std::string FirstTerms(const Repeated<std::string>& terms, int most);
// For people: the start of a post's caption, or else of its tags.
std::string Excerpt(const v1::Post& post, size_t most_bytes = 100);
// For people: "ada (96%)" if one author leads, or else "14 authors".
std::string WhoIsBehind(const v1::Cluster& cluster);
// For people: "2025-01-06".
std::string DayOf(const google::protobuf::Timestamp& time);
// For people: how many clusters there are, and how much of `graph` they cover.
std::string Summary(const v1::Graph& graph, const v1::Snapshot& snapshot);

// `before`, and then the columns that PrintPost() fills.
std::vector<std::string> PostColumns(std::vector<std::string> before = {});
void PrintPost(std::string_view id, const v1::Post& post,
               files::RowPrinter& printer);

// `before`, and then the columns that PrintMember() fills.
std::vector<std::string> MemberColumns(bool posts,
                                       std::vector<std::string> before = {});
void PrintMember(bool posts, const v1::Member& member,
                 files::RowPrinter& printer);

// The cells `authors`, `top_author` and `top_author_share`.
files::RowPrinter& PrintAuthorship(const v1::Cluster& cluster,
                                   files::RowPrinter& printer);

// The columns for programs that come before ActivityColumns(), and their cells.
std::vector<std::string> ClusterColumns(bool topics);
void PrintCluster(bool topics, const v1::Cluster& cluster,
                  files::RowPrinter& printer);

// Prints all their columns to standard output, in a format for programs. Those
// `of_level` have `level_size` too.
absl::Status PrintClusters(bool topics, const Repeated<v1::Cluster>& clusters,
                           files::Format format, bool of_level = false);

absl::StatusOr<v1::Graph> FetchGraph(const Client& client,
                                     const Target& target);
absl::StatusOr<v1::Snapshot> FetchSnapshot(const Client& client,
                                           const std::string& snapshot);
absl::StatusOr<files::Tree> FetchTree(const Client& client,
                                      const std::string& snapshot);
// As FetchTree(), and with the snapshot's assignments if it has any.
absl::StatusOr<files::Tree> FetchAssignedTree(const Client& client,
                                              const v1::Snapshot& snapshot);
// All clusters by id, with the names and terms that a tree lacks.
absl::StatusOr<std::map<int64_t, v1::Cluster>> FetchTopics(
    const Client& client, const std::string& snapshot);

// Prints every cluster of `snapshot` with its members, parents first.
absl::Status PrintTree(const Client& client, const v1::Snapshot& snapshot,
                       files::Format format, std::FILE* out);

// Looks up any number of ids in one snapshot, and visits them in their order.
absl::Status LookUp(
    const Client& client, const std::string& snapshot,
    std::span<const std::string> ids,
    absl::FunctionRef<void(const v1::LookupNodesResponse::Node&)> visit);

// Shows a job's stage as the line of progress.
void ShowJob(const v1::Job& job);

// Returns the snapshot that a job made, after passing on its warnings.
absl::StatusOr<v1::Snapshot> ResultOf(const Client& client, const v1::Job& job);

}  // namespace himag::command

#endif  // HIMAG_CLIENT_COMMAND_PRINTING_RESULTS_H_
