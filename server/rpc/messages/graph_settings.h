// A graph's settings, to and from the API's message.

#ifndef HIMAG_SERVER_RPC_MESSAGES_GRAPH_SETTINGS_H_
#define HIMAG_SERVER_RPC_MESSAGES_GRAPH_SETTINGS_H_

#include <string>
#include <vector>

#include "absl/status/status.h"
#include "himag/v1/clusterings.pb.h"
#include "server/graphs/state.h"

namespace himag::rpc {

// With its counts.
void FillGraph(const GraphState& state, v1::Graph& out);

// Copies the settings at `paths` from `given`, or their defaults if they are
// unset there, and any other settings that `preset` has for a graph.
absl::Status SetSettings(const std::vector<std::string>& paths,
                         const v1::Graph& given, const v1::Preset& preset,
                         storage::GraphRecord& record,
                         SimilaritySettings& settings);

// The paths of the settings that are set in `given`.
std::vector<std::string> PathsSet(const v1::Graph& given);

// The paths of the settings that `request` replaces.
std::vector<std::string> PathsToUpdate(const v1::UpdateGraphRequest& request);

}  // namespace himag::rpc

#endif  // HIMAG_SERVER_RPC_MESSAGES_GRAPH_SETTINGS_H_
