#pragma once

#include "core/analysis/sampler.hpp"
#include "core/base/progress.hpp"

namespace vibflow {

/// At least two points, in the direction of the flow, all inside the lumen.
struct Streamline {
  std::vector<Vec3> points;
  std::vector<double> speeds;
};

/// Up to `count` lines. Most start where blood enters, each for an equal share of the flow; the others fill
/// the recirculations, sacs and branches that those leave empty. Similar frames get similar lines.
std::vector<Streamline> trace_streamlines(const Sampler& sampler, const Frame& frame, int count = 200,
                                          const Progress& progress = {});

/// The line through one point, both ways. It has no points if that is outside the lumen or at rest.
Streamline trace_streamline(const Sampler& sampler, const Frame& frame, const Vec3& seed);

}  // namespace vibflow
