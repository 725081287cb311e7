#pragma once

#include "core/linalg/coarse_space.hpp"
#include "core/linalg/krylov.hpp"

namespace vibflow {

/// Belos's conjugate gradients with a multigrid cycle that is set up once. MueLu is serial in Debian, so the
/// finest level, which is nearly all of the work, is smoothed by our own threads, and MueLu has the rest.
class PoissonSolver {
 public:
  PoissonSolver(const PoissonMatrix& matrix, const Domain& domain, const Halo& halo, Workers& workers,
                Scratch& scratch);

  /// Updates the ghost entries of `x`.
  void multiply(NodeVector<double>& x, NodeVector<double>& result) const;
  /// As KrylovSolver::solve.
  KrylovResult solve(NodeVector<double>& values, double reduction, double floor = 0) {
    return krylov_.solve(values, reduction, floor);
  }

 private:
  void cycle(const NodeVector<double>& residual, NodeVector<double>& correction);

  void correct_on_coarse_grid(const NodeVector<float>& residual, NodeVector<float>& x);

  const PoissonMatrix& matrix_;
  const Halo& halo_;
  Workers& workers_;
  Scratch& scratch_;
  CoarseSpace coarse_space_;
  Multigrid multigrid_;
  std::vector<float> inverse_row_norms_;
  std::vector<std::vector<double>> coarse_values_;  ///< Per thread.
  KrylovSolver<double> krylov_;
};

}  // namespace vibflow
