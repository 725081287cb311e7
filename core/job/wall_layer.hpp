#pragma once

#include "core/anatomy/deepest_ball.hpp"
#include "core/flow/wall/wall_law.hpp"
#include "core/grid/voxel_mesh.hpp"
#include "core/job/limb_flows.hpp"
#include "core/parallel/workers.hpp"

namespace vibflow {

/// Where the layer at the wall of a steady flow is itself turbulent.
class WallLayer {
 public:
  WallLayer(const std::vector<LimbFlow>& limbs, double kinematic_viscosity);

  /// Along the centrelines.
  double turbulent_length() const { return turbulent_length_; }
  /// From 0 where the layer is laminar, to 1.
  double share_at(const Vec3& point) const { return deepest_ball(places_, point).share; }
  std::vector<WallLayerCell> cells(const Vessel& vessel, const VoxelMesh& mesh, Workers& workers) const;

 private:
  struct Place {
    Vec3 position;
    double radius = 0, share = 0;
  };

  /// Adds the limb's places, and returns the layer's Reynolds number at its end, from that at its start.
  double follow(const LimbFlow& limb, double run, double kinematic_viscosity);

  std::vector<Place> places_;
  double turbulent_length_ = 0;
};

}  // namespace vibflow
