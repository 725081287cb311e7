#include "core/flow/step/correction.hpp"

namespace vibflow {

namespace {

/// Few enough to be summed in single precision.
constexpr int block = 256;
/// A node with less lumen than this holds the field's continuation past the wall, not a speed of blood.
constexpr float least_blood = 0.4F;

}  // namespace

VIBFLOW_KERNEL VelocityNorms correct(const Correction& correction, Range nodes, int level, double step_share,
                                     VectorField& velocity) {
  const Float4 *predicted = correction.predicted.data(), *last = correction.state.velocity.data(),
               *earlier = correction.state.velocity_before().data(),
               *gradient = correction.pressure_gradient.data(),
               *old_gradient = correction.old_pressure_gradient.data();
  Float4* result = velocity.data();
  const float* volumes = correction.volumes.data();
  const auto step = static_cast<float>(step_share / correction.stencil.now),
             extrapolation = static_cast<float>(correction.stencil.extrapolation);
  const int owned = static_cast<int>(correction.volumes.size());
  VelocityNorms norms;
  for (int first = nodes.begin; first < nodes.end; first += block) {
    Float4 size{}, change{}, curvature{}, residual{};
    for (int node = first, end = std::min(first + block, nodes.end); node < end; ++node) {
      const Float4 push = step * (gradient[node] - old_gradient[node]), now = predicted[node] - push;
      const Float4 moved = now - last[node], bent = moved - extrapolation * (last[node] - earlier[node]),
                   missed = now - result[node];
      result[node] = now;
      const float volume = node < owned ? volumes[node] : 0;
      size += volume * now * now;
      change += volume * moved * moved;
      curvature += volume * bent * bent;
      residual += volume * (missed * missed + push * push);
      if (dot3(now, now) > norms.top && volume > least_blood) [[unlikely]] {
        norms.top = dot3(now, now);
        norms.top_node = node;
      }
    }
    norms.add({sum3(size), sum3(change), sum3(curvature), sum3(residual), -1});
  }
  norms.top_rate = norms.top * static_cast<float>(1 << 2 * level);
  return norms;
}

}  // namespace vibflow
