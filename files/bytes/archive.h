// Reading zip and tar archives.

#ifndef HIMAG_FILES_BYTES_ARCHIVE_H_
#define HIMAG_FILES_BYTES_ARCHIVE_H_

#include <memory>
#include <string>
#include <vector>

#include "files/bytes/input.h"

namespace himag::files {

// The most that is held in memory of an archive, or of a workbook's texts.
inline size_t MaxHeldBytes(const Reading& reading) {
  return 16 * reading.max_record_bytes();
}

// An archive is held whole in memory, so that its files can be read in any
// order, even from a pipe.
class Archive {
 public:
  virtual ~Archive() = default;

  // Of its files, in no order.
  virtual std::vector<std::string> Names() const = 0;

  // The source must not outlive the archive.
  virtual absl::StatusOr<std::unique_ptr<Source>> OpenEntry(
      const std::string& name) = 0;
};

// `input` must outlive the archive.
absl::StatusOr<std::unique_ptr<Archive>> OpenZip(Input& input,
                                                 Reading& reading);
absl::StatusOr<std::unique_ptr<Archive>> OpenTar(Input& input,
                                                 Reading& reading);

}  // namespace himag::files

#endif  // HIMAG_FILES_BYTES_ARCHIVE_H_
