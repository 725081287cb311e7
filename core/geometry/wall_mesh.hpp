#pragma once

#include "core/geometry/vessel.hpp"

namespace vibflow {

/// The vessel's wall without its caps, fine enough to carry a field of the grid's resolution.
struct WallMesh {
  Surface surface;
  std::vector<Vec3> normals;  ///< Per point: unit, out of the lumen.
  /// Per point: its share of the wall's area, the weight in wall statistics. Zero on flow extensions.
  std::vector<double> areas;
};

/// Every point lies on the vessel's surface, and no edge is longer than `longest_edge`.
WallMesh make_wall_mesh(const Vessel& vessel, double longest_edge);

}  // namespace vibflow
