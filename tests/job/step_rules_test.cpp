#include "core/job/step_rules.hpp"

#include <gtest/gtest.h>

#include <random>

namespace vibflow {
namespace {

constexpr double period = 0.8, at_rest = 1e9;

/// A pulse that lasts a fifth of the cycle, from that share of it on.
FlowProblem pulse_from(double start, std::optional<double> max_courant) {
  FlowProblem problem{.time = {.mode = TimeMode::pulsatile, .period = period, .max_courant = max_courant}};
  problem.openings = {
      {.value =
           Waveform({{start * period, 1}, {(start + 0.1) * period, 5}, {(start + 0.2) * period, 1}}, period)},
      {.value = Waveform(100)}};
  return problem;
}

TEST(StepRules, AreTheSameAllRoundTheCycleUpToTwiceTheDefault) {
  for (const double limit : {4.0, 10.0, 20.0}) {
    const StepRules rules(pulse_from(0.1, limit));
    for (int n = 0; n < 100; ++n) {
      ASSERT_DOUBLE_EQ(rules.longest_step(0.013 * n, at_rest), period / 160 * limit / 10);
      ASSERT_DOUBLE_EQ(rules.longest_step(0.013 * n, 1e-5), limit * 1e-5);
    }
    EXPECT_NEAR(rules.steps_per_cycle(at_rest), 1600 / limit, 1e-9);
  }
}

TEST(StepRules, KeepTheLongestStepsAwayFromAPulseWhereverItLies) {
  std::mt19937 random(3);
  for (int trial = 0; trial < 50; ++trial) {
    const double start = std::uniform_real_distribution<double>()(random);
    const StepRules rules(pulse_from(start, 50));
    const auto time_at = [&](double share) { return (2 + start + share) * period; };
    for (const double near : {-0.06, 0.0, 0.1, 0.2, 0.3}) {
      ASSERT_DOUBLE_EQ(rules.longest_step(time_at(near), at_rest), period / 80) << start << " " << near;
      ASSERT_DOUBLE_EQ(rules.longest_step(time_at(near), 1e-5), 30e-5);
    }
    for (const double calm : {0.36, 0.6, 0.88}) {
      ASSERT_DOUBLE_EQ(rules.longest_step(time_at(calm), at_rest), period / 32) << start << " " << calm;
      ASSERT_DOUBLE_EQ(rules.longest_step(time_at(calm), 1e-5), 50e-5);
    }
  }
}

TEST(StepRules, AreCalmOnlyWhereAllOpeningsAre) {
  FlowProblem problem = pulse_from(0, 40);
  problem.openings.push_back(pulse_from(0.5, 40).openings[0]);
  EXPECT_DOUBLE_EQ(StepRules(problem).longest_step(0.6 * period, at_rest), period / 80);
}

TEST(StepRules, GiveSlackOnlyToARaisedLimitOnAutomaticSteps) {
  EXPECT_EQ(StepRules(pulse_from(0, {})).slack(), 0);
  EXPECT_EQ(StepRules(pulse_from(0, 15)).slack(), 0.5);
  FlowProblem problem = pulse_from(0, 45);
  EXPECT_EQ(StepRules(problem).slack(), 1);
  problem.time.step = 0.01;
  EXPECT_EQ(StepRules(problem).slack(), 0);
}

TEST(StepControl, FindsTheStepOfItsToleranceButStopsAtTwoVoxels) {
  for (const double scale : {0.5, 1.0, 2.0}) {
    const auto settled_step = [&](double crossing_time) {
      double step = 1;
      // A wave of 10 radians a second misses its extrapolation by the square of a step's phase.
      for (int n = 0; n < 30; ++n)
        step = StepControl(scale).longest_step({step, 100 * step * step, crossing_time});
      return step;
    };
    EXPECT_NEAR(settled_step(1e-4), 0.01 * scale, 1e-12);
    EXPECT_NEAR(settled_step(0.02), 0.04 * scale, 1e-12);
  }
}

TEST(StepControl, LeavesAFlowWithoutSurpriseAlone) {
  EXPECT_EQ(StepControl().longest_step({0.01, 0, 1e-3}), HUGE_VAL);
  EXPECT_EQ(StepControl().first_order_share({0.01, 0, 1e-3}), 0);
  EXPECT_EQ(StepControl().first_order_share({0.01, 0.5, 1e-3}), 1);
}

}  // namespace
}  // namespace vibflow
