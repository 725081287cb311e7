#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/study/signal.hpp"

namespace vibflow {

struct ValueUnit {
  std::string_view name;
  std::optional<Quantity> quantity;  ///< Empty for "shape": a curve that Signal::mean gives its size.
  double in_si = 1;
};

/// Every unit that a waveform may have, for a list to choose from.
const std::vector<ValueUnit>& value_units();
/// Accepts any case and plain ASCII, such as "m3/s".
std::optional<ValueUnit> find_value_unit(std::string_view name);
/// The names of the quantity's units, or of all, as a list in a sentence.
std::string unit_list(std::optional<Quantity> quantity);

std::string_view quantity_name(Quantity quantity);

/// What the heading of a column says, such as "Flow (mL/s)" or "time_ms".
struct Heading {
  bool is_time = false;
  std::string time_unit;  ///< "s", "ms" or empty.
  std::optional<Quantity> quantity;
  std::optional<ValueUnit> unit;
};

Heading read_heading(std::string_view text);

/// The same from a title or comment that speaks of all columns. Only a unit in brackets or after "in" counts.
Heading read_title(std::string_view text);

}  // namespace vibflow
