#include "core/job/step_rules.hpp"

#include <algorithm>
#include <cmath>

namespace vibflow {

namespace {

constexpr int parts = 200;

/// However high the Courant limit, the steps must follow the upstroke of systole, and its jets.
constexpr double most_cycle_scale = 2, most_courant_scale = 3;

/// A flow is calm where what drives it keeps within this share of its range. The eddies of the last change
/// need time to fade, and the next change must not be met with a long step.
constexpr double calm_share = 0.25;
constexpr int parts_before = 30, parts_after = 20;

double range_of(const std::vector<double>& values, int first, int count) {
  const auto [low, high] = std::minmax_element(values.begin() + first, values.begin() + first + count);
  return *high - *low;
}

}  // namespace

StepRules::StepRules(const FlowProblem& problem)
    : period_(problem.time.period.value()),
      scale_(problem.time.step ? 1 : problem.time.max_courant.value_or(trusted_courant) / trusted_courant),
      is_calm_(parts, true) {
  constexpr int window = parts_before + 1 + parts_after;
  for (const OpeningCondition& opening : problem.openings) {
    std::vector<double> values(parts + window);
    for (int n = 0; n < parts + window; ++n)
      values[n] = opening.value.at(period_ * (parts + n - parts_before) / parts);
    const double allowed = calm_share * range_of(values, 0, parts);
    for (int part = 0; part < parts; ++part) {
      if (range_of(values, part, window) > allowed) is_calm_[part] = false;
    }
  }
}

double StepRules::longest_step(double time, double crossing_time) const {
  const bool calm = is_calm_[std::lround(time / period_ * parts) % parts];
  return std::min((calm ? scale_ : std::min(scale_, most_cycle_scale)) * (period_ / fewest_steps),
                  (calm ? scale_ : std::min(scale_, most_courant_scale)) * trusted_courant * crossing_time);
}

double StepRules::steps_per_cycle(double crossing_time) const {
  double steps = 0;
  for (int part = 0; part < parts; ++part)
    steps += period_ / parts / longest_step(period_ * part / parts, crossing_time);
  return steps;
}

double StepRules::slack() const {
  return std::clamp(scale_ - 1, 0.0, 1.0);
}

}  // namespace vibflow
