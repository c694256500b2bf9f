// Writing the vectors of a graph back to an .npy file.

#ifndef HIMAG_CLIENT_COMMAND_SAVING_VECTOR_EXPORT_H_
#define HIMAG_CLIENT_COMMAND_SAVING_VECTOR_EXPORT_H_

#include <cstdio>
#include <string>

#include "client/command/frame/session.h"

namespace himag::command {

// Writes the newest vectors to `out`, and their ids to `ids_path` unless that
// is empty. Posts without a vector are left out, with a warning.
absl::Status WriteVectors(const Client& client, const v1::Graph& graph,
                          std::FILE* out, const std::string& ids_path);

}  // namespace himag::command

#endif  // HIMAG_CLIENT_COMMAND_SAVING_VECTOR_EXPORT_H_
