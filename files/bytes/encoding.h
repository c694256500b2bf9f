// Turning text in any encoding into UTF-8.

#ifndef HIMAG_FILES_BYTES_ENCODING_H_
#define HIMAG_FILES_BYTES_ENCODING_H_

#include <memory>

#include "files/bytes/input.h"

namespace himag::files {

// The text of `bytes`, without a byte-order mark. The encoding is the one that
// the file marks or --encoding names. Otherwise the bytes from the first that
// is not ASCII decide: UTF-8, windows-1252 if they read as Western text, or an
// error. Bytes that are invalid in the encoding come out as invalid UTF-8, so
// that they fail the record which they are in.
absl::StatusOr<std::unique_ptr<Input>> Decode(std::unique_ptr<Input> bytes,
                                              Reading& reading);

}  // namespace himag::files

#endif  // HIMAG_FILES_BYTES_ENCODING_H_
