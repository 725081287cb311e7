#include "core/job/job.hpp"

#include <gtest/gtest.h>

#include <thread>

#include "core/base/errors.hpp"
#include "core/base/lists.hpp"
#include "core/grid/envelope.hpp"
#include "core/io/results/run_reader.hpp"
#include "core/io/surface/surface_files.hpp"
#include "core/job/grid_plan.hpp"
#include "core/job/resolution_check.hpp"
#include "core/job/run.hpp"
#include "core/study/case.hpp"
#include "tests/support/files.hpp"
#include "tests/support/surfaces.hpp"

namespace vibflow {
namespace {

using units::ml;
using units::mm;

constexpr double viscosity = 0.00345;

struct StoppingObserver final : RunObserver {
  explicit StoppingObserver(long last) : last_step(last) {}

  void show_status(const JobStatus& status) override { step = status.step; }
  void show_steps(std::size_t /*first*/, const std::vector<StepRecord>& /*records*/) override {}
  void show_frame(std::shared_ptr<const Frame> /*frame*/) override {}
  void show_summary(const RunSummary& shown) override { summary = shown; }
  bool should_stop() override { return step == last_step; }

  long last_step, step = 0;
  RunSummary summary;
};

class JobTest : public ::testing::Test {
 protected:
  /// 1 mL/s into the end at z = 0 of a surface in mm, and 0 Pa at the end at z = `length`.
  Case tube_case(const Surface& surface, double length, double voxel_mm) {
    Case study{.surface_files = {scratch_ / "tube.stl"}, .grid = {.voxel_size = voxel_mm * mm}};
    write_stl(study.surface_files[0], surface);
    study.surface.unit = LengthUnit::mm;
    study.openings = {{"in", {}, Role::inlet, OpeningType::flow, constant_signal(1 * ml)},
                      {"out", {0, 0, length * mm}, Role::outlet, OpeningType::pressure, constant_signal(0)}};
    return study;
  }
  Case pipe(double voxel_mm) { return tube_case(revolved_tube({{0, 3}, {18, 3}}), 18, voxel_mm); }

  JobOptions options() const { return {.run_folder = scratch_ / "run", .threads = 2, .overwrite = true}; }
  RunSummary run(const Case& study) {
    const JobOutcome outcome = Job(study, options()).wait();
    if (outcome.failure) std::rethrow_exception(outcome.failure);
    return outcome.summary.value();
  }

  static const OpeningSummary& named(const RunSummary& summary, const std::string& name) {
    return *std::find_if(summary.openings.begin(), summary.openings.end(),
                         [&](auto& o) { return o.name == name; });
  }
  static void wait_until(const std::function<bool()>& condition) {
    while (!condition()) std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }

  testing::ScratchFolder scratch_;
  const double pipe_drop_ = 8 * viscosity * 18 * mm * ml / (std::numbers::pi * std::pow(3 * mm, 4));
  const double pipe_wss_ = 4 * viscosity * ml / (std::numbers::pi * std::pow(3 * mm, 3));
};

TEST_F(JobTest, PublishesFramesPausesAndCancels) {
  Case study = pipe(0.8);
  study.time = {.mode = TimeMode::pulsatile, .period = 1, .cycles = 100};
  JobOptions live = options();
  live.live_frames = true;
  Job job(study, live);
  const auto ended = [&] { return job.status().stage == JobStatus::Stage::ended; };
  wait_until([&] { return job.latest_frame() != nullptr || ended(); });
  const auto first = job.latest_frame();
  wait_until([&] { return job.latest_frame() != first || ended(); });
  job.pause();
  wait_until([&] { return job.status().stage == JobStatus::Stage::paused || ended(); });
  const std::size_t steps = job.steps_from(0).size();
  job.cancel();
  const JobOutcome outcome = job.wait();
  ASSERT_TRUE(outcome.summary && outcome.failure);
  EXPECT_THROW(std::rethrow_exception(outcome.failure), Cancelled);
  EXPECT_EQ(outcome.summary->status, RunStatus::cancelled);
  EXPECT_EQ(RunReader(live.run_folder).steps().size(), steps);
  EXPECT_EQ(RunReader(live.run_folder).last_frame()->step, static_cast<long>(steps));
}

TEST_F(JobTest, ASteadyResultDoesNotDependOnThePseudoTimeStep) {
  Case study = tube_case(revolved_tube({{0, 3}, {6, 3}, {9, 2}, {12, 3}, {24, 3}}), 24, 0.6);
  study.time.step = 0.02;
  const RunSummary slow = run(study);
  study.time.step = 0.1;
  const RunSummary fast = run(study);
  EXPECT_EQ(slow.status, RunStatus::converged);
  EXPECT_NEAR(named(fast, "in").pressure / named(slow, "in").pressure, 1, 1e-3);
  EXPECT_NEAR(fast.mean_wss / slow.mean_wss, 1, 1e-3);
}

TEST_F(JobTest, AResistanceAddsItsPressureAndNothingElse) {
  Case study = pipe(0.4);
  study.openings[1] = {.name = "out",
                       .near = {0, 0, 18 * mm},
                       .type = OpeningType::resistance,
                       .resistance = 12000 / ml,
                       .distal_pressure = 1000};
  const RunSummary summary = run(study);
  EXPECT_NEAR(named(summary, "out").pressure, 13000, 1.3);
  EXPECT_NEAR((named(summary, "in").pressure - named(summary, "out").pressure) / pipe_drop_, 1, 0.025);
  EXPECT_NEAR(summary.energy_loss / (pipe_drop_ * ml), 1, 0.03);
}

TEST_F(JobTest, ASquareTubeOnGridPlanesCarriesItsExactFlow) {
  const Surface square = moved(testing::cad_tube({{0, std::sqrt(8.0)}, {16, std::sqrt(8.0)}}, 4, true),
                               {.angle = std::numbers::pi / 4});
  Case study = tube_case(square, 16, 0.25);
  study.openings[0] = {"in", {}, Role::inlet, OpeningType::pressure, constant_signal(1)};
  const Lattice lattice = lattice_for(vessel_of(scaled(square, mm)), study.grid, 0.25 * mm);
  const Vec3 corner = lattice.coordinates({-2 * mm, -2 * mm, 0});
  for (int axis = 0; axis < 3; ++axis) study.grid.shift[axis] = corner[axis] - std::floor(corner[axis]);
  // Boussinesq's series for a square duct.
  const double exact = 0.0351443 * std::pow(4 * mm, 4) / (viscosity * 16 * mm);
  EXPECT_NEAR(named(run(study), "out").flow / exact, 1, 0.015);
}

TEST_F(JobTest, VeryLongStepsKeepAConstantFlowRightAndAreWarnedOf) {
  Case study = pipe(0.4);
  // Blood on the axis crosses 35 voxels in a step.
  study.time = {.mode = TimeMode::pulsatile, .period = 4, .cycles = 2, .step = 0.2};
  const RunSummary summary = run(study);
  EXPECT_EQ(summary.steps, 40);
  EXPECT_NEAR(summary.mean_wss / pipe_wss_, 1, 0.025);
  EXPECT_TRUE(testing::mentions(summary.warnings, "The time step is so long"));
}

TEST_F(JobTest, TooFewStepsInACycleAreWarnedOfHoweverSlowTheBlood) {
  Case study = pipe(1);
  for (const int steps : {80, 160}) {
    study.time = {
        .mode = TimeMode::pulsatile, .period = 1, .cycles = 1, .step = 1.0 / steps, .frames_per_cycle = 1};
    EXPECT_EQ(testing::mentions(run(study).warnings, "or make it 0.006"), steps == 80);
  }
}

TEST_F(JobTest, TheCourantLimitSetsTheChosenStep) {
  Case study = pipe(0.6);
  const double axis_speed = 2 * ml / (std::numbers::pi * 9 * mm * mm);
  for (const double limit : {8.0, 25.0}) {
    study.time = {
        .mode = TimeMode::pulsatile, .period = 17, .cycles = 1, .max_courant = limit, .frames_per_cycle = 1};
    const RunSummary summary = run(study);
    EXPECT_NEAR(summary.time_step * axis_speed / (0.6 * mm) / limit, 1, 0.1);
    EXPECT_NEAR(summary.mean_wss / pipe_wss_, 1, 0.04);
    EXPECT_EQ(testing::mentions(summary.warnings, "With a Courant limit"), limit > 12);
  }
}

class LeadingPressure : public JobTest {
 protected:
  /// A triangle of flow, in mL/s, through a pipe in which little but inertia opposes it.
  Case blow(double rest, double peak) {
    Case study = tube_case(revolved_tube({{0, 5}, {50, 5}}), 50, 1);
    study.openings[0].value = {
        .form = Signal::Form::points,
        .mean = {},
        .samples = {{0, rest * ml}, {0.1, peak * ml}, {0.2, rest * ml}, {1, rest * ml}}};
    return study;
  }

  std::vector<Vec3> wss_of(Case study, std::optional<double> step, std::optional<double> max_courant = {}) {
    study.time = {
        .mode = TimeMode::pulsatile, .period = 1, .cycles = 1, .step = step, .max_courant = max_courant};
    run(study);
    const RunReader reader(options().run_folder);
    std::vector<Vec3> all;
    for (std::size_t n = 0; n < reader.frames().size(); ++n) append(all, reader.frame(n)->wss);
    return all;
  }

  /// How far 80 steps with a lead are from short ones, as a share of how far they are without.
  double share_of_error(const Case& study) {
    const std::vector<Vec3> fine = wss_of(study, 1.0 / 400), plain = wss_of(study, 1.0 / 80),
                            leading = wss_of(study, {}, 20);
    EXPECT_EQ(RunReader(options().run_folder).steps().size(), 80U);
    double with = 0, without = 0;
    for (std::size_t n = 0; n < fine.size(); ++n) {
      with += squared_norm(leading.at(n) - fine[n]);
      without += squared_norm(plain.at(n) - fine[n]);
    }
    return std::sqrt(with / without);
  }
};

TEST_F(LeadingPressure, BringsLongStepsNearerToShortOnesInATaper) {
  Case study = tube_case(revolved_tube({{0, 3}, {6, 3}, {12, 2}, {18, 2}}), 18, 0.5);
  study.openings[0].value = generic_signal(VesselKind::carotid, 2.4 * ml);
  EXPECT_LT(share_of_error(study), 0.85);
}

TEST_F(LeadingPressure, DoesNotOvershootAtTheCornersOfAWaveform) {
  // A lead has nothing to gain here, and the looser solves that come with it cost a fifth.
  EXPECT_LT(share_of_error(blow(0.2, 20)), 1.3);
}

TEST_F(LeadingPressure, DoesNotRingButReturnsToPoiseuillesDrop) {
  wss_of(blow(1, 4), {}, 20);
  const double exact = 8 * viscosity * 50 * mm * ml / (std::numbers::pi * std::pow(5 * mm, 4));
  const std::vector<StepRecord> steps = RunReader(options().run_folder).steps();
  for (std::size_t n = steps.size() - 8; n < steps.size(); ++n)
    ASSERT_NEAR((steps[n].openings[0].pressure - steps[n].openings[1].pressure) / exact, 1, 0.05) << n;
}

TEST_F(JobTest, TheMeanOfAConstantWssIsThatWssHoweverStepsAndFramesFall) {
  Case study = pipe(0.8);
  for (const int steps : {40, 77, 80}) {
    study.time = {
        .mode = TimeMode::pulsatile, .period = 4, .cycles = 2, .step = 4.0 / steps, .frames_per_cycle = 7};
    run(study);
    const auto frame = RunReader(options().run_folder).last_frame();
    for (std::size_t point = 0; point < frame->wss.size(); ++point)
      ASSERT_NEAR(frame->indices->tawss[point], norm(frame->wss[point]), 1e-3 * pipe_wss_) << steps;
  }
}

TEST_F(JobTest, ARunThatIsStoppedAfterAnyStepGoesOnToTheSameMeans) {
  Case study = pipe(0.8);
  study.openings[0].value = generic_signal(VesselKind::carotid, ml);
  study.openings[1] = {
      .name = "out", .near = {0, 0, 18 * mm}, .type = OpeningType::resistance, .resistance = 100 / ml};
  study.time = {
      .mode = TimeMode::pulsatile, .period = 1, .cycles = 1, .max_courant = 40, .frames_per_cycle = 2};
  for (const std::optional<double> step : {std::optional(0.01), std::optional<double>()}) {
    study.time.step = step;
    const RunSummary unbroken = run(study);
    for (const long last_step : {7, 8}) {
      StoppingObserver stopping(last_step), patient(1000);
      EXPECT_THROW(run_case(study, options(), stopping), Cancelled);
      run_case(study, {.run_folder = options().run_folder, .threads = 2, .resume = true}, patient);
      EXPECT_DOUBLE_EQ(patient.summary.mean_wss, unbroken.mean_wss) << last_step;
    }
  }
}

TEST_F(JobTest, ALaminarJetStaysStillUnderAutomaticSteps) {
  // The FDA's nozzle, shortened. Its jet is measured to be steady at this Reynolds number, 500.
  const Surface nozzle = revolved_tube({{0, 4}, {2, 4}, {12, 2}, {36, 2}, {36.1, 4}, {52, 4}});
  Case study = tube_case(nozzle, 52, 0.55);
  study.openings[0] = {"in", {}, Role::inlet, OpeningType::flow, constant_signal(5.2 * ml)};
  study.time = {.mode = TimeMode::pulsatile, .period = 1.2, .cycles = 1};
  run(study);
  EXPECT_LT(RunReader(options().run_folder).steps().back().residual, 1e-4);
}

TEST_F(JobTest, AHopelessRunStopsAndSaysWhatToTry) {
  Case study = pipe(1);
  study.openings[0] = {"in", {}, Role::inlet, OpeningType::pressure, constant_signal(300 * units::mmhg)};
  study.time = {.mode = TimeMode::pulsatile, .period = 1, .cycles = 1, .step = 0.1};
  const JobOutcome outcome = Job(study, options()).wait();
  ASSERT_TRUE(outcome.summary && outcome.failure);
  EXPECT_THROW(std::rethrow_exception(outcome.failure), SolverError);
  const std::optional<RunSummary> stored = RunReader(options().run_folder).summary();
  EXPECT_EQ(stored->status, RunStatus::diverged);
  EXPECT_NE(stored->message.find("try smaller voxels"), std::string::npos);
  const auto last_frame = RunReader(options().run_folder).last_frame();
  for (const Vec3& velocity : last_frame->velocity) ASSERT_TRUE(std::isfinite(norm(velocity)));
}

TEST_F(JobTest, TheTrueErrorLiesWithinTheResolutionChecksEstimate) {
  run(pipe(0.3));
  int checked = 0;
  for (const GridError& quantity : check_resolution(options().run_folder, 2).quantities) {
    const bool drop = quantity.label == "Pressure drop to out";
    if (!drop && quantity.label != "Mean WSS") continue;
    ASSERT_TRUE(quantity.error) << quantity.label;
    EXPECT_NEAR(quantity.values[0], drop ? pipe_drop_ : pipe_wss_, *quantity.error) << quantity.label;
    EXPECT_LT(*quantity.error, 0.1 * quantity.values[0]);
    ++checked;
  }
  EXPECT_EQ(checked, 2);
}

TEST(GridError, IsNotGivenForValuesThatDoNotConverge) {
  EXPECT_FALSE(estimate_grid_error({10, 9, 8.5}, 2));
  EXPECT_FALSE(estimate_grid_error({10, 9, 11}, 2));
  EXPECT_NEAR(estimate_grid_error({11, 14, 26}, 2).value(), 2, 1e-12);  // 10 + h², and the factor of safety.
}

TEST(GridPlan, LooksAtTheStenosisAndSaysWhereVoxelsAreTooFew) {
  const Vessel vessel =
      vessel_of(scaled(revolved_tube({{0, 3}, {8, 3}, {11, 1}, {13, 1}, {16, 3}, {24, 3}}), mm));
  FlowProblem problem{.openings = std::vector<OpeningCondition>(2)};
  EXPECT_NEAR(2 * mm / plan_grid(vessel, problem).voxel_size, 12, 1);
  EXPECT_TRUE(plan_grid(vessel, problem).warnings.empty());
  problem.grid.voxel_size = 0.5 * mm;
  const GridPlan coarse = plan_grid(vessel, problem);
  EXPECT_TRUE(testing::mentions(coarse.warnings, "mm passage at ("));
  EXPECT_NEAR(coarse.narrowest.centre.z, 12 * mm, 1.5 * mm);
  problem.grid.voxel_size = 1e-3 * mm;
  EXPECT_NE(testing::refusal_of([&] { plan_grid(vessel, problem); }).find("GB of memory"), std::string::npos);
}

}  // namespace
}  // namespace vibflow
