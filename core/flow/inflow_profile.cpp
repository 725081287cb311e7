#include "core/flow/inflow_profile.hpp"

#include <algorithm>
#include <numbers>

namespace vibflow {

namespace {

using Complex = std::complex<double>;

constexpr int rings = 400;
constexpr int harmonic_count = 24;

double parabola(double radius) {
  return 2 * std::max(0.0, 1 - radius * radius);
}

/// Solves i alpha² f - (r f')'/r = 1 with f(1) = 0 by finite volumes, and scales f to a mean of 1.
/// The standard library has no Bessel functions of a complex argument.
std::vector<Complex> womersley_shape(double alpha_squared) {
  const auto area = [](int ring) { return (ring == 0 ? 0.125 : ring) / (1.0 * rings * rings); };
  std::vector<Complex> shape(rings + 1), pivots(rings);
  for (int ring = 0; ring < rings; ++ring) {
    const double inner = std::max(ring - 0.5, 0.0), outer = ring + 0.5;
    pivots[ring] = Complex(inner + outer, alpha_squared * area(ring));
    shape[ring] = area(ring);
    if (ring == 0) continue;
    pivots[ring] -= inner * inner / pivots[ring - 1];
    shape[ring] += inner * shape[ring - 1] / pivots[ring - 1];
  }
  Complex mean = 0;
  for (int ring = rings - 1; ring >= 0; --ring) {
    shape[ring] = (shape[ring] + (ring + 0.5) * shape[ring + 1]) / pivots[ring];
    mean += 2 * area(ring) * shape[ring];
  }
  for (Complex& value : shape) value /= mean;
  return shape;
}

Complex fourier_amplitude(const Waveform& flow, int harmonic) {
  constexpr int samples = 1024;
  Complex sum = 0;
  for (int n = 0; n < samples; ++n) {
    sum += flow.at(flow.period() * n / samples) *
           std::polar(1.0, -2 * std::numbers::pi * harmonic * n / samples);
  }
  return 2.0 / samples * sum;
}

}  // namespace

InflowProfile::InflowProfile(const OpeningCondition& opening, double radius, double kinematic_viscosity)
    : flat_(opening.profile == Profile::plug), period_(opening.value.period()) {
  if (opening.profile != Profile::womersley || opening.value.is_constant()) return;
  for (int harmonic = 1; harmonic <= harmonic_count; ++harmonic) {
    const double frequency = 2 * std::numbers::pi * harmonic / period_;
    const Complex amplitude = fourier_amplitude(opening.value, harmonic);
    std::vector<Complex> shape = womersley_shape(radius * radius * frequency / kinematic_viscosity);
    for (int ring = 0; ring <= rings; ++ring)
      shape[ring] = amplitude * (shape[ring] - parabola(1.0 * ring / rings));
    harmonics_.push_back(std::move(shape));
  }
}

double InflowProfile::steady_shape(double radius) const {
  return flat_ ? 1 : parabola(radius);
}

void InflowProfile::set_time(double time) {
  if (harmonics_.empty()) return;
  rings_.assign(rings + 1, 0);
  for (int harmonic = 1; harmonic <= harmonic_count; ++harmonic) {
    const Complex phase = std::polar(1.0, 2 * std::numbers::pi * harmonic * time / period_);
    for (int ring = 0; ring <= rings; ++ring) rings_[ring] += (phase * harmonics_[harmonic - 1][ring]).real();
  }
}

double InflowProfile::oscillation(double radius) const {
  if (rings_.empty() || radius >= 1) return 0;
  const int ring = static_cast<int>(radius * rings);
  return std::lerp(rings_[ring], rings_[ring + 1], radius * rings - ring);
}

}  // namespace vibflow
