// What the command cannot show: the contract with the sink, and agreement with
// plain references. tests/e2e/test_files*.py has the forms of files.

#include "files/reader.h"

#include <cmath>
#include <fstream>
#include <map>
#include <random>

#include "absl/strings/str_replace.h"
#include "files/records/times.h"
#include "files/tables/rows.h"
#include "himag/v1/graphs.pb.h"
#include "tests/support/testing.h"

namespace himag::files {
namespace {

using Edges = std::map<std::pair<std::string, std::string>, double>;

class Recorder final : public Sink {
 public:
  absl::Status AddPost(v1::Post& post) override {
    posts.push_back(std::move(post));
    return reply;
  }
  absl::Status AddEdges(v1::EdgeBlock& block) override {
    EXPECT_LT(block.ByteSizeLong(), 2U << 20);
    ++block_count;
    for (int i = 0; i < block.sources_size(); ++i) {
      edges[{block.nodes(block.sources(i)), block.nodes(block.targets(i))}] +=
          block.weights(i);
    }
    return reply;
  }
  void Warn(std::string_view /*message*/) override {}

  absl::Status Read(const std::string& content,
                    const ReadOptions& options = {}) {
    const ScratchDir folder;
    const std::string paths[] = {folder.path() + "/file"};
    std::ofstream(paths[0]) << content;
    return ReadFiles(paths, options, *this).status();
  }

  absl::Status reply;
  std::vector<v1::Post> posts;
  Edges edges;
  int block_count = 0;
};

TEST(ReaderTest, ReturnsTheSinksErrorUnchanged) {
  Recorder sink;
  sink.reply = absl::UnavailableError("gone");
  EXPECT_EQ(sink.Read("id,caption\n1,#a\n2,#b\n", {.skip_bad_records = true}),
            sink.reply);
  EXPECT_EQ(sink.posts.size(), 1);
}

TEST(ReaderTest, KeepsCountsAndNamedColumnsAsAttributes) {
  Recorder sink;
  Must(sink.Read("id,caption,likeCount,city,email\n1,#a,12,Oslo,a@b.example\n",
                 {.keep_columns = {"city"}}));
  const auto& attributes = sink.posts.at(0).attributes();
  EXPECT_EQ(attributes.size(), 2);
  EXPECT_EQ(attributes.at("likes"), "12");
  EXPECT_EQ(attributes.at("city"), "Oslo");
}

TEST(ReaderTest, LongIdsMakeSmallerBlocks) {
  std::string content;
  Edges expected;
  for (int i = 0; i < 200; ++i) {
    const std::string id = std::string(20'000, 'n') + std::to_string(i);
    content += id + "\thub\t0.5\n";
    expected[{id, "hub"}] = 0.5;
  }
  Recorder sink;
  Must(sink.Read(content));
  EXPECT_GT(sink.block_count, 1);
  EXPECT_TRUE(sink.edges == expected);
}

TEST(ReaderTest, PointsGiveTheEdgesOfThePlainFormula) {
  std::mt19937 random(1);
  std::vector<std::pair<double, double>> points(330);  // More than one block.
  std::string content = "x,y\n";
  for (auto& [x, y] : points) {
    x = random() % 1000 / 7.0;
    y = random() % 1000 / 3.0;
    content += fmt::format("{},{}\n", x, y);
  }
  Edges expected;
  double largest = 0;
  for (size_t a = 0; a < points.size(); ++a) {
    for (size_t b = a + 1; b < points.size(); ++b) {
      const double x = points[a].first - points[b].first;
      const double y = points[a].second - points[b].second;
      const double distance = std::sqrt(x * x + y * y);
      expected[{std::to_string(a), std::to_string(b)}] = distance;
      largest = std::max(largest, distance);
    }
  }
  for (auto& [ends, value] : expected) value = 1 - value / largest;
  std::erase_if(expected, [](const auto& edge) { return edge.second == 0; });

  Recorder sink;
  Must(sink.Read(content, {.columns = {"x", "y"}}));
  EXPECT_EQ(sink.block_count, 3);
  EXPECT_TRUE(sink.edges == expected);
}

TEST(RowCutterTest, UndoesQuotingWhereverTheWindowEnds) {
  std::mt19937 random(2);
  for (int round = 0; round < 300; ++round) {
    std::vector<std::string> cells(1 + random() % 4);
    std::string text;
    for (std::string& cell : cells) {
      cell = "a";
      for (size_t i = random() % 6; i > 0; --i) cell += "a ,\"\n"[random() % 5];
      cell += 'z';
      const bool plain = cell.find_first_of(",\n") == std::string::npos;
      text += text.empty() ? "" : ",";
      text += plain && random() % 2 == 0
                  ? cell
                  : '"' + absl::StrReplaceAll(cell, {{"\"", "\"\""}}) + '"';
    }
    text += round % 2 == 0 ? "\r\n" : "\n";
    const size_t row_size = text.size();
    text += "next";
    for (size_t size = 0; size <= text.size(); ++size) {
      const std::string window = text.substr(0, size);
      RowCutter cutter(',');
      Row row;
      const size_t cut = cutter.Cut(window, /*complete=*/false, row);
      if (cut == 0 && size <= row_size) continue;
      ASSERT_EQ(cut, row_size) << window;
      ASSERT_THAT(row.cells, testing::ElementsAreArray(cells)) << window;
      ASSERT_EQ(cutter.next_line(), 1 + std::ranges::count(text, '\n'));
    }
  }
}

TEST(TimesTest, ReadsBackWhatAbseilWrites) {
  std::mt19937 random(3);
  for (int round = 0; round < 200; ++round) {
    const absl::Time time =
        absl::FromUnixSeconds(1e9 + random() % 1'000'000'000);
    const absl::TimeZone zone =
        absl::FixedTimeZone(1800 * (static_cast<int>(random() % 48) - 22));
    for (const char* format :
         {"%Y-%m-%dT%H:%M:%S%Ez", "%a, %d %b %Y %H:%M:%S %z", "%Y%m%dT%H%M%S%z",
          "%a %b %d %H:%M:%S %z %Y", "%B %e, %Y %I:%M:%S %p %Ez", "%s",
          "%s000"}) {
      const std::string text = absl::FormatTime(format, time, zone);
      EXPECT_EQ(ParseTime(text, {}).day_first, time) << text;
      EXPECT_EQ(ParseTime(text, {}).month_first, time) << text;
    }
    const auto spelled = [&](const char* format) {
      return ParseTime(absl::FormatTime(format, time, absl::UTCTimeZone()), {});
    };
    EXPECT_EQ(spelled("%Y-%m-%dT%H:%M:%SZ").day_first, time);
    EXPECT_EQ(spelled("%d/%m/%Y %H:%M:%S").day_first, time);
    EXPECT_EQ(spelled("%m/%d/%y %H:%M:%S").month_first, time);
  }
}

}  // namespace
}  // namespace himag::files
