#include "core/job/worst_sections.hpp"

#include <algorithm>

#include "core/anatomy/deepest_ball.hpp"
#include "core/job/limb_flows.hpp"
#include "core/parallel/ranks.hpp"

namespace vibflow {

namespace {

struct Ring {
  Vec3 position;
  double radius = 0;
  bool at_opening = false;
};

/// Each segment has one on its narrowest station, and others a radius apart from there.
std::vector<Ring> rings_along(const Vessel& vessel, const Centrelines& lines) {
  std::vector<Ring> rings;
  for (const Segment& segment : lines.segments) {
    const Centreline& line = segment.stations;
    const auto throat =
        std::min_element(line.begin(), line.end(), [](auto& a, auto& b) { return a.area < b.area; });
    for (std::size_t i = (throat - line.begin()) % stations_per_radius; i < line.size();
         i += stations_per_radius) {
      const bool at_opening =
          (i < stations_per_radius && segment.from < std::ssize(vessel.openings)) ||
          (i + stations_per_radius >= line.size() && segment.to < std::ssize(vessel.openings));
      rings.push_back({line[i].position, line[i].radius, at_opening});
    }
  }
  return rings;
}

/// Calls `visit(Reynolds number, position, whether a jet starts there)`.
template <class Visit>
void for_sections(const Vessel& vessel, const Centrelines& lines, const std::vector<OpeningSummary>& openings,
                  double kinematic_viscosity, const Visit& visit) {
  for (std::size_t k = 0; k < openings.size(); ++k) {
    const double peak = std::max(openings[k].max_flow, -openings[k].min_flow);
    visit(reynolds_number(peak, vessel.openings[k].diameter(), kinematic_viscosity),
          vessel.openings[k].centre, false);
  }
  for (const LimbFlow& limb : find_limb_flows(lines, openings)) {
    const Centreline& line = limb.stations;
    for (std::size_t n = 0; n < line.size(); ++n)
      visit(reynolds_number(limb.flow, line[n].diameter(), kinematic_viscosity), line[n].position,
            widens_after(line, n));
  }
}

}  // namespace

WorstSection highest_reynolds(const Vessel& vessel, const Centrelines& lines,
                              const std::vector<OpeningSummary>& openings, double kinematic_viscosity) {
  WorstSection worst;
  for_sections(vessel, lines, openings, kinematic_viscosity,
               [&](double reynolds, const Vec3& position, bool) {
                 if (reynolds > worst.value) worst = {reynolds, position};
               });
  return worst;
}

Transition find_transition(const Vessel& vessel, const Centrelines& lines,
                           const std::vector<OpeningSummary>& openings, double kinematic_viscosity,
                           double womersley) {
  // Behind a stenosis, Ahmed and Giddens (1983) saw waves at a throat's 1000 and turbulence at 2000. A pulse
  // stays laminar up to 250 times its Womersley number (Nerem et al. 1972).
  constexpr double in_jet = 1500;
  Transition worst;
  for_sections(vessel, lines, openings, kinematic_viscosity,
               [&](double reynolds, const Vec3& position, bool is_jet) {
                 const Transition here{reynolds, is_jet ? in_jet : std::max(pipe_transition, 250 * womersley),
                                       is_jet, position};
                 if (here.share() > worst.share()) worst = here;
               });
  return worst;
}

WorstSection highest_ring_mean(const Vessel& vessel, const Centrelines& lines, const WallMesh& wall,
                               const std::vector<double>& values) {
  const std::vector<Ring> rings = rings_along(vessel, lines);
  if (rings.empty()) return {};
  std::vector<double> sums(2 * rings.size());
  for (std::size_t point = 0; point < values.size(); ++point) {
    const auto nearest = &deepest_ball(rings, wall.surface.points[point]) - rings.data();
    sums[2 * nearest] += wall.areas[point] * values[point];
    sums[2 * nearest + 1] += wall.areas[point];
  }
  ranks::sum(sums.data(), sums.size());
  WorstSection worst;
  for (std::size_t i = 0; i < rings.size(); ++i) {
    if (!rings[i].at_opening && sums[2 * i] > worst.value * sums[2 * i + 1])
      worst = {sums[2 * i] / sums[2 * i + 1], rings[i].position};
  }
  return worst;
}

}  // namespace vibflow
