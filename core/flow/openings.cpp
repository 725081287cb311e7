#include "core/flow/openings.hpp"

#include <fmt/core.h>

#include <map>
#include <numeric>

#include "core/base/errors.hpp"
#include "core/base/units.hpp"
#include "core/grid/cap_outline.hpp"
#include "core/linalg/ranks.hpp"

namespace vibflow {

namespace {

using Kind = OpeningCondition::Kind;

/// A half takes out all the kinetic energy that backflow brings in (Esmaily Moghadam et al. 2011).
constexpr float backflow_damping = 0.5F;

bool is_pressure_inlet(const OpeningCondition& opening) {
  return holds_pressure(opening) && opening.role == Role::inlet;
}

float inflow_at(const BoundaryPoint& point, Float4 velocity) {
  return std::max(0.0F, -dot3(velocity, point.normal));
}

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

void add_mass(const BoundaryPoint& point, float factor, CellMatrix<float>& matrix) {
  for (int i = 0; i < 8; ++i) {
    const float test = factor * point.weight * point.shape[i];
#pragma omp simd
    for (int j = 0; j < 8; ++j) matrix[8 * i + j] += test * point.shape[j];
  }
}

void add_to_rows(const CellMatrix<float>& cell, const CellNodes& nodes, ScalarMatrix& matrix) {
  scatter(matrix, nodes, {0, matrix.pattern().rows()},
          [&](float& entry, int i, int j) { entry += cell[8 * i + j]; });
}

}  // namespace

Openings::Openings(const Operators& operators, const Vessel& vessel, const FlowProblem& problem,
                   const Scales& scales)
    : domain_(operators.domain), scales_(scales) {
  for (std::size_t k = 0; k < problem.openings.size(); ++k) {
    const Opening& opening = vessel.openings[k];
    surfaces_.push_back(
        {&problem.openings[k],
         &operators.opening_cells[k],
         to_float4(opening.normal),
         {problem.openings[k], opening.diameter() / 2, problem.blood.viscosity / problem.blood.density},
         opening.diameter() / 2 / scales.voxel});
    measure(surfaces_.back(), vessel, static_cast<int>(k), operators.laplacian.sinks);
    surfaces_.back().band_share = band_share_for(vessel, problem, static_cast<int>(k),
                                                 surfaces_.back().area * scales.voxel * scales.voxel);
    if (surfaces_.back().area <= 0) {
      throw InputError(
          fmt::format("No voxel face lies in the opening \"{}\", which is {:.3g} mm wide. Lower voxel_mm.",
                      problem.openings[k].name, opening.diameter() / units::mm));
    }
  }
}

void Openings::measure(Surface& surface, const Vessel& vessel, int opening,
                       const std::vector<float>& sinks) const {
  const CapOutline outline(vessel, opening);
  const Lattice& lattice = domain_.mesh.lattice;
  std::map<int, double> areas;
  for (const OpeningCell& cell : *surface.cells) {
    const CellNodes& nodes = domain_.mesh.cells[cell.cell];
    const Vec3 corner = lattice.position(domain_.mesh.cell_index(cell.cell));
    for (const BoundaryPoint& point : cell.points) {
      for (int c = 0; c < 8; ++c) {
        if (nodes[c] < domain_.owned_nodes) areas[nodes[c]] += point.weight * point.shape[c];
      }
      if (surface.condition->kind != Kind::flow && !is_pressure_inlet(*surface.condition)) continue;
      const Vec3 local{point.position[0], point.position[1], point.position[2]};
      surface.radii.push_back(static_cast<float>(outline.relative_radius(corner + lattice.spacing * local)));
    }
  }
  // The pressure operator has these same sums, rounded another way. The two are subtracted after multiplying
  // by 100 mmHg, so they must agree to the last bit.
  for (auto& [node, area] : areas) {
    const double rounded = sinks[node] / static_cast<double>(pressure_penalty);
    if (std::abs(rounded - area) < 1e-4 * area) area = rounded;
  }
  surface.speeds.resize(surface.radii.size());
  surface.node_areas.assign(areas.begin(), areas.end());
  for (const auto& [node, area] : areas) surface.area += area;
  surface.area = ranks::sum(surface.area);
}

void Openings::prescribe(double time) {
  for (Surface& surface : surfaces_) {
    if (surface.condition->kind != Kind::flow) continue;
    surface.profile.set_time(time);
    double sums[3] = {};  // The flows of the steady shape, of the oscillation, and of a unit speed.
    std::size_t n = 0;
    for (const OpeningCell& cell : *surface.cells) {
      for (const BoundaryPoint& point : cell.points) {
        const double radius = surface.radii[n++];
        const double area =
            domain_.owns_cell(cell.cell) ? point.weight * dot3(point.normal, surface.normal) : 0;
        sums[0] += area * surface.profile.steady_shape(radius);
        sums[1] += area * surface.profile.oscillation(radius);
        sums[2] += area;
      }
    }
    ranks::sum(sums, 3);
    const double steady = (surface.condition->value.at(time) - sums[1] / sums[2]) / sums[0];
    const double outward = (surface.condition->role == Role::inlet ? -1 : 1) / scales_.flow_unit();
    for (n = 0; n < surface.radii.size(); ++n) {
      const double radius = surface.radii[n];
      surface.speeds[n] = static_cast<float>(outward * (steady * surface.profile.steady_shape(radius) +
                                                        surface.profile.oscillation(radius) / sums[2]));
    }
  }
}

void Openings::develop_inflow(FlowState& state, double inertia) {
  for (std::size_t k = 0; k < surfaces_.size(); ++k) {
    Surface& surface = surfaces_[k];
    if (!is_pressure_inlet(*surface.condition)) continue;
    const double square = surface.radius * surface.radius;
    develop_pipe_flow(state.upstream[k], state.openings[k].outflow / (std::numbers::pi * square),
                      inertia * square);
    for (std::size_t n = 0; n < surface.radii.size(); ++n) {
      surface.speeds[n] = static_cast<float>(value_at_radius(state.upstream[k], surface.radii[n]));
    }
  }
}

void Openings::add_momentum_terms(const FlowState& state, const VectorField& advecting,
                                  const std::vector<float>& viscosity, ScalarMatrix& matrix,
                                  VectorField& load) {
  tangential_.clear();
  for (std::size_t k = 0; k < surfaces_.size(); ++k) {
    const Surface& surface = surfaces_[k];
    if (surface.condition->kind == Kind::flow) add_flow_terms(surface, viscosity, matrix, load);
    if (!holds_pressure(*surface.condition)) continue;
    for (const OpeningCell& cell : *surface.cells) {
      add_pressure_terms(cell, state.openings[k].level, state.pressure, load);
      is_pressure_inlet(*surface.condition) ? hold_tangential(surface, cell, advecting, viscosity[cell.cell])
                                            : damp_backflow(cell, advecting, matrix);
    }
    if (is_pressure_inlet(*surface.condition)) guide_inflow(surface, advecting, matrix, load);
  }
}

void Openings::add_flow_terms(const Surface& surface, const std::vector<float>& viscosity,
                              ScalarMatrix& matrix, VectorField& load) const {
  const float* speed = surface.speeds.data();
  for (const OpeningCell& cell : *surface.cells) {
    CellMatrix<float> upwind{};
    std::array<float, 8> pull{};
    const float nu = viscosity[cell.cell];
    for (const BoundaryPoint& point : cell.points) {
      const float inflow = std::max(0.0F, -*speed * dot3(point.normal, surface.normal));
      add_mass(point, inflow, upwind);
      for (int c = 0; c < 8; ++c) {
        pull[c] +=
            point.weight * *speed * ((nitsche_penalty * nu + inflow) * point.shape[c] + nu * point.slope[c]);
      }
      ++speed;
    }
    const CellNodes& nodes = domain_.mesh.cells[cell.cell];
    add_to_rows(upwind, nodes, matrix);
    for (int c = 0; c < 8; ++c) load[nodes[c]] += pull[c] * surface.normal;
  }
}

/// Makes the pressure's force the exact adjoint of the continuity equation's divergence.
void Openings::add_pressure_terms(const OpeningCell& cell, double level, const ScalarField& pressure,
                                  VectorField& load) const {
  const CellNodes& nodes = domain_.mesh.cells[cell.cell];
  std::array<float, 8> excess{};
  std::array<Float4, 8> force{};
  for (int c = 0; c < 8; ++c) excess[c] = static_cast<float>(pressure[nodes[c]] - level);
  for (const BoundaryPoint& point : cell.points) {
    const Float4 push = point.weight *
                        std::inner_product(excess.begin(), excess.end(), point.shape.begin(), 0.0F) *
                        point.normal;
    for (int c = 0; c < 8; ++c) force[c] += point.shape[c] * push;
  }
  for (int c = 0; c < 8; ++c) load[nodes[c]] += force[c];
}

void Openings::damp_backflow(const OpeningCell& cell, const VectorField& advecting,
                             ScalarMatrix& matrix) const {
  const CellNodes& nodes = domain_.mesh.cells[cell.cell];
  CellMatrix<float> damping{};
  for (const BoundaryPoint& point : cell.points) {
    const float inflow = inflow_at(point, point.value_of(advecting.data(), nodes));
    if (inflow > 0) add_mass(point, backflow_damping * inflow, damping);
  }
  add_to_rows(damping, nodes, matrix);
}

void Openings::hold_tangential(const Surface& surface, const OpeningCell& cell, const VectorField& advecting,
                               float viscosity) {
  // In viscosities per voxel: for flow that is too slow for upwinding to hold.
  constexpr float penalty = 2;
  TangentialPenalty& held = tangential_.emplace_back(TangentialPenalty{cell.cell, surface.normal, {}});
  for (const BoundaryPoint& point : cell.points) {
    const float inflow = inflow_at(point, point.value_of(advecting.data(), domain_.mesh.cells[cell.cell]));
    add_mass(point, inflow + penalty * viscosity, held.matrix);
  }
}

/// A pressure alone lets blood enter in any shape, also as a jet that its own energy keeps alive. So inflow
/// that leaves a band round the developed profile is upwinded towards that band. The force has no net push,
/// so that the mean pressure stays as given.
void Openings::guide_inflow(const Surface& surface, const VectorField& advecting, ScalarMatrix& matrix,
                            VectorField& load) const {
  const auto for_points = [&](const auto& visit) {
    const float* developed = surface.speeds.data();
    for (const OpeningCell& cell : *surface.cells) {
      for (const BoundaryPoint& point : cell.points) {
        const Float4 velocity = point.value_of(advecting.data(), domain_.mesh.cells[cell.cell]);
        visit(domain_.owns_cell(cell.cell) ? point.weight : 0, inflow_at(point, velocity),
              dot3(velocity, surface.normal), *developed++);
      }
    }
  };
  double sums[2] = {};
  for_points([&](double weight, float, float speed, float developed) {
    sums[0] += weight * (speed - developed) / surface.area;
    sums[1] += weight * developed * developed / surface.area;
  });
  ranks::sum(sums, 2);
  const double mean_excess = sums[0], band = surface.band_share * std::sqrt(sums[1]);

  std::vector<std::array<float, 2>> inflows_and_targets;
  double push = 0;
  for_points([&](double weight, float inflow, float speed, float developed) {
    const double excess = speed - developed - mean_excess;
    const double target = developed + mean_excess + std::clamp(excess, -band, band);
    inflows_and_targets.push_back({std::abs(excess) > band ? inflow : 0, static_cast<float>(target)});
    push += weight * inflow * (speed - target) / surface.area;
  });
  const auto net_push = static_cast<float>(ranks::sum(push));

  const auto* next = inflows_and_targets.data();
  for (const OpeningCell& cell : *surface.cells) {
    const CellNodes& nodes = domain_.mesh.cells[cell.cell];
    CellMatrix<float> upwind{};
    for (const BoundaryPoint& point : cell.points) {
      const auto [inflow, target] = *next++;
      add_mass(point, inflow, upwind);
      const Float4 pull = point.weight * (inflow * target + net_push) * surface.normal;
      for (int c = 0; c < 8; ++c) load[nodes[c]] += point.shape[c] * pull;
    }
    add_to_rows(upwind, nodes, matrix);
  }
}

void Openings::add_tangential_penalty(const VectorField& velocity, float factor, VectorField& result) const {
  for (const TangentialPenalty& penalty : tangential_) {
    const CellNodes& nodes = domain_.mesh.cells[penalty.cell];
    for (int i = 0; i < 8; ++i) {
      Float4 sum{};
      for (int j = 0; j < 8; ++j) sum += penalty.matrix[8 * i + j] * velocity[nodes[j]];
      result[nodes[i]] += factor * (sum - dot3(sum, penalty.normal) * penalty.normal);
    }
  }
}

std::vector<double> Openings::subtract_outflow(const VectorField& velocity, ScalarField& balance) const {
  std::vector<double> outflows(surfaces_.size());
  for (std::size_t k = 0; k < surfaces_.size(); ++k) {
    const Surface& surface = surfaces_[k];
    if (surface.condition->kind == Kind::closed) continue;
    const float* speed = surface.speeds.data();
    for (const OpeningCell& cell : *surface.cells) {
      const CellNodes& nodes = domain_.mesh.cells[cell.cell];
      std::array<float, 8> leaving{};
      for (const BoundaryPoint& point : cell.points) {
        const Float4 through = surface.condition->kind == Kind::flow ? *speed++ * surface.normal
                                                                     : point.value_of(velocity.data(), nodes);
        const float flow = point.weight * dot3(through, point.normal);
        for (int c = 0; c < 8; ++c) leaving[c] += flow * point.shape[c];
      }
      for (int c = 0; c < 8; ++c) {
        if (nodes[c] >= domain_.owned_nodes) continue;
        balance[nodes[c]] -= leaving[c];
        outflows[k] += leaving[c];
      }
    }
  }
  ranks::sum(outflows.data(), outflows.size());
  return outflows;
}

void Openings::add_areas(int opening, double factor, ScalarField& values) const {
  for (const auto& [node, area] : surfaces_[opening].node_areas) values[node] += factor * area;
}

std::vector<double> Openings::integrals(const ScalarField& field) const {
  std::vector<double> sums(surfaces_.size());
  for (std::size_t k = 0; k < surfaces_.size(); ++k) {
    for (const auto& [node, area] : surfaces_[k].node_areas) sums[k] += area * field[node];
  }
  ranks::sum(sums.data(), sums.size());
  return sums;
}

double Openings::kinetic_outflow(const VectorField& velocity) const {
  double sum = 0;
  for (const Surface& surface : surfaces_) {
    for (const OpeningCell& cell : *surface.cells) {
      if (!domain_.owns_cell(cell.cell)) continue;
      for (const BoundaryPoint& point : cell.points) {
        const Float4 u = point.value_of(velocity.data(), domain_.mesh.cells[cell.cell]);
        sum += 0.5 * point.weight * dot3(u, u) * dot3(u, point.normal);
      }
    }
  }
  return ranks::sum(sum);
}

}  // namespace vibflow
