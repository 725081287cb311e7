#pragma once

#include <optional>

#include "core/job/checkpoints.hpp"
#include "core/job/run.hpp"
#include "core/job/simulation.hpp"

namespace vibflow {

class Log;
class RunWriter;

struct RunParts {
  Simulation& simulation;
  RunWriter& writer;
  Checkpoints& checkpoints;
  RunObserver& observer;
  const Log& log;
  Timing& timing;
  const Stopwatch& whole_run;
  bool live_frames;
};

/// Steps until the run is over, with retries, frames and checkpoints, and writes the summary however it ends.
/// Throws Cancelled or SolverError after doing so. Collective.
void run_time_loop(const RunParts& parts, RunSummary summary, std::optional<Snapshot> resumed);

}  // namespace vibflow
