#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "core/base/vec3.hpp"

namespace vibflow {

/// A vector as files hold it.
using FloatVector = std::array<float, 3>;

inline FloatVector shortened(const Vec3& v) {
  return {static_cast<float>(v.x), static_cast<float>(v.y), static_cast<float>(v.z)};
}

inline std::vector<FloatVector> shortened(const std::vector<Vec3>& vectors) {
  std::vector<FloatVector> result(vectors.size());
  std::transform(vectors.begin(), vectors.end(), result.begin(), [](const Vec3& v) { return shortened(v); });
  return result;
}

}  // namespace vibflow
