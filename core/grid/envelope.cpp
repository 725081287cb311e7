#include "core/grid/envelope.hpp"

#include <fmt/core.h>

#include "core/base/errors.hpp"
#include "core/base/units.hpp"

namespace vibflow {

Lattice lattice_for(const Vessel& vessel, const GridSettings& settings, double voxel_size) {
  // Odd fractions keep the flat faces of CAD models off the grid planes, where they would leave slivers.
  constexpr Vec3 stagger{0.2371, 0.3413, 0.4189};
  const int margin = 4 + (settings.wall == WallMethod::diffuse ? settings.rows : 0);
  const Box box = bounds(vessel.surface);
  Lattice lattice{box.low, voxel_size};
  for (int axis = 0; axis < 3; ++axis) {
    if (!(box.size()[axis] / voxel_size + 2 * margin + 4 < key_step(1))) {
      throw InputError(fmt::format(
          "Voxels of {:.3g} mm are too small for a vessel {:.3g} mm long. Check the unit, or raise voxel_mm.",
          voxel_size / units::mm, box.size()[axis] / units::mm));
    }
    lattice.origin[axis] -= (margin + stagger[axis] - std::fmod(settings.shift[axis], 1.0)) * voxel_size;
  }
  return lattice;
}

Envelope build_envelope(const Vessel& vessel, const GridSettings& settings, double voxel_size,
                        const Progress& progress, const Slab& slab) {
  const Lattice lattice = lattice_for(vessel, settings, voxel_size);
  return settings.wall == WallMethod::sharp
             ? build_sharp_envelope(vessel, lattice, progress, slab)
             : build_diffuse_envelope(vessel, lattice, settings, progress, slab);
}

}  // namespace vibflow
