#include "core/io/study/value_units.hpp"

#include <algorithm>
#include <map>

#include "core/base/units.hpp"
#include "core/io/text/text.hpp"

namespace vibflow {

namespace {

using Words = std::vector<std::string>;

/// Lower-case ASCII, with "ml s-1" as "ml s", "cm^3" as "cm3", and "OutletPressure" as two words.
std::string plain_spelling(std::string_view text) {
  std::string plain = lower_case(text.substr(0, 1000));
  constexpr std::pair<std::string_view, std::string_view> changes[] = {{"³", "3"},
                                                                       {"²", "2"},
                                                                       {"µ", "u"},
                                                                       {"μ", "u"},
                                                                       {"⁻¹", ""},
                                                                       {"^", ""},
                                                                       {"**", ""},
                                                                       {"s-1", "s "},
                                                                       {"min-1", "min "},
                                                                       {"pressure", " pressure "},
                                                                       {"velocity", " velocity "},
                                                                       {"flow", " flow "},
                                                                       {"time", " time "}};
  for (const auto& [from, to] : changes) {
    for (std::size_t at = plain.find(from); at != std::string::npos; at = plain.find(from, at + to.size())) {
      plain.replace(at, from.size(), to);
    }
  }
  return plain;
}

Words words_of(std::string_view text) {
  static const std::map<std::string, std::string> synonyms{
      {"sec", "s"},     {"secs", "s"},     {"second", "s"},         {"seconds", "s"},
      {"msec", "ms"},   {"minute", "min"}, {"millisecond", "ms"},   {"milliseconds", "ms"},
      {"cc", "ml"},     {"cm3", "ml"},     {"ul", "mm3"},           {"dyne", "dyn"},
      {"dynes", "dyn"}, {"litre", "l"},    {"liter", "l"},          {"litres", "l"},
      {"liters", "l"},  {"hg", "mmhg"},    {"normalised", "shape"}, {"normalized", "shape"}};
  Words words;
  std::string word;
  for (const char c : plain_spelling(text) + " ") {
    if ((c >= 'a' && c <= 'z') || (c >= '0' && c <= '9')) {
      word += c;
    } else if (!word.empty()) {
      // A prefix that stands apart, as in "m L", must not be lost.
      if ((word == "l" || word == "pa") && !words.empty() && words.back().size() == 1 &&
          std::string_view("kdcmun").find(words.back()) != std::string_view::npos) {
        word = words.back().append(word);
        words.pop_back();
      }
      const bool mercury = word == "hg" && !words.empty() && words.back() == "mm";
      if (mercury) words.pop_back();
      const auto synonym = word == "hg" && !mercury ? synonyms.end() : synonyms.find(word);
      if (word != "per") words.push_back(synonym == synonyms.end() ? word : synonym->second);
      word.clear();
    }
  }
  return words;
}

bool has_any(const Words& words, std::initializer_list<std::string_view> wanted) {
  return std::find_first_of(words.begin(), words.end(), wanted.begin(), wanted.end()) != words.end();
}

/// The unit that the words end in, unless a factor stands before it, as in "10^-6 m3/s".
std::optional<ValueUnit> closing_unit(const Words& words) {
  for (const ValueUnit& unit : value_units()) {
    const Words wanted = words_of(unit.name);
    if (wanted.size() > words.size() || !std::equal(wanted.rbegin(), wanted.rend(), words.rbegin())) continue;
    const bool has_factor = std::any_of(words.begin(), words.end(), [](const std::string& word) {
      return word.starts_with("10") || word.starts_with("x10") || word.starts_with("1e");
    });
    if (!has_factor) return unit;
  }
  return std::nullopt;
}

}  // namespace

const std::vector<ValueUnit>& value_units() {
  using namespace units;
  static const std::vector<ValueUnit> all{{"mL/s", Quantity::flow, ml},
                                          {"mL/min", Quantity::flow, ml / minute},
                                          {"L/min", Quantity::flow, 1e-3 / minute},
                                          {"L/s", Quantity::flow, 1e-3},
                                          {"mm³/s", Quantity::flow, 1e-9},
                                          {"m³/s", Quantity::flow, 1},
                                          {"m/s", Quantity::velocity, 1},
                                          {"cm/s", Quantity::velocity, cm},
                                          {"mm/s", Quantity::velocity, mm},
                                          {"mmHg", Quantity::pressure, mmhg},
                                          {"Pa", Quantity::pressure, 1},
                                          {"kPa", Quantity::pressure, 1e3},
                                          {"dyn/cm²", Quantity::pressure, 0.1},
                                          {"shape", std::nullopt, 1}};
  return all;
}

std::optional<ValueUnit> find_value_unit(std::string_view name) {
  const Words words = words_of(name);
  const std::optional<ValueUnit> unit = closing_unit(words);
  return unit && words_of(unit->name) == words ? unit : std::nullopt;
}

std::string unit_list(std::optional<Quantity> quantity) {
  std::string list;
  for (const ValueUnit& unit : value_units()) {
    if (!unit.quantity || (quantity && unit.quantity != quantity)) continue;
    list += (list.empty() ? "" : ", ") + std::string(unit.name);
  }
  return list;
}

std::string_view quantity_name(Quantity quantity) {
  if (quantity == Quantity::flow) return "flow";
  return quantity == Quantity::velocity ? "velocity" : "pressure";
}

Heading read_heading(std::string_view text) {
  const Words words = words_of(text);
  Heading heading;
  if (words.empty()) return heading;
  heading.unit = closing_unit(words);
  if (heading.unit && heading.unit->quantity) {
    heading.quantity = heading.unit->quantity;
  } else if (has_any(words, {"velocity", "speed", "vel"})) {
    heading.quantity = Quantity::velocity;
  } else if (has_any(words, {"pressure"})) {
    heading.quantity = Quantity::pressure;
  } else if (has_any(words, {"flow", "q"})) {
    heading.quantity = Quantity::flow;
  }
  if (heading.quantity) return heading;
  if (words.back() == "s" || words.back() == "ms") heading.time_unit = words.back();
  heading.is_time = has_any(words, {"time", "t", "zeit", "temps", "tiempo", "tempo"}) ||
                    (words.size() == 1 && !heading.time_unit.empty());
  return heading;
}

Heading read_title(std::string_view text) {
  const std::string plain = lower_case(text.substr(0, 1000));
  Heading title;
  for (const std::string_view opener : {"(", "[", " in ", ": "}) {
    for (std::size_t at = plain.find(opener); at != std::string::npos; at = plain.find(opener, at + 1)) {
      const std::size_t start = at + opener.size();
      const std::string inside = plain.substr(start, plain.find_first_of(")],;", start) - start);
      const Words words = words_of(inside), before = words_of(plain.substr(0, at));
      if (const auto unit = find_value_unit(inside)) title.unit = unit;
      const bool of_time = !before.empty() && (before.back() == "time" || before.back() == "t");
      if (of_time && (words == Words{"s"} || words == Words{"ms"})) title.time_unit = words.front();
    }
  }
  if (title.unit) title.quantity = title.unit->quantity;
  return title;
}

}  // namespace vibflow
