#include "core/flow/pressure_inlet.hpp"

#include "core/linalg/ranks.hpp"

namespace vibflow {

namespace {

/// In viscosities per voxel: for flow that is too slow for upwinding to hold.
constexpr float tangential_penalty = 2;

/// How far a pressure inlet's profile may stray from that of Newtonian blood in a round pipe: no further than
/// it has reason to, since a free profile drifts and takes the flow with it.
double band_share_for(const Vessel& vessel, const FlowProblem& problem, int index, double area_on_grid) {
  constexpr double widest = 0.4;
  const Opening& opening = vessel.openings[index];
  // The corners of a staircase of voxel faces take in blood from three sides, and are unstable unless held.
  if (area_on_grid > 1.1 * opening.area) return 0;
  if (problem.blood.shear_thinning || problem.grid.wall == WallMethod::diffuse) return widest;
  double polar_moment = 0;
  for (std::size_t t = 0; t < vessel.tags.size(); ++t) {
    if (vessel.tags[t] != index) continue;
    const auto [a, b, c] = vessel.surface.corners(t);
    for (const Vec3& middle : {0.5 * (a + b), 0.5 * (b + c), 0.5 * (c + a)}) {
      polar_moment += norm(vessel.surface.area_vector(t)) / 3 * squared_norm(middle - opening.centre);
    }
  }
  // A square's moment is 4.7% more than a circle's of the same area.
  const double unroundness = 2 * std::numbers::pi * polar_moment / (opening.area * opening.area) - 1;
  return std::clamp(10 * unroundness, 0.0, widest);
}

}  // namespace

PressureInlet::PressureInlet(const Domain& domain, OpeningSurface& surface, const Vessel& vessel,
                             const FlowProblem& problem, int opening)
    : domain_(domain),
      surface_(surface),
      opening_(opening),
      band_share_(band_share_for(vessel, problem, opening,
                                 surface.area * std::pow(domain.mesh.lattice.spacing, 2))) {}

void PressureInlet::develop(FlowState& state, double inertia) {
  const double square = surface_.radius * surface_.radius;
  auto& upstream = state.upstream[opening_];
  develop_pipe_flow(upstream, state.openings[opening_].outflow / (std::numbers::pi * square),
                    inertia * square);
  for (std::size_t n = 0; n < surface_.radii.size(); ++n) {
    surface_.speeds[n] = static_cast<float>(value_at_radius(upstream, surface_.radii[n]));
  }
}

VIBFLOW_KERNEL void PressureInlet::add_momentum_terms(const VectorField& advecting,
                                                      const std::vector<float>& viscosity,
                                                      std::vector<CellTerm>& terms, VectorField& load) {
  tangential_.clear();
  for (const OpeningCell& cell : *surface_.cells) {
    CellMatrix<float>& held = tangential_.emplace_back();
    for (const BoundaryPoint& point : cell.points) {
      const float inflow = inflow_at(point, point.value_of(advecting.data(), domain_.mesh.cells[cell.cell]));
      add_mass(point, inflow + tangential_penalty * viscosity[cell.cell], held);
    }
  }
  guide(advecting, terms, load);
}

/// A pressure alone lets blood enter in any shape, also as a jet that its own energy keeps alive. So inflow
/// that leaves a band round the developed profile is upwinded towards that band. The force has no net push,
/// so that the mean pressure stays as given.
void PressureInlet::guide(const VectorField& advecting, std::vector<CellTerm>& terms,
                          VectorField& load) const {
  const auto for_points = [&](const auto& visit) {
    const float* developed = surface_.speeds.data();
    for (const OpeningCell& cell : *surface_.cells) {
      for (const BoundaryPoint& point : cell.points) {
        const Float4 velocity = point.value_of(advecting.data(), domain_.mesh.cells[cell.cell]);
        visit(domain_.owns_cell(cell.cell) ? point.weight : 0, inflow_at(point, velocity),
              dot3(velocity, surface_.normal), *developed++);
      }
    }
  };
  double sums[2] = {};
  for_points([&](double weight, float, float speed, float developed) {
    sums[0] += weight * (speed - developed) / surface_.area;
    sums[1] += weight * developed * developed / surface_.area;
  });
  ranks::sum(sums, 2);
  const double mean_excess = sums[0], band = band_share_ * std::sqrt(sums[1]);

  std::vector<std::array<float, 2>> inflows_and_targets;
  double push = 0;
  for_points([&](double weight, float inflow, float speed, float developed) {
    const double excess = speed - developed - mean_excess;
    const double target = developed + mean_excess + std::clamp(excess, -band, band);
    inflows_and_targets.push_back({std::abs(excess) > band ? inflow : 0, static_cast<float>(target)});
    push += weight * inflow * (speed - target) / surface_.area;
  });
  const auto net_push = static_cast<float>(ranks::sum(push));

  const auto* next = inflows_and_targets.data();
  for (const OpeningCell& cell : *surface_.cells) {
    const CellNodes& nodes = domain_.mesh.cells[cell.cell];
    CellMatrix<float> upwind{};
    for (const BoundaryPoint& point : cell.points) {
      const auto [inflow, target] = *next++;
      add_mass(point, inflow, upwind);
      const Float4 pull = point.weight * (inflow * target + net_push) * surface_.normal;
      for (int c = 0; c < 8; ++c) load[nodes[c]] += point.shape[c] * pull;
    }
    terms.push_back({cell.cell, upwind});
  }
}

void PressureInlet::add_tangential_penalty(const VectorField& velocity, float factor,
                                           VectorField& result) const {
  for (std::size_t n = 0; n < tangential_.size(); ++n) {
    const CellNodes& nodes = domain_.mesh.cells[(*surface_.cells)[n].cell];
    for (int i = 0; i < 8; ++i) {
      Float4 sum{};
      for (int j = 0; j < 8; ++j) sum += tangential_[n][8 * i + j] * velocity[nodes[j]];
      result[nodes[i]] += factor * (sum - dot3(sum, surface_.normal) * surface_.normal);
    }
  }
}

}  // namespace vibflow
