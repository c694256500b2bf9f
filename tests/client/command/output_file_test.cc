#include "client/command/saving/output_file.h"

#include <fstream>
#include <sstream>

#include "files/writing/output.h"
#include "tests/support/testing.h"

namespace himag::command {
namespace {

std::string ContentOf(const std::string& path) {
  std::ostringstream content;
  content << std::ifstream(path).rdbuf();
  return content.str();
}

TEST(OutputFileTest, ReportsAFullDisk) {
  const auto file = Must(OutputFile::Open("/dev/full"));
  files::RowPrinter printer(files::Format::kCsv, {"a"}, file->stream());
  EXPECT_THAT(printer.Finish(),
              IsError(absl::StatusCode::kFailedPrecondition, "No space left"));
}

TEST(OutputFileTest, KeepsTheOldFileUnlessCommitted) {
  const ScratchDir folder;
  const std::string path = folder.path() + "/out";
  std::ofstream(path) << "old";
  files::Write("new", Must(OutputFile::Open(path))->stream());
  EXPECT_EQ(ContentOf(path), "old");
  EXPECT_EQ(
      std::distance(std::filesystem::directory_iterator(folder.path()), {}), 1);
}

}  // namespace
}  // namespace himag::command
