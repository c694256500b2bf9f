// Reading gzip, xz, zstd and bzip2 streams.
//
// libarchive cannot serve here. It does not check gzip's CRC, takes a damaged
// second stream of gzip or bzip2 for the end, and sets xz no limit on memory.

#ifndef HIMAG_FILES_BYTES_COMPRESSION_H_
#define HIMAG_FILES_BYTES_COMPRESSION_H_

#include <memory>

#include "files/bytes/input.h"

namespace himag::files {

// The content of `source`, decompressed if its first bytes call for that. A
// stream that is damaged or cut short is an error.
absl::StatusOr<std::unique_ptr<Input>> Decompress(
    std::unique_ptr<Source> source, Reading& reading);

}  // namespace himag::files

#endif  // HIMAG_FILES_BYTES_COMPRESSION_H_
