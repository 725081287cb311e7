#include "core/linalg/poisson_solver.hpp"

namespace vibflow {

namespace {

/// Jacobi steps with these weights make the Chebyshev polynomial of degree 2 on [0.12, 1]. Scaled by its
/// rows' absolute sums, the matrix has no eigenvalue above 1, and the coarse grid takes those below that
/// range.
constexpr float first_weight = 1.148F;
constexpr float second_weight = 4.018F;

}  // namespace

PoissonSolver::PoissonSolver(const PoissonMatrix& matrix, const Domain& domain, const Halo& halo,
                             Workers& workers, Scratch& scratch)
    : matrix_(matrix),
      halo_(halo),
      workers_(workers),
      scratch_(scratch),
      coarse_space_(domain),
      multigrid_(coarse_space_.coarsen(matrix, halo, workers)),
      inverse_row_norms_(halo.owned()),
      coarse_values_(workers.count(), std::vector<double>(coarse_space_.size())),
      krylov_(
          KrylovMethod::conjugate_gradients, {workers, halo.owned()}, scratch,
          [this](auto& in, auto& out) { multiply(in, out); },
          [this](auto& in, auto& out) { cycle(in, out); }) {
  workers.for_each(halo.owned(), [&](int row) {
    float norm = 0;
    matrix.couplings.for_entries(row, [&](int, float value) { norm += std::abs(value); });
    inverse_row_norms_[row] = 1 / norm;
  });
}

void PoissonSolver::multiply(NodeVector<double>& x, NodeVector<double>& result) const {
  halo_.update(x);
  workers_.for_shares(halo_.owned(), [&](Range rows) { matrix_.multiply(x.data(), result.data(), rows); });
}

void PoissonSolver::cycle(const NodeVector<double>& residual, NodeVector<double>& correction) {
  const float* scales = inverse_row_norms_.data();
  NodeVector<float> rhs = scratch_.lend<float>(), first = scratch_.lend<float>(),
                    second = scratch_.lend<float>();
  const auto relax = [&](NodeVector<float>& x, float keep, float weight, const float* row_scales,
                         NodeVector<float>& result) {
    halo_.update(x);
    workers_.for_shares(halo_.owned(), [&](Range rows) {
      matrix_.relax(x.data(), rhs.data(), keep, weight, row_scales, result.data(), rows);
    });
  };
  workers_.for_each(halo_.owned(), [&](int row) {
    rhs[row] = static_cast<float>(residual[row]);
    first[row] = first_weight * scales[row] * rhs[row];
  });
  relax(first, 1, second_weight, scales, second);
  relax(second, 0, 1, nullptr, first);
  correct_on_coarse_grid(first, second);
  relax(second, 1, second_weight, scales, first);
  relax(first, 1, first_weight, scales, second);
  workers_.for_each(halo_.owned(), [&](int row) { correction[row] = second[row]; });
}

void PoissonSolver::correct_on_coarse_grid(const NodeVector<float>& residual, NodeVector<float>& x) {
  workers_.run([&](int worker) {
    std::vector<double>& part = coarse_values_[worker];
    std::fill(part.begin(), part.end(), 0);
    coarse_space_.add_restriction(residual.data(), part.data(), workers_.share(halo_.owned(), worker));
  });
  std::vector<double>& coarse = coarse_values_[0];
  for (int worker = 1; worker < workers_.count(); ++worker) {
    for (std::size_t node = 0; node < coarse.size(); ++node) coarse[node] += coarse_values_[worker][node];
  }
  multigrid_.apply(coarse);
  workers_.for_shares(halo_.owned(),
                      [&](Range nodes) { coarse_space_.add_interpolation(coarse.data(), x.data(), nodes); });
}

}  // namespace vibflow
