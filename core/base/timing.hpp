#pragma once

#include <chrono>
#include <map>
#include <string>

namespace vibflow {

class Stopwatch {
 public:
  double seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

/// Seconds by phase.
using Timing = std::map<std::string, double>;

/// Adds the length of its scope to a phase.
class TimedPhase {
 public:
  TimedPhase(Timing& timing, const char* phase) : total_(timing[phase]) {}
  ~TimedPhase() { total_ += watch_.seconds(); }
  TimedPhase(const TimedPhase&) = delete;
  TimedPhase& operator=(const TimedPhase&) = delete;

 private:
  double& total_;
  Stopwatch watch_;
};

}  // namespace vibflow
