#include "core/job/time_loop.hpp"

#include <fmt/core.h>
#include <malloc.h>

#include "core/analysis/quality.hpp"
#include "core/base/log.hpp"
#include "core/base/units.hpp"
#include "core/io/results/run_writer.hpp"
#include "core/job/schedule.hpp"
#include "core/parallel/ranks.hpp"

namespace vibflow {

namespace {

constexpr double seconds_between_live_frames = 0.5;
/// The first checkpoint comes early, and the gaps then double up to the longest.
constexpr double first_checkpoint_seconds = 2;
constexpr double most_checkpoint_seconds = 60;
constexpr long steps_between_snapshots = 25;
/// After a failure the step is halved, down to this share of its length.
constexpr double least_step_factor = 1.0 / 8;
/// After this many sound steps it may double again.
constexpr long steps_to_recover = 400;

class TimeLoop : RunParts {
 public:
  TimeLoop(const RunParts& parts, RunSummary summary)
      : RunParts(parts),
        summary_(std::move(summary)),
        schedule_(summary_.mode == TimeMode::steady ? make_steady_schedule(simulation)
                                                    : make_pulsatile_schedule(simulation)) {}

  RunSummary run(std::optional<Snapshot> resumed) {
    prepare_output();
    if (resumed) {
      safe_ = std::move(*resumed);
      restore();
      log.info(fmt::format("Resumed after step {}.", step_));
    } else {
      if (!(take_over ? take_over() && schedule_->take_over() : schedule_->start())) end_diverged();
      secure();
    }
    first_fraction_ = schedule_->fraction_done();
    while (schedule_->status() == RunStatus::running) {
      show_progress();
      double wishes[2] = {observer.should_stop() ? 1.0 : 0.0,
                          since_checkpoint_.seconds() > checkpoint_seconds_ ? 1.0 : 0.0};
      ranks::sum(wishes, 2);
      if (wishes[0] > 0) {
        end(RunStatus::cancelled);
        throw Cancelled();
      }
      if (wishes[1] > 0 && step_ == safe_.step) start_checkpoint();
      if (!take_step() && !retry()) {
        restore();
        end_diverged();
      }
    }
    end(schedule_->status());
    return summary_;
  }

 private:
  /// So large that memory matters more than a little time.
  bool is_large() const { return simulation.domain().local_nodes() > 1'000'000; }

  /// A pulsatile run's first frame would else be prepared when memory is fullest. A small run has memory to
  /// spare, and prepares beside its first steps.
  void prepare_output() {
    if (is_large() && summary_.mode == TimeMode::steady) return;
    writing_ =
        simulation.workers().beside([this, geometry = simulation.geometry()] { writer.prepare(geometry); });
    if (is_large()) finish_writing();
  }

  /// Waits for the writer, which works beside the solver.
  void finish_writing() {
    const TimedPhase phase(timing, "output");
    ranks::together([&] {
      if (writing_.valid()) writing_.get();
    });
    if (is_large()) malloc_trim(0);
  }

  bool take_step() {
    if (!schedule_->advance(step_factor_)) return false;
    const StepResult& result = simulation.last_result();
    ++steps_taken_;
    momentum_iterations_ += result.momentum_iterations;
    pressure_iterations_ += result.pressure_iterations;
    unsecured_.push_back({simulation.time(), result.change, simulation.read_openings()});
    observer.show_steps(step_++, {unsecured_.back()});
    if (step_factor_ < 1 && step_ >= failed_at_ + steps_to_recover) {
      step_factor_ *= 2;
      failed_at_ = step_;
    }
    if (schedule_->at_frame() || step_ >= safe_.step + steps_between_snapshots) secure();
    if (schedule_->at_frame()) {
      save_frame();
    } else if (live_frames && ranks::count() == 1 &&
               (step_ == 1 || since_frame_.seconds() > seconds_between_live_frames)) {
      publish_frame();
    }
    return true;
  }

  bool retry() {
    failure_time_ = simulation.time();
    failure_ = simulation.last_result();
    if (step_factor_ <= least_step_factor) return false;
    const double factor = step_factor_ / 2;
    const long failed_at = step_;
    restore();
    step_factor_ = factor;
    failed_at_ = failed_at;
    ++retries_;
    secure();
    log.warning(
        fmt::format("A step failed at {:.4g} s. Going back to {:.4g} s with steps {:.3g} times as long.",
                    failure_time_, simulation.time(), step_factor_));
    return true;
  }

  void archive(Archive::Direction direction) {
    const TimedPhase phase(timing, "checkpoints");
    Archive archive(safe_, direction);
    archive.value("step_factor", step_factor_);
    archive.value("failed_at", failed_at_);
    archive.value("retries", retries_);
    simulation.archive(archive);
    schedule_->archive(archive);
  }

  /// Makes the present state the one that a failure returns to. Steps up to it are final, and can be written.
  void secure() {
    finish_checkpoint();
    safe_.step = step_;
    archive(Archive::Direction::save);
    final_.insert(final_.end(), unsecured_.begin(), unsecured_.end());
    unsecured_.clear();
  }

  void hand_over_steps() {
    finish_writing();
    for (const StepRecord& record : std::exchange(final_, {})) writer.add_step(simulation.vessel(), record);
  }

  void restore() {
    finish_checkpoint();
    archive(Archive::Direction::restore);
    step_ = safe_.step;
    unsecured_.clear();
    observer.show_steps(step_, {});
  }

  std::shared_ptr<const Frame> publish_frame() {
    const std::shared_ptr<Frame> frame = simulation.frame(step_);
    schedule_->complete(*frame);
    if (live_frames) observer.show_frame(frame);
    since_frame_ = {};
    return frame;
  }

  void save_frame() {
    hand_over_steps();
    // Even beside a single thread, since much of its time is waiting for the disk.
    writing_ = std::async(std::launch::async, [this, frame = publish_frame()] { writer.add_frame(*frame); });
    saved_step_ = step_;
  }

  /// The file is written beside the next steps, which leave the snapshot alone.
  void start_checkpoint() {
    finish_checkpoint();
    hand_over_steps();
    const TimedPhase phase(timing, "checkpoints");
    ranks::together([&] { writer.flush(); });
    if (safe_.step != checkpoints.kept_step())
      saving_ = std::async(std::launch::async, [this] { checkpoints.write(safe_); });
    checkpoint_seconds_ = std::min(2 * checkpoint_seconds_, most_checkpoint_seconds);
    since_checkpoint_ = {};
    const StepResult& last = simulation.last_result();
    log.info(fmt::format(
        "Step {}, {:.4g} s: top speed {:.3g} m/s, change {:.2e}, {} momentum and {} pressure iterations.",
        step_, simulation.time(), last.top_speed, last.change, last.momentum_iterations,
        last.pressure_iterations));
  }

  void finish_checkpoint() {
    if (!saving_.valid()) return;
    const TimedPhase phase(timing, "checkpoints");
    ranks::together([&] { saving_.get(); });
    checkpoints.keep(safe_.step);
  }

  void show_progress() {
    JobStatus status{JobStatus::Stage::solving,
                     schedule_->activity(),
                     std::min(schedule_->fraction_done(), 1.0),
                     std::nullopt,
                     step_,
                     simulation.time()};
    const double done = status.fraction - first_fraction_;
    if (done > 0.02) status.seconds_left = solving_.seconds() / done * (1 - status.fraction);
    observer.show_status(status);
  }

  void end(RunStatus status) {
    observer.show_status({JobStatus::Stage::solving, "Writing the results",
                          std::min(schedule_->fraction_done(), 1.0), std::nullopt, step_, simulation.time()});
    schedule_->rest();
    const bool has_started = !safe_.arrays.empty();
    if (has_started) secure();
    simulation.solver().finish();
    summary_.status = status;
    summary_.steps = step_;
    if (has_started) {
      // Before the frame, which must not take the last room on the disk from it.
      start_checkpoint();
      finish_checkpoint();
      safe_.arrays.clear();
      if (is_large()) malloc_trim(0);
      if (saved_step_ != step_) save_frame();
      schedule_->summarise(summary_);
    }
    finish_writing();
    if (retries_ > 0 && status != RunStatus::diverged) {
      summary_.warnings.push_back(
          fmt::format("The time step had to be shortened {} times to keep the run stable. Check the result "
                      "on a finer grid.",
                      retries_));
    }
    summary_.timing = timing;
    summary_.timing["total"] = whole_run.seconds();
    conclude(summary_);
    observer.show_summary(summary_);
    ranks::together([&] { writer.write_summary(summary_); });
    if (steps_taken_ > 0) {
      log.info(fmt::format("A step took {:.1f} momentum and {:.1f} pressure iterations on average.",
                           momentum_iterations_ / steps_taken_, pressure_iterations_ / steps_taken_));
    }
    log.info(fmt::format("The run has {} after {} steps and {:.1f} s.",
                         status == RunStatus::cancelled ? "been cancelled" : status_name(status), step_,
                         whole_run.seconds()));
  }

  [[noreturn]] void end_diverged() {
    if (safe_.arrays.empty()) failure_ = simulation.last_result();
    const Vec3 at = failure_.top_speed_at / units::mm;
    summary_.message = fmt::format(
        "The flow diverged at {:.4g} s, and shorter steps did not help. It was fastest, at {:.3g} m/s, near "
        "({:.1f}, "
        "{:.1f}, {:.1f}) mm. {}Check the units of the surface and of the openings' values; then try smaller "
        "voxels, or a "
        "flow extension if that place is at an opening.{}",
        failure_time_, failure_.top_speed, at.x, at.y, at.z,
        safe_.arrays.empty() ? "" : "The last good state is kept. ",
        simulation.problem().time.step ? " The case fixes the time step: first try the automatic one." : "");
    end(RunStatus::diverged);
    throw SolverError(summary_.message);
  }

  RunSummary summary_;
  std::unique_ptr<Schedule> schedule_;
  Snapshot safe_;
  std::vector<StepRecord> unsecured_, final_;  ///< Not yet handed to the writer.
  long step_ = 0, saved_step_ = -1;

  double step_factor_ = 1;
  long failed_at_ = 0, retries_ = 0;
  double failure_time_ = 0;
  StepResult failure_;

  Stopwatch solving_, since_frame_, since_checkpoint_;
  double checkpoint_seconds_ = first_checkpoint_seconds;
  double first_fraction_ = 0;
  double steps_taken_ = 0, momentum_iterations_ = 0, pressure_iterations_ = 0;  ///< Since start or resuming.
  std::future<void> writing_, saving_;  ///< Last, so that they end before the rest is destroyed.
};

}  // namespace

RunSummary run_time_loop(const RunParts& parts, RunSummary summary, std::optional<Snapshot> resumed) {
  return TimeLoop(parts, std::move(summary)).run(std::move(resumed));
}

}  // namespace vibflow
