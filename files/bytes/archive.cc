#include "files/bytes/archive.h"

#include <archive.h>
#include <archive_entry.h>
#include <zip.h>

#include <map>
#include <ranges>
#include <string_view>

namespace himag::files {
namespace {

absl::StatusOr<std::string_view> ReadWhole(Input& input, Reading& reading) {
  RETURN_IF_ERROR(input.Peek(MaxHeldBytes(reading)));
  if (input.complete()) return input.window();
  return reading.Error(
      0, "the archive is over {} bytes; unpack it, or raise --max-record-bytes",
      MaxHeldBytes(reading));
}

class ZipEntry final : public Source {
 public:
  ZipEntry(zip_file_t* file, Reading& reading)
      : file_(file, zip_fclose), reading_(reading) {}

  absl::StatusOr<size_t> Read(char* out, size_t size) override {
    const zip_int64_t count = zip_fread(file_.get(), out, size);
    if (count >= 0) return count;
    return reading_.Error(0, "the zip data is damaged: {}",
                          zip_file_strerror(file_.get()));
  }

 private:
  std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file_;
  Reading& reading_;
};

// libarchive reads zip too, but not in any order, and under the C locale it
// gives no name for a file whose name is in UTF-8 and not ASCII.
class Zip final : public Archive {
 public:
  Zip(zip_t* zip, Reading& reading)
      : zip_(zip, zip_discard), reading_(reading) {}

  std::vector<std::string> Names() const override {
    std::vector<std::string> names;
    for (zip_int64_t i = 0; i < zip_get_num_entries(zip_.get(), 0); ++i) {
      if (const char* name = zip_get_name(zip_.get(), i, 0)) {
        names.emplace_back(name);
      }
    }
    return names;
  }

  absl::StatusOr<std::unique_ptr<Source>> OpenEntry(
      const std::string& name) override {
    zip_file_t* file = zip_fopen(zip_.get(), name.c_str(), 0);
    if (file != nullptr) return std::make_unique<ZipEntry>(file, reading_);
    return reading_.Error(0, "cannot unpack {}: {}", Quoted(name),
                          zip_strerror(zip_.get()));
  }

 private:
  std::unique_ptr<zip_t, void (*)(zip_t*)> zip_;
  Reading& reading_;
};

absl::Status DamagedTar(const Reading& reading) {
  return reading.Error(0, "the tar archive is damaged or cut short");
}

// Steps through the entries of a tar, and reads the one that it is at. It
// enables none of libarchive's filters, some of which start other programs.
class TarCursor final : public Source {
 public:
  TarCursor(std::string_view bytes, Reading& reading) : reading_(reading) {
    archive_read_support_format_tar(tar_.get());
    archive_read_set_options(tar_.get(), "read_concatenated_archives");
    // A failure to open shows in Next().
    archive_read_open_memory(tar_.get(), bytes.data(), bytes.size());
  }

  // Null at the end.
  absl::StatusOr<archive_entry*> Next() {
    archive_entry* entry = nullptr;
    const int result = archive_read_next_header(tar_.get(), &entry);
    if (result == ARCHIVE_EOF) return nullptr;
    // A name that the locale cannot spell gives a warning, and keeps its bytes.
    const bool read = result == ARCHIVE_OK || result == ARCHIVE_WARN;
    if (read && archive_entry_pathname(entry) != nullptr) return entry;
    return DamagedTar(reading_);
  }
  size_t entry_offset() { return archive_read_header_position(tar_.get()); }

  absl::StatusOr<size_t> Read(char* out, size_t size) override {
    const la_ssize_t count = archive_read_data(tar_.get(), out, size);
    if (count >= 0) return count;
    return DamagedTar(reading_);
  }

 private:
  std::unique_ptr<archive, int (*)(archive*)> tar_{archive_read_new(),
                                                   archive_read_free};
  Reading& reading_;
};

class Tar final : public Archive {
 public:
  Tar(std::string_view bytes, Reading& reading)
      : bytes_(bytes), reading_(reading) {}

  // Of entries with one name the last counts, as when a tar is unpacked.
  absl::Status ListEntries() {
    // A tar ends in a block of zeros. libarchive does not insist on that, and
    // so would not notice a cut between two entries.
    if (!bytes_.ends_with(std::string(512, '\0'))) return DamagedTar(reading_);
    TarCursor cursor(bytes_, reading_);
    while (true) {
      ASSIGN_OR_RETURN(archive_entry* const entry, cursor.Next());
      if (entry == nullptr) return absl::OkStatus();
      if (archive_entry_filetype(entry) == AE_IFDIR) continue;
      const char* original = archive_entry_hardlink(entry);
      const bool shares_data =
          original != nullptr && offsets_.contains(original);
      offsets_[archive_entry_pathname(entry)] =
          shares_data ? offsets_[original] : cursor.entry_offset();
    }
  }

  std::vector<std::string> Names() const override {
    const auto names = std::views::keys(offsets_);
    return {names.begin(), names.end()};
  }

  absl::StatusOr<std::unique_ptr<Source>> OpenEntry(
      const std::string& name) override {
    if (const auto found = offsets_.find(name); found != offsets_.end()) {
      auto cursor =
          std::make_unique<TarCursor>(bytes_.substr(found->second), reading_);
      ASSIGN_OR_RETURN(archive_entry* const entry, cursor->Next());
      if (entry != nullptr && archive_entry_filetype(entry) == AE_IFREG) {
        return cursor;
      }
    }
    return reading_.Error(0, "cannot unpack {}: it is not a regular file",
                          Quoted(name));
  }

 private:
  std::string_view bytes_;
  std::map<std::string, size_t> offsets_;  // Of the entries, by name.
  Reading& reading_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Archive>> OpenZip(Input& input,
                                                 Reading& reading) {
  ASSIGN_OR_RETURN(const std::string_view bytes, ReadWhole(input, reading));
  zip_source_t* source =
      zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
  zip_t* zip = zip_open_from_source(source, ZIP_RDONLY, nullptr);
  if (zip != nullptr) return std::make_unique<Zip>(zip, reading);
  zip_source_free(source);
  return reading.Error(0, "the workbook or zip file is damaged or cut short");
}

absl::StatusOr<std::unique_ptr<Archive>> OpenTar(Input& input,
                                                 Reading& reading) {
  ASSIGN_OR_RETURN(const std::string_view bytes, ReadWhole(input, reading));
  auto tar = std::make_unique<Tar>(bytes, reading);
  RETURN_IF_ERROR(tar->ListEntries());
  return tar;
}

}  // namespace himag::files
