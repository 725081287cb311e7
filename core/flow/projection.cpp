#include "core/flow/projection.hpp"

#include <numeric>

#include "core/base/errors.hpp"
#include "core/linalg/ranks.hpp"

namespace vibflow {

namespace {

VIBFLOW_KERNEL void gradient_rows(const Operators& operators, const double* field,
                                  Float4* __restrict gradient, Range rows) {
  for (int row = rows.begin; row < rows.end; ++row) {
    Float4 sums[2] = {};
    const double own = field[row];
    operators.gradient.for_entries(row, [&](int column, const Packed3& value) {
      sums[0] += load4(value.data()) * static_cast<float>(field[column] - own);
      std::swap(sums[0], sums[1]);
    });
    gradient[row] = (sums[0] + sums[1]) * Float4{1, 1, 1, 0} / operators.lumped_mass[row];
  }
}

VIBFLOW_KERNEL void add_inflow_rows(const Operators& operators, const Float4* velocity,
                                    double* __restrict balance, Range rows) {
  for (int row = rows.begin; row < rows.end; ++row) {
    Float4 sums[2] = {};
    operators.divergence.for_entries(row, [&](int column, const Packed3& value) {
      sums[0] += load4(value.data()) * velocity[column];
      std::swap(sums[0], sums[1]);
    });
    balance[row] += sum3(sums[0] + sums[1]);
  }
}

}  // namespace

Projection::Projection(const Operators& operators, const Openings& openings, const OutletCircuits& circuits,
                       const FlowProblem& problem, const Halo& halo, Workers& workers)
    : operators_(operators),
      openings_(openings),
      circuits_(circuits),
      halo_(halo),
      algebra_{workers, halo.owned()},
      solver_(operators.laplacian, operators.domain, halo, workers),
      unit_fields_(problem.openings.size()),
      response_(problem.openings.size(), std::vector<double>(problem.openings.size())),
      swelling_(halo.local()),
      balance_(halo.local()),
      product_(halo.local()),
      transported_(halo.local()) {
  for (std::size_t k = 0; k < problem.openings.size(); ++k) {
    if (holds_pressure(problem.openings[k])) held_.push_back(static_cast<int>(k));
  }
  std::copy(operators.lumped_mass.begin(), operators.lumped_mass.end(), swelling_.data());
  solver_.solve(swelling_, 0.1 * algebra_.norm(swelling_));
  algebra_.scale(1 / driven_outflow(swelling_), swelling_, swelling_);
  for (const int l : held_) {
    if (!circuits.can_change(l)) continue;
    ScalarField& field = unit_fields_[l] = ScalarField(halo.local());
    openings.add_areas(l, pressure_penalty, field);
    // Levels are a hundred times the differences that drive the flow, so these fields need many digits.
    if (!solver_.solve(field, 1e-10 * algebra_.norm(field)).converged) {
      throw SolverError("The pressure equation cannot be solved on this grid. Try another voxel size.");
    }
    const std::vector<double> integrals = openings.integrals(field);
    for (const int k : held_)
      response_[k][l] = pressure_penalty * (integrals[k] - (k == l ? openings.area(k) : 0));
  }
}

KrylovResult Projection::solve_pressure(const Inputs& inputs, FlowState& state) {
  const auto tau = static_cast<float>(inputs.stabilisation);
  Workers& workers = algebra_.workers;
  workers.for_each(halo_.local(), [&](int node) {
    transported_[node] = inputs.predicted[node] + tau * inputs.pressure_gradient[node];
  });
  solver_.multiply(state.pressure, balance_);
  for (const int k : held_) openings_.add_areas(k, -pressure_penalty * state.openings[k].level, balance_);
  workers.for_shares(halo_.owned(), [&](Range rows) {
    for (int row = rows.begin; row < rows.end; ++row) balance_[row] *= -tau;
    add_inflow_rows(operators_, transported_.data(), balance_.data(), rows);
  });
  const std::vector<double> outflows = openings_.subtract_outflow(inputs.predicted, balance_);
  const KrylovResult result = solve_increment(inputs, state.last_increment);

  const std::vector<double> before = openings_.integrals(state.pressure),
                            added = openings_.integrals(state.last_increment);
  const std::vector<OpeningState> old = state.openings;
  for (std::size_t k = 0; k < old.size(); ++k) state.openings[k].outflow = outflows[k];
  for (const int k : held_) {
    state.openings[k].outflow +=
        pressure_penalty * (tau * (before[k] - openings_.area(k) * old[k].level) + inputs.step * added[k]);
  }
  std::vector<std::vector<double>> response = response_;
  for (std::vector<double>& row : response) {
    for (double& entry : row) entry *= inputs.step;
  }
  circuits_.solve(inputs.time, inputs.circuit_stencil, inputs.frozen_circuits, response, state.openings);

  algebra_.combine(1, state.pressure, 1, state.last_increment, state.pressure);
  for (const int k : held_) add_unit_field(k, state.openings[k].level - old[k].level, state.pressure);
  halo_.update(state.pressure);
  return result;
}

/// Starts from the best multiple of the last increment.
KrylovResult Projection::solve_increment(const Inputs& inputs, ScalarField& increment) {
  const double tolerance = std::max(inputs.reduction * algebra_.norm(balance_), inputs.floor) / inputs.step;
  const double surplus = ranks::sum(algebra_.workers.sum(halo_.owned(), [&](Range rows) {
    return std::accumulate(&balance_[rows.begin], &balance_[rows.end], 0.0);
  }));
  solver_.multiply(increment, product_);
  const double energy = algebra_.dot(increment, product_);
  const double multiple = energy > 0 ? algebra_.dot(increment, balance_) / (energy * inputs.step) : 0;
  algebra_.combine(1 / inputs.step, balance_, -multiple, product_, balance_);
  const KrylovResult result = solver_.solve(balance_, tolerance);
  algebra_.combine(multiple, increment, 1, balance_, increment);
  // The sum of what the solve left would show as lost blood, which a Windkessel turns into an error of
  // pressure.
  algebra_.combine(1, increment, surplus / inputs.step - driven_outflow(increment), swelling_, increment);
  return result;
}

double Projection::driven_outflow(const ScalarField& increment) const {
  const std::vector<double> integrals = openings_.integrals(increment);
  double sum = 0;
  for (const int k : held_) sum += pressure_penalty * integrals[k];
  return sum;
}

void Projection::add_unit_field(int opening, double rise, ScalarField& pressure) const {
  if (circuits_.can_change(opening) && rise != 0)
    algebra_.combine(1, pressure, rise, unit_fields_[opening], pressure);
}

void Projection::spread_levels(FlowState& state) const {
  algebra_.zero(state.pressure);
  for (const int k : held_) add_unit_field(k, state.openings[k].level, state.pressure);
  halo_.update(state.pressure);
}

void Projection::nodal_gradient(const ScalarField& field, VectorField& gradient) const {
  algebra_.workers.for_shares(
      halo_.owned(), [&](Range rows) { gradient_rows(operators_, field.data(), gradient.data(), rows); });
  halo_.update(gradient);
}

}  // namespace vibflow
