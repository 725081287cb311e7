#pragma once

#include <string_view>
#include <vector>

#include "core/io/surface/xml.hpp"

namespace vibflow {

inline constexpr const char* damaged_vtp =
    "it is cut short, damaged or no VTK PolyData file. Copy or export it again.";

/// What the arrays of one VTK XML file have in common.
struct VtkEncoding {
  const XmlElement& file;
  std::string_view appended;  ///< The data after the underscore.
  bool appended_raw = false;
};

/// The first `count` numbers of a DataArray element. Throws InputError if it holds fewer.
std::vector<double> read_vtk_array(const XmlElement& array, std::size_t count, const VtkEncoding& encoding);

}  // namespace vibflow
