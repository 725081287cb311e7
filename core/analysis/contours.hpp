#pragma once

#include "core/analysis/lumen_mesh.hpp"

namespace vibflow {

/// Triangles in the lumen. `interpolate(mesh, frame.velocity, sources)` gives a frame's values on them.
struct LumenSurface {
  Surface surface;
  std::vector<CellPoint> sources;  ///< Per point.
};

/// All of the lumen that lies in a plane, up to the wall.
LumenSurface slice(const VoxelMesh& mesh, const LumenMesh& lumen, const Vec3& point, const Vec3& normal);

/// Where a field that is given per node equals `level`. The triangles face toward lower values.
LumenSurface isosurface(const VoxelMesh& mesh, const LumenMesh& lumen, const std::vector<double>& field,
                        double level);

}  // namespace vibflow
