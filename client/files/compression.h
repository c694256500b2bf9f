// Reading gzip, xz, zstd and bzip2 streams, and zip archives.

#ifndef HIMAG_CLIENT_FILES_COMPRESSION_H_
#define HIMAG_CLIENT_FILES_COMPRESSION_H_

#include <memory>
#include <string>
#include <vector>

#include "client/files/input.h"

struct zip;

namespace himag::files {

// The content of `source`, decompressed if its first bytes call for that. A
// stream that is damaged or cut short is an error.
absl::StatusOr<std::unique_ptr<Input>> Decompress(
    std::unique_ptr<Source> source, Reading& reading);

// The most that is held in memory of an archive, or of a workbook's texts.
inline size_t MaxHeldBytes(const Reading& reading) {
  return 16 * reading.max_record_bytes();
}

// A zip archive. Its index is at its end, so all of it is held in memory.
class Archive {
 public:
  // `input` must outlive the archive.
  static absl::StatusOr<Archive> Open(Input& input, Reading& reading);

  // Sorted.
  const std::vector<std::string>& names() const { return names_; }
  bool Has(const std::string& name) const;

  // The source must not outlive the archive.
  absl::StatusOr<std::unique_ptr<Source>> OpenEntry(const std::string& name);

 private:
  Archive(zip* archive, Reading& reading);

  std::unique_ptr<zip, void (*)(zip*)> archive_;
  Reading* reading_;
  std::vector<std::string> names_;
};

}  // namespace himag::files

#endif  // HIMAG_CLIENT_FILES_COMPRESSION_H_
