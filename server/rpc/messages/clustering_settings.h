// A clustering's settings, to and from the API's message.

#ifndef HIMAG_SERVER_RPC_MESSAGES_CLUSTERING_SETTINGS_H_
#define HIMAG_SERVER_RPC_MESSAGES_CLUSTERING_SETTINGS_H_

#include <string>
#include <vector>

#include "absl/status/status.h"
#include "himag/v1/clusterings.pb.h"
#include "server/graphs/state.h"

namespace himag::rpc {

void FillClustering(const GraphState& graph, const ClusteringState& clustering,
                    v1::Clustering& out);

// Copies the settings at `paths` from `given`, or their defaults if they are
// unset there.
absl::Status SetSettings(const std::vector<std::string>& paths,
                         const v1::Clustering& given,
                         storage::ClusteringRecord& record);

// Copies the settings that `preset` has for a clustering.
absl::Status ApplyPreset(const v1::Preset& preset,
                         storage::ClusteringRecord& record);

// A clustering without a number yet. What is set in `given` wins over `preset`.
absl::StatusOr<storage::ClusteringRecord> NewClustering(
    const std::string& id, const v1::Preset& preset,
    const v1::Clustering& given);

// The clusterings that `preset` adds to a graph, without numbers yet.
absl::StatusOr<std::vector<storage::ClusteringRecord>> AddedClusterings(
    const v1::Preset& preset);

// The paths of the settings that are set in `given`.
std::vector<std::string> PathsSet(const v1::Clustering& given);

// The paths of the settings that `request` replaces.
std::vector<std::string> PathsToUpdate(
    const v1::UpdateClusteringRequest& request);

}  // namespace himag::rpc

#endif  // HIMAG_SERVER_RPC_MESSAGES_CLUSTERING_SETTINGS_H_
