#include "files/folder.h"

#include <algorithm>
#include <filesystem>
#include <system_error>

#include "files/records/posts.h"
#include "files/text.h"

namespace himag::files {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kDataExtensions =
    "csv tsv tab txt dat json jsonl ndjson xlsx xlsm xls ods parquet zip gml "
    "graphml gexf mtx net paj metis graph edges edgelist el";

// 0 stands for a digit.
constexpr std::string_view kTimeInName = "0000-00-00_00-00-00";

std::string_view NameOf(std::string_view path) {
  return path.substr(path.rfind('/') + 1);
}

// The time that a name holds, and what follows it.
std::string_view FromTimeOn(std::string_view name) {
  const auto found = std::ranges::search(name, kTimeInName, [](char a, char b) {
    return b == '0' ? IsDigit(a) : a == b;
  });
  return {found.begin(), name.end()};
}

// Of the hundreds of scripts in X's archive, these hold the account's posts.
bool IsScriptOfPosts(std::string_view name) {
  return IsOneOf(name, "tweets.js tweet.js") ||
         (name.ends_with(".js") &&
          (name.starts_with("tweets-part") || name.starts_with("tweet-part")));
}

// Why a file is not read, or nothing if it is. `paths` are sorted.
std::string_view ReasonToSkip(const std::string& path,
                              const std::vector<std::string>& paths) {
  const std::string name = Lower(NameOf(path));
  if (name.starts_with('.') || name.starts_with("~$") ||
      name.starts_with("readme") || name.starts_with("license") ||
      Contains(path, "__MACOSX/") ||
      !(IsOneOf(ExtensionOf(name), kDataExtensions) || IsScriptOfPosts(name))) {
    return "files that hold no data";
  }
  if (FromTimeOn(name).empty()) return {};
  if (Contains(name, "_comments.json") || Contains(name, "_location.txt") ||
      Contains(name, "_old_")) {
    return "files of comments, places and old captions";
  }
  if (IsCaptionFile(path)) {
    const std::string json = path.substr(0, path.size() - 3) + "json";
    const auto next = std::ranges::lower_bound(paths, json);
    if (next != paths.end() && next->starts_with(json)) {
      return "captions that a JSON file repeats";
    }
  }
  return {};
}

}  // namespace

std::string ExtensionOf(std::string_view path) {
  fs::path name = Lower(NameOf(path));
  if (IsOneOf(name.extension().native(), ".gz .xz .zst .zstd .bz2")) {
    name = name.stem();
  }
  return name.has_extension() ? name.extension().native().substr(1) : "";
}

absl::StatusOr<std::vector<std::string>> ListFolder(const std::string& folder,
                                                    Reading& reading) {
  std::vector<std::string> paths;
  std::error_code error;
  for (fs::recursive_directory_iterator entry(folder, error), end;
       !error && entry != end; entry.increment(error)) {
    std::error_code ignored;
    if (NameOf(entry->path().native()).starts_with('.')) {
      entry.disable_recursion_pending();
    } else if (entry->is_regular_file(ignored)) {
      paths.push_back(entry->path());
    }
  }
  if (error) return reading.Error(0, "{}", error.message());
  return paths;
}

void KeepDataFiles(std::vector<std::string>& paths, Reading& reading) {
  std::ranges::sort(paths);
  std::vector<std::string> kept;
  for (const std::string& path : paths) {
    const std::string_view reason = ReasonToSkip(path, paths);
    if (reason.empty()) {
      kept.push_back(path);
    } else if (!path.ends_with('/')) {
      reading.Skip(reason);
    }
  }
  paths = std::move(kept);
}

bool IsCaptionFile(std::string_view path) {
  const std::string_view name = NameOf(path);
  const std::string rest = Lower(FromTimeOn(name));
  if (rest.empty()) return false;
  // Without "_UTC", anything but the bare time may be an export named by it.
  return rest.substr(kTimeInName.size()) == "_utc.txt" ||
         (name.size() == kTimeInName.size() + 4 && rest.ends_with(".txt"));
}

absl::Status ReadCaptionFile(const std::string& path, Input& text,
                             Reading& reading) {
  reading.Detect("format", "Instaloader caption");
  RETURN_IF_ERROR(reading.Expect(0, Content::kPosts));
  while (!text.complete()) RETURN_IF_ERROR(text.Grow(1));
  const std::string_view time = FromTimeOn(NameOf(path));
  // Instaloader names a profile's folder after it, and leaves a file `id`
  // there.
  std::error_code ignored;
  const fs::path folder =
      fs::absolute(path, ignored).lexically_normal().parent_path();
  const std::string author =
      fs::exists(folder / "id", ignored) ? folder.filename() : "";
  PostWriter posts(reading);
  reading.CountRecord();
  RETURN_IF_ERROR(posts.Add({.line = 1,
                             .caption = Trim(text.window()),
                             .time = time.substr(0, time.size() - 4),
                             .author = author,
                             .record = reading.record_count() - 1}));
  return posts.Finish();
}

}  // namespace himag::files
