#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace vibflow {

struct XmlElement {
  std::string name;
  std::string parent_name;
  std::map<std::string, std::string, std::less<>> attributes;
  std::string text;

  /// Without spaces round it; empty if there is none.
  std::string_view attribute(std::string_view key) const;
};

/// The elements in the order in which they start. The text is in any encoding and may have several roots.
/// Empty if it is not well formed. Throws InputError if it is nested too deep.
std::optional<std::vector<XmlElement>> parse_xml(std::string_view bytes);

}  // namespace vibflow
