#include "ui/common/spread.hpp"

namespace vibflow {

namespace {

constexpr std::size_t most_triangles = 50000;

/// By power iteration, at right angles to `excluded`, which may be zero.
Vec3 widest_direction(const std::array<Vec3, 3>& moments, const Vec3& excluded) {
  Vec3 direction{0.83, 0.31, 0.47};
  for (int round = 0; round < 200; ++round) {
    direction = {dot(moments[0], direction), dot(moments[1], direction), dot(moments[2], direction)};
    direction = normalized(direction - dot(direction, excluded) * excluded);
  }
  return direction;
}

}  // namespace

Spread spread_of(const Surface& surface) {
  if (surface.triangles.empty()) return {};
  const Vec3 origin = surface.corners(0)[0];
  std::array<Vec3, 3> moments{};
  Vec3 sum;
  double total = 0;
  // An odd stride, since facets often come in pairs.
  const std::size_t stride = (surface.triangles.size() / most_triangles) | 1;
  for (std::size_t t = 0; t < surface.triangles.size(); t += stride) {
    const double weight = norm(surface.area_vector(t));
    for (const Vec3& corner : surface.corners(t)) {
      const Vec3 offset = corner - origin;
      total += weight;
      sum += weight * offset;
      for (int axis = 0; axis < 3; ++axis) moments[axis] += weight * offset[axis] * offset;
    }
  }
  if (total == 0) return {origin};
  const Vec3 mean = sum / total;
  for (int axis = 0; axis < 3; ++axis) moments[axis] = moments[axis] / total - mean[axis] * mean;
  const Vec3 length = widest_direction(moments, {});
  return {origin + mean, length, widest_direction(moments, length)};
}

}  // namespace vibflow
