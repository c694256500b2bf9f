// Keeps the files that a command writes from damaging a store.

#ifndef HIMAG_CLIENT_COMMAND_SAVING_STORE_FOLDER_H_
#define HIMAG_CLIENT_COMMAND_SAVING_STORE_FOLDER_H_

#include <filesystem>

#include "absl/status/status.h"

namespace himag::command {

bool IsStoreFolder(const std::filesystem::path& folder);

// Fails if `path` leads into a store's folder, to a name that the store uses or
// may come to use.
absl::Status CheckNotOfStore(const std::filesystem::path& path);

}  // namespace himag::command

#endif  // HIMAG_CLIENT_COMMAND_SAVING_STORE_FOLDER_H_
