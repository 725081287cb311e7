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

/// The size of a vessel, in its file's unit.
struct VesselSize {
  double widest = 0;     ///< Diameter of its largest opening, or its calibre.
  double narrowest = 0;  ///< Of its smallest.
  double extent = 0;     ///< Diagonal of its bounding box.
  double offset = 0;     ///< Of its centre from the origin.
  int openings = 0;
};

struct UnitGuess {
  LengthUnit unit = LengthUnit::mm;
  /// Another unit that would also give a vessel of human size, if there is one.
  std::optional<LengthUnit> alternative;
  bool plausible = true;  ///< False if no unit gives a vessel of human size.
};

/// The unit that best fits human anatomy. `hint`, from the file's name or maker, decides close calls.
UnitGuess guess_length_unit(const VesselSize& size, std::optional<LengthUnit> hint = {});

}  // namespace vibflow
