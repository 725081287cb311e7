#include "core/job/wall_layer.hpp"

#include <algorithm>
#include <functional>

#include "core/geometry/mesh/triangle_tree.hpp"

namespace vibflow {

namespace {

/// By the length that it has run. A layer under a disturbed stream breaks down at a momentum thickness's
/// Reynolds number of 163 (Abu-Ghannam and Shaw 1980), which Blasius's layer has there.
constexpr double layer_transition = 6e4;
/// From here a pipe has no laminar gaps between its turbulent patches (Barkley et al. 2015).
constexpr double wholly_turbulent = 3000;
/// The law comes in over this many diameters, so that WSS shows no edge.
constexpr double blending_diameters = 2;

double ramp(double value, double from, double to) {
  return std::clamp((value - from) / (to - from), 0.0, 1.0);
}

}  // namespace

WallLayer::WallLayer(const std::vector<LimbFlow>& limbs, double kinematic_viscosity) {
  std::vector<std::optional<double>> runs(limbs.size());
  const std::function<double(std::size_t)> run_at_end = [&](std::size_t limb) {
    if (runs[limb]) return *runs[limb];
    double run = 0;
    for (std::size_t before = 0; before < limbs.size(); ++before) {
      if (limbs[before].to == limbs[limb].from) run = std::max(run, run_at_end(before));
    }
    return runs[limb].emplace(follow(limbs[limb], run, kinematic_viscosity));
  };
  for (std::size_t limb = 0; limb < limbs.size(); ++limb) run_at_end(limb);
}

double WallLayer::follow(const LimbFlow& limb, double run, double kinematic_viscosity) {
  const Centreline &line = limb.stations, backward(line.rbegin(), line.rend());
  for (std::size_t n = 0; n < line.size(); ++n) {
    const double reynolds = reynolds_number(limb.flow, line[n].diameter(), kinematic_viscosity),
                 step = n == 0 ? 0 : norm(line[n].position - line[n - 1].position);
    // A contraction makes the layer laminar again, and the eddies of a jet are large enough for the voxels.
    const bool starts_anew =
        !(reynolds > pipe_transition) || widens_after(line, n) || widens_after(backward, line.size() - 1 - n);
    run = starts_anew ? 0 : run + reynolds * step / line[n].diameter();
    const double share = starts_anew
                             ? 0
                             : ramp(run, layer_transition, layer_transition + blending_diameters * reynolds) *
                                   ramp(reynolds, pipe_transition, wholly_turbulent);
    places_.push_back({line[n].position, line[n].radius, share});
    turbulent_length_ += share > 0 ? step : 0;
  }
  return run;
}

std::vector<WallLayerCell> WallLayer::cells(const Vessel& vessel, const VoxelMesh& mesh,
                                            Workers& workers) const {
  if (turbulent_length_ == 0) return {};
  Surface wall{vessel.surface.points, {}};
  for (std::size_t t = 0; t < vessel.tags.size(); ++t) {
    if (vessel.tags[t] == wall_tag) wall.triangles.push_back(vessel.surface.triangles[t]);
  }
  const TriangleTree tree(wall);
  std::vector<WallLayerCell> cells(mesh.cells.size());
  workers.for_each(static_cast<int>(cells.size()), [&](int cell) {
    const Vec3 centre = mesh.lattice.position(mesh.nodes[mesh.cells[cell][0]], {0.5, 0.5, 0.5});
    const Place& place = deepest_ball(places_, centre);
    cells[cell] = {cell, static_cast<float>(place.share)};
    if (place.share == 0) return;
    const TriangleTree::Hit hit = tree.nearest(centre);
    const Vec3 inward = -1 * normalized(wall.area_vector(hit.triangle));
    const double distance = std::copysign(hit.distance, dot(centre - hit.position, inward)),
                 edge = mesh.lattice.spacing * mesh.cell_size(cell);
    cells[cell].distance = static_cast<float>(distance / edge);
    cells[cell].height = static_cast<float>(mixing_height(distance, place.radius) / edge);
    cells[cell].inward = to_float4(inward);
  });
  std::erase_if(cells, [](const WallLayerCell& cell) { return cell.share == 0; });
  return cells;
}

}  // namespace vibflow
