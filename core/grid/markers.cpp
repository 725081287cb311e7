#include "core/grid/markers.hpp"

#include <unordered_map>

#include "core/grid/slicing.hpp"

namespace vibflow {

namespace {

/// Gives one marker per two voxel faces. Closer markers would make their equations nearly dependent.
constexpr double least_spacing = 1.2;

class SpacedPoints {
 public:
  void add_if_clear(const Vec3& point, const Vec3& normal) {
    const VoxelKey bin = key_of(voxel_holding(point / least_spacing));
    for (int n = 0; n < 27; ++n) {
      const auto [first, last] =
          bins_.equal_range(bin + key_of({n % 3, n / 3 % 3, n / 9}) - key_of({1, 1, 1}));
      for (auto other = first; other != last; ++other) {
        if (squared_norm(points[other->second].position - point) < least_spacing * least_spacing) return;
      }
    }
    bins_.emplace(bin, points.size());
    points.push_back({point, normal});
  }

  std::vector<Marker> points;

 private:
  std::unordered_multimap<VoxelKey, std::size_t> bins_;
};

}  // namespace

std::vector<Marker> place_markers(const Vessel& vessel, const Lattice& lattice, double offset) {
  // The surface's pieces in half-size voxels are candidates that come in order and are never far apart.
  const Lattice halved{lattice.origin, 0.5 * lattice.spacing};
  // About a million at a time, so that they do not fill the memory.
  const int planes = static_cast<int>(halved.coordinates(bounds(vessel.surface).high).z) + 1;
  const int batch = std::clamp(
      static_cast<int>(planes * std::min(1.0, 5e5 * halved.spacing * halved.spacing / area(vessel.surface))),
      1, planes);
  SpacedPoints markers;
  for (int first = 0; first < planes; first += batch) {
    const SlicedSurface sliced = slice_surface(vessel.surface, halved, {}, {first, first + batch});
    for (const Fragment& fragment : sliced.fragments) {
      const Vec3 normal = normalized(vessel.surface.area_vector(fragment.triangle));
      if (vessel.tags[fragment.triangle] >= 0 || normal == Vec3{}) continue;
      Vec3 centre;
      for (const FragmentVertex& vertex : sliced.polygon(fragment))
        centre += vertex.position / fragment.count;
      markers.add_if_clear(0.5 * (to_vec3(index_of(fragment.voxel)) + centre) + offset * normal, normal);
    }
  }
  return std::move(markers.points);
}

double peskin_kernel(double distance) {
  const double r = std::abs(distance);
  if (r <= 1) return (3 - 2 * r + std::sqrt(1 + 4 * r - 4 * r * r)) / 8;
  return r < 2 ? (5 - 2 * r - std::sqrt(-7 + 12 * r - 4 * r * r)) / 8 : 0;
}

}  // namespace vibflow
