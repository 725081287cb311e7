#include <algorithm>

#include "core/analysis/quality.hpp"
#include "core/job/resolution_check.hpp"
#include "tests/job/job_fixture.hpp"

namespace vibflow {
namespace {

/// Stops a ladder at one step of one rung, counted from 1.
struct RungObserver final : RunObserver {
  RungObserver(int last_rung, long last_step, bool keeps)
      : rung(last_rung), step(last_step), keeps_finished(keeps) {}

  void show_status(const JobStatus& status) override {
    is_there =
        is_there || (status.activity.starts_with("Grid " + std::to_string(rung)) && status.step == step);
  }
  void show_frame(std::shared_ptr<const Frame> /*frame*/) override {}
  void show_steps(std::size_t /*first*/, const std::vector<StepRecord>& /*records*/) override {}
  void show_summary(const RunSummary& shown) override { summary = shown; }
  bool should_stop() override { return is_there && !keeps_finished; }
  bool should_stop_here() override { return is_there && keeps_finished; }

  int rung;
  long step;
  bool keeps_finished, is_there = false;
  RunSummary summary;
};

class LadderTest : public JobTest {
 protected:
  Case draft() {
    Case study = pipe(1);
    study.grid = {.quality = Quality::draft};
    return study;
  }

  RunSummary go_on(const Case& study, JobOptions how = {}) {
    how.run_folder = options().run_folder;
    how.threads = 2;
    how.resume = true;
    const JobOutcome outcome = Job(study, how).wait();
    if (outcome.failure) std::rethrow_exception(outcome.failure);
    return outcome.summary.value();
  }

  void expect_bars_to_cover(const RunSummary& summary) const {
    const std::size_t outlet = &named(summary, "out") - summary.openings.data();
    EXPECT_NEAR(summary.mean_wss, pipe_wss_, summary.errors.mean_wss);
    EXPECT_NEAR(summary.peak_wss, pipe_wss_, summary.errors.peak_wss);
    EXPECT_NEAR(summary.rungs.back().figures.opening(outlet).drop, pipe_drop_,
                summary.errors.opening(outlet).drop);
  }

  static QualityCheck::Verdict verdict_on_bars(const RunSummary& summary) {
    const std::vector<QualityCheck> checks = check_quality(summary);
    const auto found = std::ranges::find(checks, "Error bars", &QualityCheck::name);
    if (found == checks.end()) throw std::logic_error("The error bars were not checked.");
    return found->verdict;
  }
};

TEST_F(LadderTest, HasBarsThatCoverTheExactFlowAndNarrowWhenRefinedFurther) {
  const RunSummary first = run(draft());
  ASSERT_GE(first.rungs.size(), 3U);
  expect_bars_to_cover(first);
  EXPECT_EQ(verdict_on_bars(first), QualityCheck::Verdict::good);
  EXPECT_TRUE(std::filesystem::is_empty(options().run_folder / "rungs/2/checkpoints"));
  const RunSummary second = go_on(draft(), {.refine = true});
  ASSERT_EQ(second.rungs.size(), first.rungs.size() + 1);
  expect_bars_to_cover(second);
  EXPECT_LT(second.errors.energy_loss, first.errors.energy_loss);

  const RunSummary stored = RunReader(options().run_folder).summary().value();
  EXPECT_NEAR(stored.errors.mean_wss / second.errors.mean_wss, 1, 1e-12);
  EXPECT_EQ(check_resolution(options().run_folder).quantities.front().error, stored.errors.mean_wss);
  EXPECT_EQ(go_on(draft()).rungs.size(), second.rungs.size());
}

TEST_F(LadderTest, GoesOnForATighterTolerance) {
  Case study = draft();
  const RunSummary loose = run(study);
  study.grid.tolerance = 0.005;
  EXPECT_GT(run(study).grid.nodes, 2 * loose.grid.nodes);
}

TEST_F(LadderTest, GivesMeasurementsTheirErrors) {
  run(draft());
  const Site before{{0, 0, 4 * mm}, {0, 0, 1}}, behind{{0, 0, 13 * mm}, {0, 0, 1}};
  const auto histories = RunReader(options().run_folder)
                             .measure({{Measurement::Kind::pressure_drop, "drop", before, behind},
                                       {Measurement::Kind::probe, "axis", behind}});
  const Reading drop = histories[0].overall.at(0), speed = histories[1].overall.at(0);
  EXPECT_NEAR(drop.value, pipe_drop_ / 2, drop.error);
  EXPECT_NEAR(speed.value, 2 * ml / (std::numbers::pi * 9 * mm * mm), speed.error);
  EXPECT_LT(drop.error, 0.15 * drop.value);
}

TEST_F(LadderTest, GoesOnFromAStopInAnyRungToTheSameResult) {
  Case study = draft();
  study.openings[0].value = generic_signal(VesselKind::carotid, ml);
  study.openings[1] = {.name = "out",
                       .near = {0, 0, 18 * mm},
                       .type = OpeningType::rcr,
                       .resistance = 100 / ml,
                       .compliance = 1e-4 * ml,
                       .distal_resistance = 2000 / ml};
  study.time = {.mode = TimeMode::pulsatile, .period = 1, .cycles = 1, .step = 0.025, .frames_per_cycle = 2};
  const RunSummary unbroken = run(study);
  for (int rung = 1; rung <= std::ssize(unbroken.rungs); ++rung) {
    // At step 0 a rung's grid is still being built.
    for (const long step : {0, 7}) {
      RungObserver stopping(rung, step, false);
      EXPECT_THROW(run_case(study, options(), stopping), Cancelled);
      if (rung == 1 && step == 0) continue;
      const RunSummary resumed = go_on(study);
      EXPECT_EQ(resumed.rungs.size(), unbroken.rungs.size());
      EXPECT_DOUBLE_EQ(resumed.mean_wss, unbroken.mean_wss) << rung << " " << step;
    }
  }
}

TEST_F(LadderTest, StopsHereWithItsFinishedRungsAsAWholeResult) {
  const RunSummary whole = run(draft());
  const int last = static_cast<int>(whole.rungs.size());
  for (const bool while_running : {true, false}) {
    RungObserver stopping(last, 5, while_running);
    if (while_running) {
      run_case(draft(), options(), stopping);
    } else {
      EXPECT_THROW(run_case(draft(), options(), stopping), Cancelled);
      go_on(draft(), {.stop_here = true});
    }
    const RunReader reader(options().run_folder);
    const RunSummary summary = reader.summary().value();
    EXPECT_EQ(summary.status, RunStatus::converged);
    EXPECT_EQ(std::ssize(summary.rungs), last - 1);
    EXPECT_EQ(std::ssize(reader.last_frame()->velocity), whole.rungs[last - 2].nodes);
    EXPECT_EQ(std::ssize(reader.steps()), summary.steps);
    expect_bars_to_cover(summary);
    EXPECT_NE(verdict_on_bars(summary), QualityCheck::Verdict::good);
    EXPECT_EQ(std::ssize(go_on(draft()).rungs), last - 1);
    EXPECT_NEAR(go_on(draft(), {.refine = true}).mean_wss / whole.mean_wss, 1, 1e-6);
  }
}

TEST_F(LadderTest, GoesOnAfterMoreCyclesWereGivenUpForAnEarlierRung) {
  Case study = draft();
  study.grid.tolerance = 0.5;
  study.time = {.mode = TimeMode::pulsatile, .period = 0.05, .cycles = 1, .step = 0.01};
  const RunSummary first = run(study);
  const int last = static_cast<int>(first.rungs.size());
  study.time.cycles = 2;
  RungObserver stopping(last, first.steps + 2, true);
  run_case(study, {.run_folder = options().run_folder, .threads = 2, .resume = true}, stopping);
  EXPECT_EQ(std::ssize(stopping.summary.rungs), last - 1);
  EXPECT_EQ(stopping.summary.cycles, 1);

  // That rung's checkpoint went when the ladder first ended.
  const RunSummary again = go_on(study);
  EXPECT_EQ(std::ssize(again.rungs), last - 1);
  EXPECT_EQ(again.cycles, 2);
  EXPECT_EQ(std::ssize(RunReader(options().run_folder).steps()), again.steps);
}

TEST_F(LadderTest, LeavesNothingBehindWhenItIsOverwritten) {
  run(draft());
  const RunSummary uniform = run(pipe(1));
  EXPECT_FALSE(std::filesystem::exists(options().run_folder / run_files::rungs));
  EXPECT_TRUE(std::isnan(uniform.errors.mean_wss));
  EXPECT_NE(uniform.error_note.find("at a quality"), std::string::npos);
  EXPECT_THROW(go_on(pipe(1), {.refine = true}), InputError);
}

}  // namespace
}  // namespace vibflow
