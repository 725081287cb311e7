#pragma once

#include "core/flow/flow_solver.hpp"

namespace vibflow {

/// How far the velocity moves over many steps. A flutter about a steady flow cancels in this, and a drift
/// adds up.
class NetChange {
 public:
  NetChange(const FlowSolver& solver, Workers& workers);

  /// Call it after each step. The change a step, relative to the velocity's size, over the last whole span;
  /// infinite until there is one. Collective.
  double per_step();

  static constexpr int span = 72;

 private:
  const FlowSolver& solver_;
  Workers& workers_;
  VectorField start_;
  int steps_ = 0;
  double per_step_ = HUGE_VAL;
};

}  // namespace vibflow
