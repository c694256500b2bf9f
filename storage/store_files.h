// The files in a store's folder.

#ifndef HIMAG_STORAGE_STORE_FILES_H_
#define HIMAG_STORAGE_STORE_FILES_H_

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"

namespace himag::storage {

// RocksDB's files with that extension, oldest first: ".sst" for its tables, and
// ".log" for its write-ahead logs.
std::vector<std::filesystem::path> NumberedFiles(const std::string& folder,
                                                 std::string_view extension);

// Deletes the text logs that RocksDB wrote for release 1.0.0.
void DeleteTextLogs(const std::string& folder);

// The file RESERVE takes up room on the disk, which the store gives up to
// delete a graph when the disk is full. If the disk has no room for `bytes`,
// this fails and the file stays as it was.
absl::Status ResizeReserve(const std::string& folder, uint64_t bytes);
uint64_t ReserveBytes(const std::string& folder);
void DeleteReserve(const std::string& folder);

}  // namespace himag::storage

#endif  // HIMAG_STORAGE_STORE_FILES_H_
