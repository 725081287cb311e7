#pragma once

#include <vector>

#include "core/base/simd.hpp"
#include "core/linalg/node_vector.hpp"

namespace vibflow {

using VectorField = NodeVector<Float4>;
using ScalarField = NodeVector<double>;

struct CircuitState {
  double capacitor = 0, earlier_capacitor = 0;
  double filling = 0, earlier_filling = 0;  ///< Of a myocardium, in pascals.
};

/// What one opening carries from step to step, in the solver's units.
struct OpeningState {
  double level = 0;    ///< The pressure that it is held at.
  double outflow = 0;  ///< Out of the lumen.
  CircuitState circuit;
};

/// At an opening that holds a pressure: the amplitudes of its DuctModes. If empty, they are fitted to the
/// velocity.
struct DuctFlow {
  std::vector<double> amplitudes, earlier_amplitudes;
};

/// All that the next step depends on.
struct FlowState {
  double time = 0;
  double last_step = 0;  ///< Zero before the first.
  VectorField velocity, earlier_velocity;
  VectorField wall_acceleration;  ///< The diffuse wall's force; empty with the sharp wall.
  ScalarField pressure;
  /// What the last step added to the pressure while the openings' levels were held.
  ScalarField last_increment;
  std::vector<OpeningState> openings;
  std::vector<DuctFlow> duct_flows;  ///< Per opening.

  /// The earlier velocity. A step of first order lets go of that while it runs, and gets the last one here.
  const VectorField& velocity_before() const {
    return earlier_velocity.size() > 0 ? earlier_velocity : velocity;
  }

  /// Calls `visit(name, field)` on each field.
  template <class State, class Visit>
  static void for_fields(State& state, const Visit& visit) {
    visit("velocity", state.velocity);
    visit("earlier_velocity", state.earlier_velocity);
    if (state.wall_acceleration.size() > 0) visit("wall_acceleration", state.wall_acceleration);
    visit("pressure", state.pressure);
    visit("last_increment", state.last_increment);
  }
};

/// The time derivative at the new time: now * new - last * old + earlier * older.
struct TimeStencil {
  double now = 0, last = 0, earlier = 0;
  double extrapolation = 0;  ///< A value at the new time is about old + extrapolation * (old - older).

  /// Second-order backward differences, or first-order where there is no step before.
  static TimeStencil backward(double step, double step_before) {
    const double ratio = step_before > 0 ? step / step_before : 0;
    return {(1 + 2 * ratio) / ((1 + ratio) * step), (1 + ratio) / step, ratio * ratio / ((1 + ratio) * step),
            ratio};
  }
};

}  // namespace vibflow
