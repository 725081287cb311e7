#pragma once

#include <optional>
#include <string_view>

namespace vibflow {

/// The unit of a surface file's coordinates. No format stores it.
enum class LengthUnit { mm, cm, m };

double metres_per(LengthUnit unit);
std::string_view unit_name(LengthUnit unit);
/// Empty unless `name` is "mm", "cm" or "m".
std::optional<LengthUnit> parse_length_unit(std::string_view name);

struct UnitGuess {
  LengthUnit unit = LengthUnit::mm;
  /// Another unit that would also give a vessel of human size, if there is one.
  std::optional<LengthUnit> alternative;
  bool plausible = true;  ///< False if no unit gives a vessel of human size.
};

/// Guesses from the vessel's widest opening (or its calibre) and its extent, both in the file's unit.
UnitGuess guess_length_unit(double diameter, double extent);

}  // namespace vibflow
