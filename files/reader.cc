#include "files/reader.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <memory>
#include <system_error>

#include "files/bytes/archive.h"
#include "files/bytes/compression.h"
#include "files/bytes/encoding.h"
#include "files/folder.h"
#include "files/graphs/graph_formats.h"
#include "files/json/json.h"
#include "files/json/json_records.h"
#include "files/records/edge_tally.h"
#include "files/records/times.h"
#include "files/records/vectors.h"
#include "files/tables/table.h"
#include "files/tables/workbook.h"
#include "files/text.h"
#include "files/vectors/lists.h"

namespace himag::files {
namespace {

using namespace std::string_view_literals;

// Enough to tell the format, and to see all of a small METIS file.
constexpr size_t kSniffedBytes = 256 << 10;

// Formats that people have, and that are not read.
constexpr struct {
  size_t offset;
  std::string_view magic;
  std::string_view advice;
} kOtherFormats[] = {
    {0, "\xD0\xCF\x11\xE0",
     "is an old or encrypted Excel workbook; save it as .xlsx or CSV"},
    {30, "mimetypeapplication/vnd.oasis",
     "is an OpenDocument file; save it as .xlsx or CSV"},
    {0, "PAR1\x15", "is a Parquet file; export it as CSV or JSON Lines"},
    {0, "SQLite format 3\0"sv, "is a database; export it as CSV or JSON Lines"},
};

absl::Status CheckChoice(std::string_view flag, std::string_view value,
                         std::string_view choices) {
  if (value.empty() || IsOneOf(value, choices)) return absl::OkStatus();
  return InvalidArgument("{} {} is not one of: {}", flag, Quoted(value),
                         choices);
}

bool HasMagic(std::string_view start, size_t offset, std::string_view magic) {
  return start.size() > offset && start.substr(offset).starts_with(magic);
}

bool IsBinary(std::string_view start) {
  start = start.substr(0, 512);
  const auto controls = std::ranges::count_if(start, [](unsigned char byte) {
    return byte < '\t' || (byte > '\r' && byte < ' ' && byte != '\x1B');
  });
  return controls > 3 && 16 * controls > std::ssize(start);
}

// Whether it is an .npy file, or what NumPy's users may mistake for one.
bool IsFromNumpy(std::string_view path, std::string_view start) {
  const bool pickle =
      start.size() > 1 && start[0] == '\x80' && start[1] >= 2 && start[1] <= 5;
  return start.starts_with(kNpyMagic) || pickle ||
         IsOneOf(ExtensionOf(path), "npy npz");
}

// The content decides. Only METIS, which has no mark, may need the name.
std::string_view FormatOf(std::string_view path, const Input& text,
                          const ReadOptions& options) {
  if (!options.input_format.empty()) return options.input_format;
  if (IsCaptionFile(path)) return "caption";
  std::string_view start = Trim(text.window());
  const auto starts_with = [&](std::string_view mark) {
    return Lower(start.substr(0, mark.size())) == mark;
  };
  if (LooksLikeJson(start)) return "json";
  if (LooksLikeGml(start)) return "gml";
  if (std::ranges::any_of(
          std::array{"<?xml", "<!", "<graphml", "<gexf", "<html"},
          starts_with)) {
    return "graphml";
  }
  if (starts_with("%%matrixmarket") || starts_with("%matrixmarket"))
    return "mtx";
  while (start.starts_with('%')) {
    start =
        Trim(start.substr(std::min(start.find_first_of("\r\n"), start.size())));
  }
  if (starts_with("*vertices") || starts_with("*network")) return "pajek";
  if (start.empty()) return "csv";
  if (IsOneOf(ExtensionOf(path), "metis graph") ||
      (text.complete() && LooksLikeMetis(text.window()))) {
    return "metis";
  }
  return "csv";
}

class FileReader {
 public:
  // With `as_vectors`, `options` ask for points.
  FileReader(const ReadOptions& options, bool as_vectors, Sink& sink)
      : reading_(options, sink),
        as_vectors_(as_vectors),
        vectors_(reading_, sink),
        points_(reading_, as_vectors) {
    reading_.set_vectors(vectors_);
  }

  absl::Status ReadPath(const std::string& path) {
    std::error_code ignored;
    if (path == "-" || !std::filesystem::is_directory(path, ignored)) {
      return ReadFile(path);
    }
    reading_.BeginFile(path);
    reading_.Detect("format", "folder");
    ASSIGN_OR_RETURN(auto files, ListFolder(path, reading_));
    RETURN_IF_ERROR(ChooseDataFiles(files));
    for (const std::string& file : files) RETURN_IF_ERROR(ReadFile(file));
    return absl::OkStatus();
  }

  absl::StatusOr<std::vector<FileReport>> Finish() {
    RETURN_IF_ERROR(points_.Finish());
    RETURN_IF_ERROR(vectors_.Finish());
    return reading_.TakeReports();
  }

 private:
  // Keeps the files of a folder or an archive that hold data.
  absl::Status ChooseDataFiles(std::vector<std::string>& files) {
    const size_t count = files.size();
    const bool has_arrays = std::ranges::count(files, "npy", ExtensionOf) > 0;
    KeepDataFiles(files, reading_);
    if (has_arrays && files.empty()) {
      return reading_.Error(0,
                            "an .npy file is read only if it is named itself; "
                            "unzip an .npz file first");
    }
    if (count > 0 && files.empty()) {
      return reading_.Error(0,
                            "none of its {} files is named like data, such as "
                            ".csv or .json; name the files themselves",
                            count);
    }
    reading_.EndFile();
    return absl::OkStatus();
  }

  absl::Status ReadFile(const std::string& path) {
    reading_.BeginFile(path);
    ASSIGN_OR_RETURN(auto file, OpenFile(path, reading_));
    return Read(path, std::move(file), /*in_archive=*/false);
  }

  absl::Status Read(const std::string& path, std::unique_ptr<Source> source,
                    bool in_archive) {
    ASSIGN_OR_RETURN(auto bytes, Decompress(std::move(source), reading_));
    RETURN_IF_ERROR(bytes->Peek(512));
    const std::string_view start = bytes->window();
    for (const auto& [offset, magic, advice] : kOtherFormats) {
      if (HasMagic(start, offset, magic))
        return reading_.Error(0, "{}", advice);
    }
    if (as_vectors_) reading_.Detect("content", "vectors");
    if (IsFromNumpy(path, start)) return ReadArray(*bytes);
    if (HasMagic(start, 257, "ustar\0"sv) ||
        HasMagic(start, 257, "ustar  \0"sv)) {
      reading_.Detect("format", "tar archive");
      ASSIGN_OR_RETURN(const auto tar, OpenTar(*bytes, reading_));
      return ReadArchive(path, *tar, in_archive);
    }
    if (!reading_.options().ids.empty()) {
      return reading_.Error(
          0,
          "--ids is for an .npy file; --id-column names the ids of this one");
    }
    if (start.starts_with("PK\3\4") ||
        reading_.options().input_format == "xlsx") {
      ASSIGN_OR_RETURN(const auto zip, OpenZip(*bytes, reading_));
      if (!IsWorkbook(*zip)) {
        reading_.Detect("format", "zip archive");
        return ReadArchive(path, *zip, in_archive);
      }
      RETURN_IF_ERROR(ReadWorkbook(*zip, points_, reading_));
    } else {
      ASSIGN_OR_RETURN(const auto text, Decode(std::move(bytes), reading_));
      RETURN_IF_ERROR(ReadText(path, *text));
    }
    reading_.EndFile();
    return absl::OkStatus();
  }

  absl::Status ReadArray(Input& bytes) {
    RETURN_IF_ERROR(
        reading_.Expect(0, as_vectors_ ? Content::kPoints : Content::kVectors));
    RETURN_IF_ERROR(vectors_.AddArray(bytes));
    reading_.EndFile();
    return absl::OkStatus();
  }

  absl::Status ReadArchive(const std::string& path, Archive& archive,
                           bool in_archive) {
    if (in_archive)
      return reading_.Error(0, "an archive in an archive is not read");
    std::vector<std::string> names = archive.Names();
    RETURN_IF_ERROR(ChooseDataFiles(names));
    for (const std::string& name : names) {
      const std::string inner = fmt::format("{}/{}", path, name);
      reading_.BeginFile(inner);
      ASSIGN_OR_RETURN(auto entry, archive.OpenEntry(name));
      RETURN_IF_ERROR(Read(inner, std::move(entry), /*in_archive=*/true));
    }
    return absl::OkStatus();
  }

  absl::Status ReadText(const std::string& path, Input& text) {
    RETURN_IF_ERROR(text.Peek(kSniffedBytes));
    if (IsBinary(text.window()) && reading_.options().separator.empty()) {
      return reading_.Error(0, "is not text, or needs --encoding");
    }
    if (reading_.options().caption_lines)
      return ReadCaptionLines(text, reading_);
    const std::string_view format = FormatOf(path, text, reading_.options());
    if (format == "caption") return ReadCaptionFile(path, text, reading_);
    if (Trim(text.window()).starts_with("```")) {
      return reading_.Error(
          1, "the text is in a Markdown code fence; remove the lines with ```");
    }
    if (IsOneOf(format, "json jsonl")) return ReadJson(text, points_, reading_);
    if (format == "gml") return ReadGml(text, reading_);
    if (IsOneOf(format, "graphml gexf")) return ReadGraphml(text, reading_);
    if (format == "mtx") return ReadMatrixMarket(text, reading_);
    if (format == "metis") return ReadMetis(text, reading_);
    if (format == "pajek") return ReadPajek(text, reading_);
    reading_.Detect("format", "table");
    return ReadSeparatedText(text, points_, reading_);
  }

  Reading reading_;
  bool as_vectors_;
  VectorWriter vectors_;
  PointWriter points_;
};

}  // namespace

absl::Status CheckOptions(const ReadOptions& options) {
  RETURN_IF_ERROR(
      CheckChoice("--input-format", options.input_format,
                  "csv tsv json jsonl xlsx gml graphml gexf mtx metis pajek"));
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
  if (!options.columns.empty() && options.as != Content::kPoints &&
      options.as != Content::kVectors && options.as != Content::kDetect) {
    return InvalidArgument(
        "--columns names coordinates, so needs --as points or vectors");
  }
  if (!options.vectors.empty() && !options.vector_column.empty()) {
    return InvalidArgument("give --vectors or --vector-column, not both");
  }
  const bool posts =
      options.as == Content::kPosts ||
      (options.as == Content::kDetect && options.columns.empty());
  if (options.attaches_vectors() &&
      (!posts || !options.ids.empty() || options.caption_lines)) {
    return InvalidArgument(
        "--vectors and --vector-column go with a file of posts, and so not "
        "with --ids, --columns, --captions or another --as");
  }
  return absl::OkStatus();
}

absl::StatusOr<std::vector<FileReport>> ReadFiles(
    std::span<const std::string> paths, const ReadOptions& options,
    Sink& sink) {
  RETURN_IF_ERROR(CheckOptions(options));
  const bool as_vectors = options.as == Content::kVectors;
  ReadOptions settled = options;
  if (options.joins_points() || as_vectors) settled.as = Content::kPoints;
  if (options.attaches_vectors()) settled.as = Content::kPosts;
  EdgeTally tally(sink);
  FileReader reader(settled, as_vectors,
                    settled.weights == Weights::kCounts ? tally : sink);
  for (const std::string& path : paths) RETURN_IF_ERROR(reader.ReadPath(path));
  ASSIGN_OR_RETURN(std::vector<FileReport> reports, reader.Finish());
  RETURN_IF_ERROR(tally.Finish(settled, reports));
  return reports;
}

bool CanReadAgain(std::span<const std::string> paths,
                  const ReadOptions& options) {
  const auto is_pipe = [](const std::string& path) {
    std::error_code ignored;
    return path == "-" || std::filesystem::is_other(path, ignored);
  };
  return std::ranges::none_of(paths, is_pipe) && !is_pipe(options.vectors) &&
         !is_pipe(options.ids);
}

}  // namespace himag::files
