#pragma once

#include "core/geometry/vessel.hpp"
#include "core/study/flow_problem.hpp"

namespace vibflow {

/// Between SI and the solver's units: voxels, seconds, and pressure over density from a reference level.
struct Scales {
  double voxel = 1;
  double density = 1;
  double reference_pressure = 0;

  double pressure_unit() const { return density * voxel * voxel; }
  double flow_unit() const { return voxel * voxel * voxel; }
  double to_level(double pascals) const { return (pascals - reference_pressure) / pressure_unit(); }
  double to_pascals(double level) const { return level * pressure_unit() + reference_pressure; }
  double to_viscosity(double pascal_seconds) const { return pascal_seconds / pressure_unit(); }
};

/// The pressure that an opening starts with, in pascals; nothing if it has none of its own.
std::optional<double> starting_pressure(const OpeningCondition& opening, TimeMode mode);

Scales scales_for(const FlowProblem& problem, double voxel_size);

/// A rough guess at the highest section-mean speed in an opening, in m/s, from the case alone.
double typical_speed(const Vessel& vessel, const FlowProblem& problem);

}  // namespace vibflow
