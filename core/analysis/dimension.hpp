#pragma once

namespace vibflow {

/// What a number in SI units measures, which decides the unit that it is shown in. `stress` is WSS, which
/// stays in pascals where `pressure` is in mmHg. `share` is shown as a percentage, `ratio` as it is.
// clang-format off
enum class Dimension {
  ratio, share, length, area, volume, time, velocity, flow, pressure, stress, per_stress, rate, rate_squared,
  power, density, viscosity, resistance, compliance
};
// clang-format on

}  // namespace vibflow
