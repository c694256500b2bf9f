// The presets that the service offers.

#ifndef HIMAG_SERVER_RPC_MESSAGES_PRESETS_H_
#define HIMAG_SERVER_RPC_MESSAGES_PRESETS_H_

#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "himag/v1/clusterings.pb.h"

namespace himag::rpc {

std::vector<v1::Preset> Presets();

// An empty `name` gives a preset that sets nothing.
absl::StatusOr<v1::Preset> FindPreset(std::string_view name);

}  // namespace himag::rpc

#endif  // HIMAG_SERVER_RPC_MESSAGES_PRESETS_H_
