// With degrees D, the walk W = D^-1 A is similar to the symmetric
// N = D^-1/2 A D^-1/2, and K to M = exp(1.63 N) - I. Cosines do not mind the
// scale of a vector, so those of K's rows follow from M D M and those of its
// columns from M D^-1 M. M is never formed: its series is applied to a few
// columns at a time, which takes only sparse products and no second matrix.

#include "engine/aqcm/diffusion.h"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "engine/adjacency.h"
#include "util/status.h"

namespace himag::aqcm {
namespace {

constexpr double kTime = 1.63;
constexpr int kTerms = 16;  // The rest of the series sums to about 1e-11.
constexpr double kHubShare = 0.1;  // Of the lightest edge.
constexpr int kWidth = 16;         // As many sums as registers hold.

using PanelRow = Eigen::Array<double, 1, kWidth>;
using Panel = Eigen::Array<double, Eigen::Dynamic, kWidth, Eigen::RowMajor>;

// The edges, and those of a hub as the last vertex if there is need for one.
Adjacency Connect(uint32_t vertices, std::span<const Edge> edges) {
  const auto [low, high] =
      std::ranges::minmax(ConnectedComponents(vertices, edges));
  if (low == high) return {vertices, edges};
  const double lightest = std::ranges::min(edges, {}, &Edge::weight).weight;
  std::vector<Edge> joined(edges.begin(), edges.end());
  for (uint32_t vertex = 0; vertex < vertices; ++vertex) {
    joined.push_back({vertex, vertices, kHubShare * lightest});
  }
  return {vertices + 1, joined};
}

class Diffusion {
 public:
  Diffusion(uint32_t vertices, std::span<const Edge> edges)
      : vertices_(vertices),
        graph_(Connect(vertices, edges)),
        degrees_(graph_.size()) {
    for (uint32_t v = 0; v < graph_.size(); ++v) degrees_[v] = graph_.degree(v);
    // K loses the hub's row and column.
    metrics_ = {degrees_, degrees_.inverse()};
    for (Eigen::ArrayXd& metric : metrics_) {
      metric.tail(graph_.size() - vertices) = 0;
    }
  }

  // D and D^-1.
  const std::vector<Eigen::ArrayXd>& metrics() const { return metrics_; }

  // The columns of M from `first` on.
  Panel Columns(uint32_t first) const {
    Panel unit = Panel::Zero(graph_.size(), kWidth);
    for (uint32_t k = 0; k < kWidth && first + k < vertices_; ++k) {
      unit(first + k, k) = 1;
    }
    return Apply(std::move(unit));
  }

  // M x, as D^1/2 K D^-1/2 x by Horner's rule.
  Panel Apply(Panel x) const {
    const Eigen::ArrayXd roots = degrees_.sqrt();
    x.colwise() /= roots;
    Panel sum = x;
    Panel next(graph_.size(), kWidth);
    for (int term = kTerms; term > 0; --term) {
      for (uint32_t v = 0; v < graph_.size(); ++v) {
        PanelRow row = PanelRow::Zero();
        for (const AdjacentVertex& neighbor : graph_[v]) {
          row += neighbor.weight * sum.row(neighbor.vertex);
        }
        row *= kTime / (term * degrees_[v]);
        if (term > 1) row += x.row(v);
        next.row(v) = row;
      }
      sum.swap(next);
    }
    sum.colwise() *= roots;
    return sum;
  }

 private:
  uint32_t vertices_;
  Adjacency graph_;
  Eigen::ArrayXd degrees_;
  std::vector<Eigen::ArrayXd> metrics_;
};

}  // namespace

absl::StatusOr<Similarity> DiffusionSimilarity(uint32_t vertices,
                                               std::span<const Edge> edges,
                                               const Context& context) {
  if (vertices == 0) return Similarity();
  const Diffusion diffusion(vertices, edges);
  const std::vector<Eigen::ArrayXd>& metrics = diffusion.metrics();
  const size_t panels = (vertices + kWidth - 1) / kWidth;

  // For each metric, one over the length of each column of M.
  std::vector<Eigen::ArrayXd> scales(2, Eigen::ArrayXd(panels * kWidth));
  const auto measure = [&](size_t panel, int /*worker*/) {
    const Panel squares = diffusion.Columns(panel * kWidth).square();
    for (int m = 0; m < 2; ++m) {
      scales[m].segment<kWidth>(panel * kWidth) =
          (squares.colwise() * metrics[m]).colwise().sum().rsqrt();
    }
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(ParallelFor(context, "diffusion", panels, measure));

  Similarity similarity(vertices);
  const auto compare = [&](size_t panel, int /*worker*/) {
    const auto first = static_cast<uint32_t>(panel * kWidth);
    const Panel columns = diffusion.Columns(first);
    const Panel by_row = diffusion.Apply(columns.colwise() * metrics[0]);
    const Panel by_column = diffusion.Apply(columns.colwise() * metrics[1]);
    for (uint32_t u = first; u < std::min(first + kWidth, vertices); ++u) {
      for (uint32_t v = 0; v < vertices; ++v) {
        similarity[u][v] = static_cast<float>(
            (by_row(v, u - first) * scales[0][u] * scales[0][v] +
             by_column(v, u - first) * scales[1][u] * scales[1][v]) /
            2);
      }
      similarity[u][u] = 0;
    }
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(ParallelFor(context, "similarity", panels, compare));
  return similarity;
}

}  // namespace himag::aqcm
