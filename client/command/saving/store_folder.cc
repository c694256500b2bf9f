#include "client/command/saving/store_folder.h"

#include <algorithm>
#include <array>
#include <string>
#include <string_view>

#include "absl/strings/ascii.h"
#include "util/status.h"

namespace himag::command {
namespace {

namespace fs = std::filesystem;

bool IsNameOfStoreFile(std::string name) {
  constexpr std::array<std::string_view, 13> kNamesWithoutDigits = {
      ".dbtmp", ".log",    ".sst",          "CURRENT",   "IDENTITY",
      "LOCK",   "LOG",     "LOG.old.",      "MANIFEST-", "OPTIONS-",
      "PROBE",  "RESERVE", "OPTIONS-.dbtmp"};
  std::erase_if(name, absl::ascii_isdigit);
  return std::ranges::count(kNamesWithoutDigits, name) > 0;
}

}  // namespace

bool IsStoreFolder(const fs::path& folder) {
  std::error_code error;
  return fs::exists(folder / "CURRENT", error) &&
         fs::exists(folder / "IDENTITY", error);
}

absl::Status CheckNotOfStore(const fs::path& path) {
  std::error_code error;
  const fs::path target = fs::weakly_canonical(path, error);  // Past links.
  for (const fs::path& file : {path, target}) {
    if (IsNameOfStoreFile(file.filename()) &&
        IsStoreFolder(file.parent_path())) {
      return FailedPrecondition(
          "{} is a file of a store, which writing it would damage; choose a "
          "path outside the store's folder",
          path.string());
    }
  }
  return absl::OkStatus();
}

}  // namespace himag::command
