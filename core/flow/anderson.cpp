#include "core/flow/anderson.hpp"

#include <Eigen/Cholesky>

namespace vibflow {

Anderson::Anderson(FlowSolver& solver, Workers& workers, int depth)
    : solver_(solver),
      vectors_{workers, solver.halo().owned()},
      scalars_{workers, solver.halo().owned()},
      depth_(depth),
      start_(solver.halo().owned()) {}

void Anderson::restart() {
  iterates_.clear();
  products_.clear();
  vectors_.scale(1, solver_.state().velocity, start_);
}

void Anderson::record() {
  const int size = vectors_.owned;
  Iterate next;
  if (iterates_.size() < depth_) {
    next = {VectorField(size), VectorField(size), VectorField(size), ScalarField(size)};
  } else {
    next = std::move(iterates_.front());
    iterates_.pop_front();
    products_.pop_front();
    for (std::deque<double>& row : products_) row.pop_front();
  }
  const FlowState& state = solver_.state();
  const std::vector<float>& volumes = solver_.operators().lumped_mass;
  vectors_.workers.for_each(size, [&](int node) {
    next.velocity[node] = state.velocity[node];
    next.pressure[node] = state.pressure[node];
    next.change[node] = std::sqrt(volumes[node]) * (state.velocity[node] - start_[node]);
  });
  if (solver_.has_immersed_wall()) vectors_.scale(1, state.wall_acceleration, next.wall_acceleration);
  next.openings = state.openings;
  iterates_.push_back(std::move(next));
  std::deque<double>& row = products_.emplace_back();
  for (const Iterate& other : iterates_) row.push_back(vectors_.dot(other.change, iterates_.back().change));
}

std::vector<double> Anderson::best_weights() const {
  const int count = static_cast<int>(products_.size());
  Eigen::MatrixXd products(count, count);
  for (int i = 0; i < count; ++i) {
    for (int j = 0; j <= i; ++j) products(i, j) = products(j, i) = products_[i][j];
  }
  // The steps are solved loosely, so nearly equal changes differ by noise, which must not be amplified.
  products.diagonal() *= 1 + 1e-5;
  const Eigen::VectorXd weights = products.ldlt().solve(Eigen::VectorXd::Ones(count));
  std::vector<double> normalised(count);
  for (int i = 0; i < count; ++i) normalised[i] = weights[i] / weights.sum();
  return normalised;
}

void Anderson::accelerate() {
  record();
  const std::vector<double> weights = best_weights();
  if (std::all_of(weights.begin(), weights.end(), [](double weight) { return std::isfinite(weight); })) {
    solver_.edit_state([&](FlowState& state) {
      for (std::size_t n = 0; n < weights.size(); ++n) {
        const Iterate& iterate = iterates_[n];
        const double kept = n == 0 ? 0 : 1;
        vectors_.combine(kept, state.velocity, weights[n], iterate.velocity, state.velocity);
        scalars_.combine(kept, state.pressure, weights[n], iterate.pressure, state.pressure);
        if (solver_.has_immersed_wall()) {
          vectors_.combine(kept, state.wall_acceleration, weights[n], iterate.wall_acceleration,
                           state.wall_acceleration);
        }
        for (std::size_t k = 0; k < state.openings.size(); ++k) {
          state.openings[k].level = kept * state.openings[k].level + weights[n] * iterate.openings[k].level;
        }
      }
    });
  }
  vectors_.scale(1, solver_.state().velocity, start_);
}

}  // namespace vibflow
