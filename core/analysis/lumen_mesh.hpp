#pragma once

#include "core/analysis/sampler.hpp"
#include "core/base/progress.hpp"

namespace vibflow {

/// The lumen alone as a body-fitted mesh: whole voxels, and tetrahedra that end on the wall and the caps.
/// `interpolate(mesh, frame.velocity, lumen.sources)` gives a frame's values at its points.
struct LumenMesh {
  std::vector<Vec3> points;
  std::vector<CellPoint> sources;                        ///< Per point.
  std::vector<CellNodes> hexahedra;                      ///< With their corners in the order of a voxel's.
  std::vector<std::array<int, 4>> tetrahedra;            ///< Of positive volume.
  std::vector<int> hexahedron_cells, tetrahedron_cells;  ///< The VoxelMesh cell that each lies in.
};

LumenMesh make_lumen_mesh(const Sampler& sampler, const Progress& progress = {}, int threads = 1);

}  // namespace vibflow
