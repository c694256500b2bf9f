// With degrees D of the kernel matrix, s = D^-1/2 1 and P the projector that
// removes s, equation 3 is the symmetric problem P D^-1/2 Omega D^-1/2 P v =
// lambda v, and alpha = D^-1/2 v. Omega is X X^T for the sparse matrix X of the
// lists, and is never formed.
//
// This is the one file that includes Spectra, which is slow to compile.

#include <Spectra/SymEigsSolver.h>

#include <Eigen/Core>
#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "engine/ksc/kernel.h"
#include "engine/partition.h"
#include "util/status.h"

namespace himag::ksc {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using Lists = std::vector<std::vector<AdjacentVertex>>;

constexpr double kLeastEigenvalue = 1e-6;
constexpr double kPrecision = 1e-8;
constexpr Index kMostRestarts = 300;
constexpr Index kSpareVectors = 20;

// The connected components of the kernel matrix of `training`.
Partition KernelComponents(const Adjacency& graph,
                           std::span<const uint32_t> training) {
  std::vector<Edge> links;
  std::vector<uint32_t> first_list(graph.size(), kNone);
  for (uint32_t i = 0; i < training.size(); ++i) {
    for (const AdjacentVertex& neighbor : graph[training[i]]) {
      uint32_t& first = first_list[neighbor.vertex];
      if (first == kNone) first = i;
      if (first != i) links.push_back({first, i, 1});
    }
  }
  Partition components = ConnectedComponents(training.size(), links);
  Renumber(components);
  return components;
}

std::vector<AdjacentVertex> UnitList(
    std::span<const AdjacentVertex> neighbors) {
  const double length = Length(neighbors);
  std::vector<AdjacentVertex> list(neighbors.begin(), neighbors.end());
  // Rounded as in a stored model, which then projects exactly as a new one.
  for (AdjacentVertex& neighbor : list) {
    neighbor.weight = static_cast<float>(neighbor.weight / length);
  }
  return list;
}

// The eigenproblem. Lanczos iteration is poor at repeated eigenvalues, so the
// eigenvectors of 1, which the components give, are found directly, and
// projected out together with s.
class Problem {
 public:
  Problem(const Lists& lists, const Partition& components, uint32_t vertices)
      : lists_(lists), vertices_(vertices) {
    scales_ = Omega(VectorXd::Ones(size())).array().rsqrt();
    const VectorXd s = scales_.normalized();

    MatrixXd basis = MatrixXd::Zero(size(), std::ranges::max(components) + 1);
    for (Index i = 0; i < size(); ++i) basis(i, components[i]) = 1 / scales_[i];
    basis.colwise().normalize();
    // A reflection leaves all of s's share of that basis in its first column.
    VectorXd mirror = (basis.transpose() * s).normalized();
    mirror[0] += 1;
    mirror.normalize();
    known_ = basis - (2 * (basis * mirror)) * mirror.transpose();
    known_.col(0) = s;
  }

  Index size() const { return static_cast<Index>(lists_.size()); }

  // The diagonal of D^-1/2.
  const VectorXd& scales() const { return scales_; }

  MatrixXd KnownEigenvectors() const {
    return known_.rightCols(known_.cols() - 1);
  }

  VectorXd Omega(const VectorXd& x) const {
    std::vector<double> spread(vertices_);
    for (Index i = 0; i < size(); ++i) {
      for (const auto& [v, weight] : lists_[i]) spread[v] += weight * x[i];
    }
    VectorXd y(size());
    for (Index i = 0; i < size(); ++i) {
      double sum = 0;
      for (const auto& [v, weight] : lists_[i]) sum += weight * spread[v];
      y[i] = sum;
    }
    return y;
  }

  // The matrix of the remaining problem, times `x`.
  VectorXd Times(const VectorXd& x) const {
    return Deflate(
        scales_.cwiseProduct(Omega(scales_.cwiseProduct(Deflate(x)))));
  }

 private:
  VectorXd Deflate(const VectorXd& x) const {
    return x - known_ * (known_.transpose() * x);
  }

  const Lists& lists_;
  uint32_t vertices_;
  VectorXd scales_;
  MatrixXd known_;  // Orthonormal: s, and then the eigenvectors of 1.
};

// The problem as Spectra wants it, plus the identity so that no vector is
// mapped to zero. An exception is the only way to stop the solver.
class ShiftedProblem {
 public:
  using Scalar = double;

  ShiftedProblem(const Problem& problem, Index basis, const Context& context)
      : problem_(problem), basis_(basis), context_(context) {}

  Index rows() const { return problem_.size(); }

  void perform_op(const double* in, double* out) const {
    // The number of products is not known; a few for each vector is usual.
    const auto products = static_cast<double>(++products_);
    status_ = context_.Progress(
        "training", products / (products + 2 * static_cast<double>(basis_)));
    if (!status_.ok()) throw std::runtime_error("stopped");
    const VectorXd x = Eigen::Map<const VectorXd>(in, rows());
    Eigen::Map<VectorXd>(out, rows()) = problem_.Times(x) + x;
  }

  const absl::Status& status() const { return status_; }

 private:
  const Problem& problem_;
  const Index basis_;
  const Context& context_;
  mutable Index products_ = 0;
  mutable absl::Status status_;
};

// Up to `count` eigenvectors of the highest eigenvalues above zero.
absl::StatusOr<MatrixXd> Solve(const Problem& problem, Index count,
                               const Context& context) {
  const Index size = problem.size();
  const Index basis = 2 * count + kSpareVectors;
  VectorXd values;
  MatrixXd vectors;
  if (size <= basis) {
    MatrixXd matrix(size, size);
    for (Index i = 0; i < size; ++i) {
      matrix.col(i) = problem.Times(VectorXd::Unit(size, i));
    }
    const Eigen::SelfAdjointEigenSolver<MatrixXd> solver(matrix);
    values = solver.eigenvalues().reverse();
    vectors = solver.eigenvectors().rowwise().reverse();
  } else {
    ShiftedProblem shifted(problem, basis, context);
    Spectra::SymEigsSolver<ShiftedProblem> solver(shifted, count, basis);
    try {
      solver.init();
      solver.compute(Spectra::SortRule::LargestAlge, kMostRestarts, kPrecision);
    } catch (const std::runtime_error& error) {
      RETURN_IF_ERROR(shifted.status());
      return Internal("the eigensolver failed: {}", error.what());
    }
    // These are the ones that converged, which make a model even if not all
    // did.
    values = solver.eigenvalues().array() - 1;
    vectors = solver.eigenvectors();
  }
  const Index positive = (values.array() > kLeastEigenvalue).count();
  return MatrixXd(vectors.leftCols(std::min(count, positive)));
}

}  // namespace

absl::StatusOr<Kernel> Train(const Adjacency& graph,
                             std::span<const uint32_t> training,
                             uint32_t dimensions, const Context& context) {
  const Partition all_components = KernelComponents(graph, training);
  const std::vector<uint32_t> sizes = GroupSizes(all_components);
  Kernel kernel;
  Partition components;
  for (size_t i = 0; i < training.size(); ++i) {
    const uint64_t size = sizes[all_components[i]];
    if (size * dimensions < training.size()) continue;
    kernel.lists.push_back(UnitList(graph[training[i]]));
    components.push_back(all_components[i]);
  }
  if (components.empty()) return Kernel();
  Renumber(components);

  const Problem problem(kernel.lists, components, graph.size());
  const MatrixXd known = problem.KnownEigenvectors();
  ASSIGN_OR_RETURN(const MatrixXd found,
                   Solve(problem, dimensions - known.cols(), context));

  const VectorXd inverse_degrees = problem.scales().cwiseAbs2();
  kernel.alphas = Vectors(kernel.lists.size(), known.cols() + found.cols());
  for (const MatrixXd* vectors : {&known, &found}) {
    for (Index l = 0; l < vectors->cols(); ++l) {
      const VectorXd alpha = problem.scales().cwiseProduct(vectors->col(l));
      for (Index i = 0; i < alpha.size(); ++i) {
        kernel.alphas[i][kernel.bias.size()] = static_cast<float>(alpha[i]);
      }
      kernel.bias.push_back(static_cast<float>(
          -inverse_degrees.dot(problem.Omega(alpha)) / inverse_degrees.sum()));
    }
  }
  return kernel;
}

}  // namespace himag::ksc
