#pragma once

#include <algorithm>
#include <vector>

#include "core/base/vec3.hpp"

namespace vibflow {

/// Of some balls, each with a `position` and a `radius`: the one to which a point has the least power. That
/// one holds the point deepest, or touches the wall there, whatever the sizes.
template <class Ball>
const Ball& deepest_ball(const std::vector<Ball>& balls, const Vec3& point) {
  const Ball* deepest = &balls.front();
  double least = HUGE_VAL;
  for (const Ball& ball : balls) {
    const double power = squared_norm(point - ball.position) - ball.radius * ball.radius;
    if (power < least) deepest = &ball;
    least = std::min(least, power);
  }
  return *deepest;
}

}  // namespace vibflow
