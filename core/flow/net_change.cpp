#include "core/flow/net_change.hpp"

#include "core/linalg/ranks.hpp"

namespace vibflow {

NetChange::NetChange(const FlowSolver& solver, Workers& workers)
    : solver_(solver), workers_(workers), start_(solver.halo().owned()) {}

double NetChange::per_step() {
  if (steps_++ % span != 0) return per_step_;
  const VectorField& now = solver_.state().velocity;
  const auto squared_norm_of = [&](const auto& value) {
    return ranks::sum(workers_.sum(start_.size(), [&](Range nodes) {
      double sum = 0;
      for (int node = nodes.begin; node < nodes.end; ++node)
        sum += solver_.operators().lumped_mass[node] * dot3(value(node), value(node));
      return sum;
    }));
  };
  if (steps_ > 1) {
    const double moved = squared_norm_of([&](int node) { return now[node] - start_[node]; });
    per_step_ = std::sqrt(moved / squared_norm_of([&](int node) { return now[node]; })) / span;
  }
  start_.assign(now);
  return per_step_;
}

}  // namespace vibflow
