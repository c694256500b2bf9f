#include "client/files/reader.h"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <memory>
#include <system_error>

#include "client/files/compression.h"
#include "client/files/encoding.h"
#include "client/files/table.h"
#include "client/files/text.h"
#include "client/files/times.h"

namespace himag::files {
namespace {

absl::Status CheckChoice(std::string_view flag, std::string_view value,
                         std::string_view choices) {
  if (value.empty() || IsOneOf(value, choices)) return absl::OkStatus();
  return InvalidArgument("{} {} is not one of: {}", flag, Quoted(value),
                         choices);
}

absl::Status Check(const ReadOptions& options) {
  RETURN_IF_ERROR(CheckChoice("--input-format", options.input_format, "csv"));
  RETURN_IF_ERROR(CheckChoice("--header", options.header, "yes no"));
  RETURN_IF_ERROR(CheckChoice("--decimal-mark", options.decimal_mark, ". ,"));
  const std::string& separator = options.separator;
  if (!separator.empty() && !IsOneOf(separator, "tab \\t space") &&
      (separator.size() > 1 || !IsAscii(separator[0]) || separator[0] == '\0' ||
       Contains("\"\n\r", separator))) {
    return InvalidArgument("--separator {} is not one character, tab or space",
                           Quoted(separator));
  }
  if (!options.time_zone.empty() && !ParseTimeZone(options.time_zone)) {
    return InvalidArgument(
        "--time-zone {} is not a zone such as Europe/Oslo, EST or +05:30",
        Quoted(options.time_zone));
  }
  if (!(options.weight_scale > 0) || !std::isfinite(options.weight_scale)) {
    return InvalidArgument("--weight-scale must be a positive number");
  }
  if (options.max_record_bytes <= 0 || options.max_record_bytes > 1 << 30 ||
      options.max_file_bytes <= 0) {
    return InvalidArgument(
        "--max-record-bytes must be from 1 to {}, and --max-file-bytes "
        "positive",
        1 << 30);
  }
  if (!options.columns.empty() && options.as != Content::kPoints) {
    return InvalidArgument("--columns names coordinates, so needs --as points");
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<std::vector<FileReport>> ReadFiles(
    std::span<const std::string> paths, const ReadOptions& options,
    Sink& sink) {
  ReadOptions settled = options;
  if (options.as == Content::kDetect && !options.columns.empty()) {
    settled.as = Content::kPoints;
  }
  RETURN_IF_ERROR(Check(settled));
  Reading reading(settled, sink);
  PointWriter points(reading);
  for (const std::string& path : paths) {
    reading.BeginFile(path);
    ASSIGN_OR_RETURN(auto file, OpenFile(path, reading));
    ASSIGN_OR_RETURN(auto bytes, Decompress(std::move(file), reading));
    ASSIGN_OR_RETURN(const auto text, Decode(std::move(bytes), reading));
    RETURN_IF_ERROR(ReadSeparatedText(*text, points, reading));
    reading.EndFile();
  }
  RETURN_IF_ERROR(points.Finish());
  return reading.TakeReports();
}

bool CanReadAgain(std::span<const std::string> paths) {
  return std::ranges::none_of(paths, [](const std::string& path) {
    std::error_code ignored;
    return path == "-" || std::filesystem::is_other(path, ignored);
  });
}

}  // namespace himag::files
