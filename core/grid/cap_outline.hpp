#pragma once

#include "core/geometry/vessel.hpp"

namespace vibflow {

/// The rim of an opening, seen along its normal.
class CapOutline {
 public:
  CapOutline(const Vessel& vessel, int opening);

  /// How far the point is beyond the opening's plane.
  double height(const Vec3& point) const { return dot(point - centre_, normal_); }
  /// The point's distance from the centre over that of the rim in the same direction: 0 to 1 within the
  /// opening, whatever its shape, and more outside it.
  double relative_radius(const Vec3& point) const;
  /// How far the point's shadow on the plane lies outside the rim, along the ray from the centre.
  double distance_outside(const Vec3& point) const;

 private:
  Vec3 in_plane(const Vec3& point) const;

  Vec3 centre_, normal_;
  std::vector<std::array<Vec3, 2>> rim_;  ///< From the centre, anticlockwise round the normal.
  double reach_ = 0;
};

}  // namespace vibflow
