#pragma once

#include <vector>

#include "core/job/step_control.hpp"
#include "core/study/flow_problem.hpp"

namespace vibflow {

/// Up to this Courant number, second-order steps need no help to stay stable and accurate.
inline constexpr double trusted_courant = 10;

/// How long the automatic steps of a pulsatile run may be. A case's own Courant limit scales both rules.
class StepRules {
 public:
  explicit StepRules(const FlowProblem& problem);

  /// Of a step that starts at `time`, while the fastest blood crosses a voxel in `crossing_time`.
  double longest_step(double time, double crossing_time) const;
  /// The steps that a cycle would have if that blood kept its speed.
  double steps_per_cycle(double crossing_time) const;
  /// From 0 to 1: how far the case has asked for speed before accuracy.
  double slack() const;
  StepControl control() const { return StepControl(scale_); }

  /// What the default allows.
  static constexpr double fewest_steps = 160;

 private:
  double period_;
  double scale_;
  std::vector<bool> is_calm_;  ///< By equal parts of the cycle.
};

}  // namespace vibflow
