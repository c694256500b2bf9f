#include "client/command/printing/picture.h"

#include <map>

#include "absl/strings/str_replace.h"

namespace himag::command {
namespace {

constexpr int kLargestClusters = 50;
constexpr int kResolution = 4000;  // Leaves detail for those who zoom in.

// In SVG units. The plot has the axis above it, and labels to its right.
constexpr int kWidth = 1100;
constexpr int kHeight = 720;
constexpr double kPlotLeft = 16;
constexpr double kPlotTop = 56;
constexpr double kPlotWidth = 800;
constexpr double kPlotHeight = kHeight - kPlotTop - 16;
constexpr double kLabelLeft = kPlotLeft + kPlotWidth + 14;
constexpr double kLineHeight = 15;

double LeftOf(int level, const v1::Snapshot& snapshot) {
  return kPlotLeft + kPlotWidth * level / snapshot.level_count();
}

double TopOf(int64_t row, const v1::Snapshot& snapshot) {
  return kPlotTop + kPlotHeight * row / snapshot.row_count();
}

// Clockwise: out along the tops of the steps, and back along their bottoms.
std::string PathOf(const v1::Picture::Shape& shape,
                   const v1::Snapshot& snapshot) {
  const auto left_of_step = [&](int i) {
    return LeftOf(i == 0 ? shape.first_level() : shape.last_levels(i - 1) + 1,
                  snapshot);
  };
  std::string path = fmt::format("M{:.1f} {:.2f}", left_of_step(0),
                                 TopOf(shape.end_rows(0), snapshot));
  for (int i = 0; i < shape.last_levels_size(); ++i) {
    path += fmt::format("V{:.2f}H{:.1f}", TopOf(shape.begin_rows(i), snapshot),
                        left_of_step(i + 1));
  }
  for (int i = shape.last_levels_size() - 1; i >= 0; --i) {
    path += fmt::format("V{:.2f}H{:.1f}", TopOf(shape.end_rows(i), snapshot),
                        left_of_step(i));
  }
  return path + "Z";
}

std::string DrawShapes(const Overview& overview, bool links) {
  std::map<int64_t, std::string> labels;
  for (const v1::Cluster& cluster : overview.largest)
    labels[cluster.id()] = Escaped(LabelOf(cluster));
  std::string svg;
  for (const v1::Picture::Shape& shape : overview.picture.shapes()) {
    const auto known = labels.find(shape.cluster_id());
    const std::string path = fmt::format(
        R"(<path id="shape-{0}" fill="{1}" d="{2}">)"
        "<title>Cluster {0}: {3}{4}{5}</title></path>",
        shape.cluster_id(), ColorOf(shape.cluster_id(), shape.selected()),
        PathOf(shape, overview.snapshot), Counted(shape.size(), "member"),
        shape.selected() ? ", selected" : "",
        known == labels.end() ? "" : " " + known->second);
    svg += links && known != labels.end()
               ? fmt::format("<a href=\"#cluster-{}\">{}</a>\n",
                             shape.cluster_id(), path)
               : path + "\n";
  }
  return svg;
}

std::string DrawAxis(const Overview& overview) {
  constexpr int kMostTicks = 12;
  const int levels = overview.levels.size();
  std::string svg = fmt::format(
      "<text x=\"{}\" y=\"22\">{}, from loose groups on the left to their "
      "densest cores on the right. Selected clusters are bright.</text>\n",
      kPlotLeft, overview.levels[0].has_threshold() ? "Threshold" : "Level");
  for (int i = 0; i < levels; i += (levels + kMostTicks - 1) / kMostTicks) {
    const auto& level = overview.levels[i];
    const double left = LeftOf(i, overview.snapshot);
    svg += fmt::format(R"(<path stroke="#394356" d="M{:.1f} {}v-16"/>)"
                       "<text x=\"{:.1f}\" y=\"{}\">{:.3g}</text>\n",
                       left, kPlotTop, left + 4, kPlotTop - 6,
                       level.has_threshold() ? level.threshold() : i);
  }
  return svg;
}

// Larger clusters come first, and a label that would cover one is left out.
std::string DrawLabels(const Overview& overview) {
  std::string svg;
  std::vector<double> taken;
  for (const v1::Cluster& cluster : overview.largest) {
    const double middle =
        TopOf(cluster.begin_row() + cluster.end_row(), overview.snapshot) / 2 +
        kPlotTop / 2;
    const auto is_near = [&](double other) {
      return std::abs(other - middle) < kLineHeight;
    };
    if (std::ranges::any_of(taken, is_near)) continue;
    taken.push_back(middle);
    const std::string label = LabelOf(cluster, 2);
    svg += fmt::format(
        "<text x=\"{}\" y=\"{:.1f}\" fill=\"{}\">{} <tspan "
        "fill=\"#9aa5b8\">{}</tspan></text>\n",
        kLabelLeft, middle + 4, ColorOf(cluster.id()),
        label.empty() ? fmt::format("Cluster {}", cluster.id())
                      : Escaped(label),
        "· " + Grouped(cluster.size()));
  }
  return svg;
}

}  // namespace

absl::StatusOr<Overview> FetchOverview(const Client& client,
                                       const Target& target) {
  Overview overview;
  ASSIGN_OR_RETURN(overview.graph, FetchGraph(client, target));
  ASSIGN_OR_RETURN(overview.snapshot,
                   FetchSnapshot(client, target.SnapshotName()));
  const std::string& name = overview.snapshot.name();

  v1::GetPictureRequest picture;
  picture.set_snapshot(name);
  picture.set_resolution(kResolution);
  ASSIGN_OR_RETURN(overview.picture,
                   client.Call(&Snapshots::GetPicture, picture));
  ASSIGN_OR_RETURN(
      auto levels,
      client.List(&Snapshots::ListLevels, Below<v1::ListLevelsRequest>(name)));
  overview.levels.Swap(levels.mutable_levels());

  auto request = Below<v1::ListClustersRequest>(name);
  request.set_selected_only(true);
  request.set_order(v1::ListClustersRequest::ORDER_SIZE);
  ASSIGN_OR_RETURN(auto clusters, client.List(&Snapshots::ListClusters, request,
                                              kLargestClusters));
  overview.largest.Swap(clusters.mutable_clusters());
  return overview;
}

std::string DrawSvg(const Overview& overview, bool links) {
  return fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {0} {1}" )"
      R"(width="{0}" height="{1}" font-family="sans-serif" font-size="12" )"
      "fill=\"#9aa5b8\">\n<title>{2}: {3}</title>\n"
      "<rect width=\"{0}\" height=\"{1}\" fill=\"#0b0e14\"/>\n{4}</svg>\n",
      kWidth, kHeight, Escaped(overview.snapshot.name()),
      Summary(overview.graph, overview.snapshot),
      overview.picture.shapes().empty()
          ? "<text x=\"16\" y=\"22\">There are no clusters.</text>\n"
          : DrawAxis(overview) + DrawShapes(overview, links) +
                DrawLabels(overview));
}

std::string ColorOf(int64_t cluster_id, bool selected) {
  // Near the golden angle, so that ids in sequence lie far apart.
  const int64_t hue = cluster_id % 360 * 137 % 360;
  const int64_t shade = cluster_id % 3;
  return selected ? fmt::format("hsl({}, 68%, {}%)", hue, 64 + 5 * shade)
                  : fmt::format("hsl({}, 22%, {}%)", hue, 22 + 3 * shade);
}

std::string Escaped(std::string_view text) {
  return absl::StrReplaceAll(files::Printable(text),
                             {{"&", "&amp;"},
                              {"<", "&lt;"},
                              {">", "&gt;"},
                              {"\"", "&quot;"},
                              {"'", "&#39;"},
                              // XML has no way to write U+FFFE or U+FFFF.
                              {"\uFFFE", "\uFFFD"},
                              {"\uFFFF", "\uFFFD"}});
}

}  // namespace himag::command
