#pragma once

#include <deque>

#include "core/flow/flow_solver.hpp"

namespace vibflow {

/// Anderson acceleration of the march to a steady state: replaces the state with the combination of the last
/// few whose change of velocity would be least.
class Anderson {
 public:
  Anderson(FlowSolver& solver, Workers& workers, int depth);

  /// Forgets the past, as it must when the step's length changes, and takes the solver's state as the start.
  void restart();
  /// Call it after each round of steps. Collective.
  void accelerate();

 private:
  /// The state after a round, and what the round changed.
  struct Iterate {
    VectorField velocity, wall_acceleration, change;
    ScalarField pressure;
    std::vector<OpeningState> openings;
  };

  void record();
  std::vector<double> best_weights() const;

  FlowSolver& solver_;
  VectorAlgebra<Float4> vectors_;
  VectorAlgebra<double> scalars_;
  std::size_t depth_;
  VectorField start_;
  std::deque<Iterate> iterates_;
  std::deque<std::deque<double>> products_;  ///< Of the changes, each with those before it and itself.
};

}  // namespace vibflow
