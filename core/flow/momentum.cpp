#include "core/flow/momentum.hpp"

#include "core/flow/momentum_assembly.hpp"

namespace vibflow {

namespace {

VIBFLOW_KERNEL void multiply_rows(const ScalarMatrix& matrix, const Float4* x, Float4* __restrict result,
                                  Range rows) {
  for (int row = rows.begin; row < rows.end; ++row) result[row] = row_product(matrix, row, x);
}

VIBFLOW_KERNEL void add_residual(const Operators& operators, const ScalarMatrix& matrix,
                                 const Float4* history, const Float4* guess, const Float4* gradient,
                                 Float4* __restrict residual, Range rows) {
  for (int row = rows.begin; row < rows.end; ++row) {
    residual[row] += row_product(operators.mass, row, history) - row_product(matrix, row, guess) -
                     operators.lumped_mass[row] * gradient[row];
  }
}

}  // namespace

Momentum::Momentum(const Operators& operators, Openings& openings, const Halo& halo, Workers& workers,
                   Timing& timing)
    : operators_(operators),
      openings_(openings),
      halo_(halo),
      workers_(workers),
      timing_(timing),
      cells_of_worker_(workers.count()),
      matrix_(operators.pattern, std::vector<bool>(halo.owned(), true), {}),
      preconditioner_(matrix_, halo.local(), workers),
      history_(halo.local()),
      residual_(halo.local()),
      damping_(halo.local()),
      krylov_(
          KrylovMethod::gmres, {workers, halo.owned()}, halo.local(),
          [this](auto& in, auto& out) { multiply(in, out); },
          [this](auto& in, auto& out) { preconditioner_.apply(in, out); }) {
  workers.run([&](int worker) {
    const Range rows = workers.share(halo.owned(), worker);
    for (int cell = 0; cell < operators.domain.local_cells(); ++cell) {
      if (touches(operators.domain.mesh.cells[cell], rows)) cells_of_worker_[worker].push_back(cell);
    }
  });
}

KrylovResult Momentum::predict(const Inputs& inputs, VectorField& predicted) {
  const FlowState& state = inputs.state;
  const auto last = static_cast<float>(inputs.stencil.last),
             earlier = static_cast<float>(inputs.stencil.earlier);
  const auto extrapolation = static_cast<float>(inputs.stencil.extrapolation);
  {
    const TimedPhase phase(timing_, "momentum_assembly");
    workers_.for_shares(halo_.local(), [&](Range nodes) {
      for (int node = nodes.begin; node < nodes.end; ++node) {
        const Float4 now = state.velocity[node], before = state.earlier_velocity[node];
        predicted[node] = now + extrapolation * (now - before);
        history_[node] = last * now - earlier * before + state.wall_acceleration[node];
        residual_[node] = Float4{};
      }
      set_damping(operators_.domain, predicted, nodes, damping_);
    });
    assemble(inputs, predicted);
  }
  const TimedPhase phase(timing_, "momentum_solve");
  const VectorAlgebra<Float4> algebra{workers_, halo_.owned()};
  preconditioner_.factor();
  const KrylovResult result =
      krylov_.solve(residual_, std::max(inputs.reduction * algebra.norm(residual_), inputs.floor));
  algebra.combine(1, predicted, 1, residual_, predicted);
  halo_.update(predicted);
  return result;
}

void Momentum::assemble(const Inputs& inputs, const VectorField& advecting) {
  workers_.run([&](int worker) {
    const Range rows = workers_.share(halo_.owned(), worker);
    start_rows(operators_, static_cast<float>(inputs.stencil.now), inputs.ghost_viscosity, damping_, rows,
               matrix_);
    add_cells(operators_, cells_of_worker_[worker], advecting, inputs.viscosity, rows, matrix_);
  });
  openings_.add_momentum_terms(inputs.state, advecting, inputs.viscosity, matrix_, residual_);
  openings_.add_tangential_penalty(advecting, -1, residual_);
  workers_.for_shares(halo_.owned(), [&](Range rows) {
    add_residual(operators_, matrix_, history_.data(), advecting.data(), inputs.pressure_gradient.data(),
                 residual_.data(), rows);
  });
}

void Momentum::multiply(VectorField& in, VectorField& out) const {
  halo_.update(in);
  workers_.for_shares(halo_.owned(),
                      [&](Range rows) { multiply_rows(matrix_, in.data(), out.data(), rows); });
  openings_.add_tangential_penalty(in, 1, out);
}

}  // namespace vibflow
