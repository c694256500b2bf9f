// A graph's settings, to and from the API's message.

#ifndef HIMAG_SERVER_RPC_GRAPH_SETTINGS_H_
#define HIMAG_SERVER_RPC_GRAPH_SETTINGS_H_

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "himag/v1/graphs.pb.h"
#include "server/graphs/state.h"

namespace himag::rpc {

// With its counts.
void FillGraph(const GraphState& state, v1::Graph& out);

// Copies the setting at `path` from `given`, or its default if it is unset
// there.
absl::Status SetSetting(std::string_view path, const v1::Graph& given,
                        storage::GraphRecord& record,
                        SimilaritySettings& settings);

// The paths of the settings that are set in `given`.
std::vector<std::string> PathsSet(const v1::Graph& given);

// The paths of the settings that `request` replaces.
std::vector<std::string> PathsToUpdate(const v1::UpdateGraphRequest& request);

}  // namespace himag::rpc

#endif  // HIMAG_SERVER_RPC_GRAPH_SETTINGS_H_
