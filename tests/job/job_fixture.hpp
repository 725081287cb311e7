#pragma once

#include <gtest/gtest.h>

#include <thread>

#include "core/base/errors.hpp"
#include "core/io/results/run_reader.hpp"
#include "core/io/surface/surface_files.hpp"
#include "core/job/run.hpp"
#include "core/study/case.hpp"
#include "tests/support/files.hpp"
#include "tests/support/surfaces.hpp"

namespace vibflow {

using units::ml;
using units::mm;

inline constexpr double viscosity = 0.00345;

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

}  // namespace vibflow
