// The SETTINGS flags for tag weights, the selection and presets.

#ifndef HIMAG_CLIENT_COMMAND_QUALITY_SETTINGS_H_
#define HIMAG_CLIENT_COMMAND_QUALITY_SETTINGS_H_

#include <string_view>

#include "client/command/session.h"

namespace himag::command {

// In a table of tag weights, all the tags that it does not list.
inline constexpr std::string_view kOtherTags = "*";

// The flags set fields of the two requests, and list them in the masks. Both
// must outlive the parsing.
void AddQualityFlags(const Flags& flags, v1::UpdateGraphRequest& graph,
                     v1::UpdateClusteringRequest& clustering);

}  // namespace himag::command

#endif  // HIMAG_CLIENT_COMMAND_QUALITY_SETTINGS_H_
