#include "client/command/printing/curve_plot.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace himag::command {
namespace {

// The edges of the plotting area, in pixels.
constexpr double kLeft = 56;
constexpr double kRight = 616;
constexpr double kTop = 48;
constexpr double kBottom = 348;

// Colours and dashes that stay apart without colour vision.
constexpr struct {
  const char* name;
  double (v1::PairScores::*score)() const;
  const char* color;
  const char* dashes;
} kSeries[] = {
    {"Point precision", &v1::PairScores::point_precision, "#0072b2", "none"},
    {"Edge ARI", &v1::PairScores::edge_ari, "#d55e00", "7 3"},
    {"Edge recall", &v1::PairScores::edge_recall, "#009e73", "2 3"},
};

std::string Text(double x, double y, std::string_view anchor,
                 std::string_view text) {
  return fmt::format(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}">{}</text>)"
                     "\n",
                     x, y, anchor, text);
}

std::string GridLine(double x1, double y1, double x2, double y2) {
  return fmt::format(R"(<path d="M{:.1f} {:.1f}L{:.1f} {:.1f}" stroke="#ddd"/>)"
                     "\n",
                     x1, y1, x2, y2);
}

}  // namespace

std::string PlotCurve(const v1::Evaluation& evaluation) {
  const int tenths = std::max(
      1, static_cast<int>(std::ceil(10 * evaluation.pairs().coverage())));
  const auto x_of = [&](double coverage) {
    return std::lerp(kLeft, kRight, 10 * coverage / tenths);
  };
  // An index below 0 is no better than chance, and is drawn at 0.
  const auto y_of = [](double score) {
    return std::lerp(kBottom, kTop, std::max(0.0, score));
  };
  std::string svg =
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="640" height="400" )"
      R"(viewBox="0 0 640 400" font-family="sans-serif" font-size="13">)"
      "\n<title>Scores over coverage</title>\n"
      R"(<rect width="640" height="400" fill="white"/>)"
      "\n";
  for (int tenth = 0; tenth <= tenths; ++tenth) {
    const double x = x_of(tenth / 10.0);
    svg += GridLine(x, kTop, x, kBottom);
    svg += Text(x, kBottom + 18, "middle", fmt::format("{}%", 10 * tenth));
  }
  for (int fifth = 0; fifth <= 5; ++fifth) {
    const double y = y_of(fifth / 5.0);
    svg += GridLine(kLeft, y, kRight, y);
    svg += Text(kLeft - 8, y + 4, "end", fmt::format("{:.1f}", fifth / 5.0));
  }
  svg += Text((kLeft + kRight) / 2, kBottom + 40, "middle",
              "Coverage: the share of nodes in a cluster");

  double legend = kLeft;
  for (const auto& series : kSeries) {
    // The stroke of the legend, and then the curve.
    std::string path = fmt::format("M{:.0f} 24h28", legend);
    std::string dots;
    for (const v1::PairScores& point : evaluation.curve()) {
      const double x = x_of(point.coverage());
      const double y = y_of((point.*series.score)());
      path += fmt::format("{}{:.1f} {:.1f}", dots.empty() ? 'M' : 'L', x, y);
      dots += fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="2"/>)", x, y);
    }
    svg +=
        fmt::format(R"(<g fill="{0}"><path d="{1}" fill="none" stroke="{0}" )"
                    R"(stroke-width="2" stroke-dasharray="{2}"/>{3}</g>)"
                    "\n",
                    series.color, path, series.dashes, dots);
    svg += Text(legend + 34, 28, "start", series.name);
    legend += 160;
  }
  return svg + "</svg>\n";
}

}  // namespace himag::command
