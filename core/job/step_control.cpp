#include "core/job/step_control.hpp"

#include <algorithm>
#include <cmath>

namespace vibflow {

namespace {

constexpr double tolerated_surprise = 0.01;
/// Shorter steps would follow only what the grid cannot.
constexpr double least_courant = 2;
/// A sudden change of the step disturbs the flow too.
constexpr double fastest_shrinking = 0.6;
/// The pressure's lag grows with the Courant number. Below this one, full damping would overdo it.
constexpr double damped_courant = 4;

}  // namespace

double StepControl::longest_step(const LastStep& last) const {
  if (last.surprise <= 0) return HUGE_VAL;
  // Surprise goes with the square of the step.
  const double factor = std::max(fastest_shrinking, scale_ * std::sqrt(tolerated_surprise / last.surprise));
  return std::max(factor * last.length, scale_ * least_courant * last.crossing_time);
}

double StepControl::first_order_share(const LastStep& last) const {
  // Short steps get no more of it than the default's, so that they converge at second order.
  const double tolerated = tolerated_surprise * std::max(scale_ * scale_, 1.0);
  return std::min(1.0, last.surprise / tolerated) *
         std::min(1.0, last.length / (damped_courant * last.crossing_time));
}

}  // namespace vibflow
