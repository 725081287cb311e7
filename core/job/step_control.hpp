#pragma once

namespace vibflow {

/// How the last step went.
struct LastStep {
  double length = 0;
  double surprise = 0;       ///< See StepResult.
  double crossing_time = 0;  ///< In which the fastest blood now crosses a voxel.
};

/// Fits automatic steps to eddies, which no rule can foresee. The pressure lags behind an eddy that moves far
/// in a step, and so feeds it, until even a laminar jet breaks up.
class StepControl {
 public:
  /// `scale` times the default's steps are wanted.
  explicit StepControl(double scale = 1) : scale_(scale) {}

  double longest_step(const LastStep& last) const;
  /// See StepAids.
  double first_order_share(const LastStep& last) const;

 private:
  double scale_;
};

}  // namespace vibflow
