#pragma once

#include "core/linalg/coarse_space.hpp"
#include "core/linalg/krylov.hpp"

namespace vibflow {

/// Belos's conjugate gradients with a multigrid cycle that is set up once. MueLu is serial in Debian, so the
/// finest level, which is nearly all of the work, is smoothed by our own threads, and MueLu has the rest.
class PoissonSolver {
 public:
  PoissonSolver(const PoissonMatrix& matrix, const Domain& domain, const Halo& halo, Workers& workers);

  /// Updates the ghost entries of `x`.
  void multiply(NodeVector<double>& x, NodeVector<double>& result) const;
  /// Replaces a right-hand side with the solution.
  KrylovResult solve(NodeVector<double>& values, double tolerance) {
    return krylov_.solve(values, tolerance);
  }

 private:
  void cycle(const NodeVector<double>& residual, NodeVector<double>& correction);
  void relax(NodeVector<float>& x, float keep, float weight, const float* scales, NodeVector<float>& result);
  void correct_on_coarse_grid(const NodeVector<float>& residual, NodeVector<float>& x);

  const PoissonMatrix& matrix_;
  const Halo& halo_;
  Workers& workers_;
  CoarseSpace coarse_space_;
  Multigrid multigrid_;
  std::vector<float> inverse_row_norms_;
  NodeVector<float> rhs_, first_, second_;
  std::vector<std::vector<double>> coarse_values_;  ///< Per thread.
  KrylovSolver<double> krylov_;
};

}  // namespace vibflow
