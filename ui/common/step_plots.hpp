#pragma once

#include <QStringList>

#include "core/analysis/frame.hpp"
#include "ui/common/chart_painters.hpp"
#include "ui/common/display_units.hpp"

namespace vibflow {

/// Plots of what a run records at each step: over time if it is pulsatile, or else over the step's number.
struct StepPlots {
  const std::vector<StepRecord>& steps;
  bool pulsatile = false;
  UnitSystem units = UnitSystem::clinical;
  double from_time = 0;

  QString x_title() const { return pulsatile ? "Time (s)" : "Step"; }
  double x_of(long step, double time) const { return pulsatile ? time : static_cast<double>(step); }

  /// `chosen` are indices into `names`, which has one for each opening.
  Plot flows(const QStringList& names, const std::vector<int>& chosen) const;
  Plot pressures(const QStringList& names, const std::vector<int>& chosen) const;
  Plot convergence() const;
};

}  // namespace vibflow
