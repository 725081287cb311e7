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
  /// The upper halves of three floats. Differences of states that were solved loosely need no more.
  using Rough = std::array<std::uint16_t, 3>;

  /// How far a round's end rose above the end of the round before.
  struct Rise {
    NodeVector<Rough> velocity, wall;
    NodeVector<float> pressure;
  };
  struct Round {
    std::vector<OpeningState> openings;  ///< At its end.
    std::deque<double> products;         ///< Of its change with its own and the earlier ones, latest first.
  };

  void mark_start();
  /// Ends the round that is under way, and returns its change of velocity.
  NodeVector<Rough> record();
  std::vector<double> best_weights() const;
  /// Moves the state by these multiples of the rises, and notes the move as the start of the next rise, which
  /// may be one of them.
  void move_state(const std::vector<float>& multiples, Rise& next);

  FlowSolver& solver_;
  Workers& workers_;
  int nodes_;
  std::size_t depth_;
  VectorField start_velocity_, start_wall_;
  ScalarField start_pressure_;
  std::deque<Round> rounds_;               ///< Those that have ended.
  std::deque<NodeVector<Rough>> changes_;  ///< Of each of those.
  std::deque<Rise> rises_;                 ///< Of the round after each.
};

}  // namespace vibflow
