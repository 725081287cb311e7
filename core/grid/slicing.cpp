#include "core/grid/slicing.hpp"

#include <algorithm>
#include <tuple>

namespace vibflow {

namespace {

using Polygon = std::vector<FragmentVertex>;

/// Always from the lower end, so that both triangles of an edge get the same point to the last bit.
Vec3 crossing(const Vec3& below, const Vec3& above, int axis, double plane) {
  const double share = (plane - below[axis]) / (above[axis] - below[axis]);
  Vec3 point;
  for (int a = 0; a < 3; ++a) point[a] = std::lerp(below[a], above[a], share);
  point[axis] = plane;
  return point;
}

void split(const Polygon& polygon, int axis, double plane, Polygon& below, Polygon& above) {
  below.clear();
  above.clear();
  for (std::size_t v = 0; v < polygon.size(); ++v) {
    const FragmentVertex& from = polygon[v];
    const FragmentVertex& to = polygon[v + 1 == polygon.size() ? 0 : v + 1];
    const bool rising = from.position[axis] < plane;
    (rising ? below : above).push_back(from);
    if (rising == (to.position[axis] < plane)) continue;
    const Vec3 point = rising ? crossing(from.position, to.position, axis, plane)
                              : crossing(to.position, from.position, axis, plane);
    const int shared = from.faces & to.faces;
    const std::int8_t along_cut = -1;
    below.push_back(
        {point, static_cast<std::uint8_t>(shared | 2 << 2 * axis), rising ? along_cut : from.edge});
    above.push_back(
        {point, static_cast<std::uint8_t>(shared | 1 << 2 * axis), rising ? from.edge : along_cut});
  }
}

class Slicer {
 public:
  Slicer(SlicedSurface& sliced, Range planes) : sliced_(sliced), planes_(planes) {}

  void slice(int triangle, const std::array<Vec3, 3>& corners) {
    triangle_ = triangle;
    rest_[0] = {{corners[0], 0, 0}, {corners[1], 0, 1}, {corners[2], 0, 2}};
    sweep(0);
  }

 private:
  /// Cuts rest_[axis] into slabs, and passes each on to the next axis.
  void sweep(int axis) {
    if (axis == 3) return keep(rest_[3]);
    double low = HUGE_VAL, high = -HUGE_VAL;
    for (const FragmentVertex& vertex : rest_[axis]) {
      low = std::min(low, vertex.position[axis]);
      high = std::max(high, vertex.position[axis]);
    }
    for (int slab = static_cast<int>(low); slab <= static_cast<int>(high); ++slab) {
      split(rest_[axis], axis, slab + 1, rest_[axis + 1], spare_);
      rest_[axis].swap(spare_);
      voxel_[axis] = slab;
      sweep(axis + 1);
    }
  }

  void keep(const Polygon& polygon) {
    if (!planes_.holds(voxel_[2])) return;
    sliced_.fragments.push_back({key_of(voxel_), triangle_, static_cast<int>(sliced_.vertices.size()),
                                 static_cast<int>(polygon.size())});
    for (FragmentVertex vertex : polygon) {
      vertex.position -= to_vec3(voxel_);
      sliced_.vertices.push_back(vertex);
    }
  }

  SlicedSurface& sliced_;
  Range planes_;
  int triangle_ = 0;
  Index3 voxel_{};
  std::array<Polygon, 4> rest_;
  Polygon spare_;
};

std::array<Vec3, 3> corners_in(const Lattice& lattice, const Surface& surface, int triangle) {
  const auto [a, b, c] = surface.corners(triangle);
  return {lattice.coordinates(a), lattice.coordinates(b), lattice.coordinates(c)};
}

/// A flat figure meets, on average, one voxel, and one more for each that its shadows and its extents
/// measure. Zero only if the triangle misses the planes.
double expected_fragments(const std::array<Vec3, 3>& corners, Range planes) {
  Box box;
  for (const Vec3& corner : corners) box.include(corner);
  const Vec3 shadows = 0.5 * cross(corners[1] - corners[0], corners[2] - corners[0]);
  double count = 1;
  for (int axis = 0; axis < 3; ++axis) count += std::abs(shadows[axis]) + box.size()[axis];
  const int first = static_cast<int>(box.low.z), end = static_cast<int>(box.high.z) + 1;
  return count * std::max(0, std::min(end, planes.end) - std::max(first, planes.begin)) / (end - first);
}

}  // namespace

SlicedSurface slice_surface(const Surface& surface, const Lattice& lattice, const Progress& progress,
                            Range planes) {
  std::vector<int> triangles;
  double expected = 0;
  for (int t = 0; t < static_cast<int>(surface.triangles.size()); ++t) {
    const double fragments = expected_fragments(corners_in(lattice, surface, t), planes);
    if (fragments > 0) triangles.push_back(t);
    expected += fragments;
  }
  SlicedSurface sliced;
  // Growing would copy them, and what is not used takes no memory.
  sliced.fragments.reserve(static_cast<std::size_t>(1.2 * expected));
  sliced.vertices.reserve(4 * sliced.fragments.capacity());
  Slicer slicer(sliced, planes);
  for (std::size_t n = 0; n < triangles.size(); ++n) {
    if (n % 4096 == 0) progress.report("Cutting the voxels", 1.0 * n / triangles.size());
    slicer.slice(triangles[n], corners_in(lattice, surface, triangles[n]));
  }
  std::sort(sliced.fragments.begin(), sliced.fragments.end(), [](const Fragment& a, const Fragment& b) {
    return std::tie(a.voxel, a.triangle) < std::tie(b.voxel, b.triangle);
  });
  return sliced;
}

Vec3 area_vector(std::span<const FragmentVertex> polygon) {
  Vec3 sum;
  for (std::size_t v = 2; v < polygon.size(); ++v) {
    sum += cross(polygon[v - 1].position - polygon[0].position, polygon[v].position - polygon[0].position);
  }
  return 0.5 * sum;
}

}  // namespace vibflow
