#include "files/writing/output.h"

#include <cmath>
#include <cstdlib>

#include "tests/support/testing.h"

namespace himag::files {
namespace {

template <typename Print>
std::string Printed(Format format, std::vector<std::string> columns,
                    Print print) {
  char* bytes = nullptr;
  size_t size = 0;
  std::FILE* out = open_memstream(&bytes, &size);
  RowPrinter printer(format, std::move(columns), out);
  print(printer);
  Must(printer.Finish());
  std::fclose(out);
  std::string text(bytes, size);
  std::free(bytes);
  return text;
}

TEST(RowPrinterTest, PrintsEachTypeInEachFormat) {
  const auto print = [](Format format) {
    return Printed(format, {"n", "x", "on", "at", "tags"}, [](RowPrinter& out) {
      const std::string tags[] = {"a", "b"};
      out.Integer(-7)
          .Number(0.25)
          .Bool(true)
          .Time(absl::UnixEpoch())
          .Texts(tags);
      out.Null().Number(NAN).Bool(false).Time(std::nullopt).Integers({});
    });
  };
  EXPECT_EQ(print(Format::kJsonl),
            R"({"n":-7,"x":0.25,"on":true,"at":"1970-01-01T00:00:00Z",)"
            R"("tags":["a","b"]})"
            "\n"
            R"({"n":null,"x":null,"on":false,"at":null,"tags":[]})"
            "\n");
  EXPECT_EQ(
      print(Format::kCsv),
      "n,x,on,at,tags\n-7,0.25,true,1970-01-01T00:00:00Z,a b\n,,false,,\n");
  EXPECT_EQ(print(Format::kTable),
            " N      X  ON   AT                    TAGS\n"
            "-7  0.250  yes  1970-01-01T00:00:00Z  a b\n"
            " -      -  no   -\n");
}

TEST(RowPrinterTest, PrintsAnArrayOfAnyNumberOfRows) {
  const auto print = [](int rows) {
    return Printed(Format::kJson, {"n"}, [rows](RowPrinter& out) {
      for (int row = 0; row < rows; ++row) out.Integer(row);
    });
  };
  EXPECT_EQ(print(0), "[]");
  EXPECT_EQ(print(2), "[\n{\"n\":0},\n{\"n\":1}\n]");
}

TEST(RowPrinterTest, AlignsByDisplayWidth) {
  EXPECT_EQ(Printed(Format::kTable, {"a", "b"},
                    [](RowPrinter& out) {
                      out.Text("東京").Text("x").Text("e\u0301").Text("y");
                    }),
            "A     B\n東京  x\ne\u0301     y\n");
}

TEST(RowPrinterTest, FormulasStayTextInCsv) {
  EXPECT_EQ(
      Printed(Format::kCsv, {"a"},
              [](RowPrinter& out) {
                out.Text("=1+1").Text("@x").Text("-2+3").Text("-2");
                out.Text("\t=x").Text("a;=b").Text("say \"hi\"");
                out.Texts(std::vector<std::string>{"+a", "b"});
                out.Texts(std::vector<std::string>{"a b", "c"});
              }),
      "a\n'=1+1\n'@x\n'-2+3\n-2\n\"'\t=x\"\n\"a;=b\"\n\"say \"\"hi\"\"\"\n"
      "'+a b\n\"[\"\"a b\"\",\"\"c\"\"]\"\n");
}

TEST(RowPrinterTest, NoFormatLetsControlsThrough) {
  const auto print = [](Format format) {
    return Printed(format, {"a"},
                   [](RowPrinter& out) { out.Text("\x1b[2J\u009b\x7f\xff"); });
  };
  EXPECT_EQ(print(Format::kTable), "A\n\uFFFD[2J\uFFFD\uFFFD\uFFFD\n");
  EXPECT_EQ(print(Format::kCsv), "a\n\uFFFD[2J\uFFFD\uFFFD\uFFFD\n");
  EXPECT_EQ(print(Format::kJsonl),
            "{\"a\":\"\\u001b[2J\\u009b\\u007f\uFFFD\"}\n");
}

}  // namespace
}  // namespace himag::files
