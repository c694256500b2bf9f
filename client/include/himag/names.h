// The names of resources, made from their ids.

#ifndef HIMAG_NAMES_H_
#define HIMAG_NAMES_H_

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace himag::client {

// The clustering that every graph has.
inline constexpr std::string_view kDefaultClustering = "default";

inline std::string GraphName(std::string_view graph) {
  return std::string("graphs/").append(graph);
}

inline std::string JobName(std::string_view graph, std::string_view job) {
  return GraphName(graph).append("/jobs/").append(job);
}

inline std::string ClusteringName(
    std::string_view graph, std::string_view clustering = kDefaultClustering) {
  return GraphName(graph).append("/clusterings/").append(clustering);
}

// The latest snapshot, unless a number is given.
inline std::string SnapshotName(
    std::string_view graph, std::string_view clustering = kDefaultClustering,
    std::optional<int64_t> number = std::nullopt) {
  return ClusteringName(graph, clustering)
      .append("/snapshots/")
      .append(number ? std::to_string(*number) : "latest");
}

// `snapshot` is a name, not an id.
inline std::string ClusterName(std::string_view snapshot, int64_t id) {
  return std::string(snapshot).append("/clusters/").append(std::to_string(id));
}

// The last part of any name, as a view into it.
inline std::string_view IdOf(std::string_view name) {
  return name.substr(name.rfind('/') + 1);
}

}  // namespace himag::client

#endif  // HIMAG_NAMES_H_
