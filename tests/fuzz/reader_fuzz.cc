// Reads any bytes as a file. Whatever the reader passes on must be valid.
//
// The first byte chooses the flags. After a "W" the rest is the XML of a sheet,
// and is put into a workbook, since a mutated archive seldom unpacks.

#include <sys/mman.h>
#include <unistd.h>
#include <zip.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <string>
#include <string_view>

#include "files/reader.h"
#include "files/text.h"
#include "files/writing/output.h"
#include "himag/v1/graphs.pb.h"
#include "util/status.h"

namespace himag::files {
namespace {

void Require(bool condition) {
  if (!condition) std::abort();
}

void RequireId(const std::string& id) { Require(!id.empty() && IsUtf8(id)); }

class Checker final : public Sink {
 public:
  absl::Status AddPost(v1::Post& post) override {
    RequireId(post.id());
    Require(IsUtf8(post.caption()) && IsUtf8(post.author()) &&
            IsUtf8(post.url()) && std::ranges::all_of(post.tags(), IsUtf8));
    for (const float number : post.vector()) Require(std::isfinite(number));
    if (dimension_ == 0) dimension_ = post.vector_size();
    Require(post.vector().empty() || post.vector_size() == dimension_);
    return absl::OkStatus();
  }

  absl::Status AddEdges(v1::EdgeBlock& block) override {
    std::ranges::for_each(block.nodes(), RequireId);
    const int count = block.sources_size();
    Require(block.targets_size() == count &&
            (block.weights().empty() || block.weights_size() == count));
    for (int i = 0; i < count; ++i) {
      Require(std::max(block.sources(i), block.targets(i)) <
              static_cast<uint32_t>(block.nodes_size()));
      Require(block.nodes(block.sources(i)) != block.nodes(block.targets(i)));
    }
    for (const double weight : block.weights())
      Require(weight > 0 && weight <= 1);
    return absl::OkStatus();
  }

  void Warn(std::string_view message) override {
    Require(Printable(message) == message);
  }

 private:
  int dimension_ = 0;
};

ReadOptions OptionsOf(char choice) {
  ReadOptions options{.skip_bad_records = (choice & 0x20) == 0,
                      .max_record_bytes = 1 << 16,
                      .max_file_bytes = 1 << 16};
  const char letter = static_cast<char>(choice | 0x20);
  if (letter == 'p') options.as = Content::kPoints;
  if (letter == 'x') options.columns = {"x", "2"};
  if (letter == 'm') options.as = Content::kMatrix;
  if (letter == 'e') options.as = Content::kEdges;
  if (letter == 'c') options.weights = Weights::kCounts;
  if (letter == 'd') options.weights = Weights::kDistances;
  if (letter == 'j') options.encoding = "shift_jis";
  if (letter == 'k') options.input_format = "metis";
  if (letter == 'n') options.caption_column = "2";
  if (letter == 'h') options.header = "yes";
  if (letter == 'v') options.vector_column = "v";
  if (letter == 't') options.as = Content::kVectors;
  return options;
}

std::string WorkbookOf(std::string_view sheet) {
  const std::pair<const char*, std::string_view> parts[] = {
      {"xl/workbook.xml", R"(<a><sheet name="s" id="1"/></a>)"},
      {"xl/_rels/workbook.xml.rels",
       R"(<a><Relationship Id="1" Target="s"/>)"
       R"(<Relationship Type="/sharedStrings" Target="s"/></a>)"},
      {"xl/s", sheet}};
  zip_source_t* buffer = zip_source_buffer_create(nullptr, 0, 0, nullptr);
  zip_source_keep(buffer);
  zip_t* archive = zip_open_from_source(buffer, ZIP_TRUNCATE, nullptr);
  for (const auto& [name, content] : parts) {
    zip_source_t* part =
        zip_source_buffer(archive, content.data(), content.size(), 0);
    zip_set_file_compression(archive, zip_file_add(archive, name, part, 0),
                             ZIP_CM_STORE, 0);
  }
  zip_close(archive);
  std::string bytes(sheet.size() + 4096, '\0');
  zip_source_open(buffer);
  bytes.resize(zip_source_read(buffer, bytes.data(), bytes.size()));
  zip_source_free(buffer);
  return bytes;
}

void Fuzz(char choice, std::string_view rest) {
  static const int file = memfd_create("input", 0);
  const std::string content =
      choice == 'W' ? WorkbookOf(rest) : std::string(rest);
  Require(ftruncate(file, 0) == 0 &&
          pwrite(file, content.data(), content.size(), 0) ==
              std::ssize(content));
  const std::string paths[] = {fmt::format("/proc/self/fd/{}", file)};
  Checker checker;
  const auto reports = ReadFiles(paths, OptionsOf(choice), checker);
  checker.Warn(MessageOf(reports.status()));
}

}  // namespace
}  // namespace himag::files

extern "C" int LLVMFuzzerTestOneInput(const char* data, size_t size) {
  if (size > 0) himag::files::Fuzz(data[0], {data + 1, size - 1});
  return 0;
}
