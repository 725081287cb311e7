#include "core/geometry/length_unit.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/base/units.hpp"

namespace vibflow {

namespace {

constexpr std::array<LengthUnit, 3> all_units{LengthUnit::mm, LengthUnit::cm, LengthUnit::m};

/// The logarithm of the factor by which a value lies outside a range.
double excess(double value, double low, double high) {
  value = std::max(value, 1e-30);
  return std::max({0.0, std::log(low / value), std::log(value / high)});
}

/// Zero for a vessel of the size that is commonly segmented, from a coronary artery to an aorta.
double oddness(const VesselSize& size, LengthUnit unit) {
  const double to_mm = metres_per(unit) / units::mm;
  const double largest_branch = size.openings > 2 ? 14 : HUGE_VAL;
  return excess(size.widest * to_mm, 3.2, 35) + excess(size.narrowest * to_mm, 0.9, largest_branch) +
         excess(size.extent * to_mm, 25, 600);
}

}  // namespace

double metres_per(LengthUnit unit) {
  return std::array{units::mm, units::cm, 1.0}[static_cast<int>(unit)];
}

std::string_view unit_name(LengthUnit unit) {
  return std::array{"mm", "cm", "m"}[static_cast<int>(unit)];
}

std::optional<LengthUnit> parse_length_unit(std::string_view name) {
  for (const LengthUnit unit : all_units) {
    if (name == unit_name(unit)) return unit;
  }
  return std::nullopt;
}

UnitGuess guess_length_unit(const VesselSize& size, std::optional<LengthUnit> hint) {
  if (!(size.extent > 0)) return {hint.value_or(LengthUnit::mm), std::nullopt, false};
  const auto penalty = [&](LengthUnit unit) {
    // Scanners put the origin within about half a metre of the patient, and few programs work in cm.
    const double far_away = std::min(0.4, 0.5 * excess(size.offset * metres_per(unit), 0, 0.5));
    return oddness(size, unit) + far_away + (unit == LengthUnit::cm ? 0.3 : 0) - (unit == hint ? 0.6 : 0);
  };
  std::array<LengthUnit, 3> ranked = all_units;
  std::stable_sort(ranked.begin(), ranked.end(), [&](auto a, auto b) { return penalty(a) < penalty(b); });
  UnitGuess guess{ranked[0], std::nullopt, oddness(size, ranked[0]) < 1.2};
  if (penalty(ranked[1]) - penalty(ranked[0]) < 0.7) guess.alternative = ranked[1];
  return guess;
}

}  // namespace vibflow
