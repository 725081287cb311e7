#pragma once

#include "core/geometry/vessel.hpp"
#include "core/grid/voxel_mesh.hpp"

namespace vibflow {

/// The four-point kernel makes the wall act about this many voxels thicker than it is, on the lumen's side.
inline constexpr double default_marker_offset = 0.65;

struct Marker {
  Vec3 position;  ///< In voxels from the lattice's origin.
  Vec3 normal;
};

/// Evenly spread points of the diffuse wall, about one per two voxel faces of area whatever the size of the
/// facets, `offset` voxels outside the surface.
std::vector<Marker> place_markers(const Vessel& vessel, const Lattice& lattice, double offset);

/// Peskin's four-point kernel at a distance in voxels.
double peskin_kernel(double distance);

}  // namespace vibflow
