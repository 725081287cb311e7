#include "core/flow/step/momentum.hpp"

#include "core/flow/step/momentum_residual.hpp"
#include "core/flow/step/screen_drag.hpp"
#include "core/flow/wall/wall_model.hpp"

namespace vibflow {

Momentum::Momentum(const Operators& operators, Openings& openings, const Halo& halo, Workers& workers,
                   Scratch& scratch, Timing& timing)
    : operators_(operators),
      openings_(openings),
      halo_(halo),
      workers_(workers),
      scratch_(scratch),
      timing_(timing),
      assembly_(operators, workers),
      preconditioner_(assembly_.matrix(), finer_face, halo, workers, scratch),
      krylov_(KrylovMethod::gmres, {workers, halo.owned()}, scratch, [this](auto& in, auto& out) {
        preconditioner_.multiply(in, out, [this](const VectorField& x, VectorField& product) {
          openings_.add_tangential_penalty(x, 1, product);
        });
      }) {}

KrylovResult Momentum::predict(const Inputs& inputs, VectorField& predicted) {
  predicted = {};
  VectorField residual = scratch_.lend<Float4>();
  {
    const TimedPhase phase(timing_, "momentum_assembly");
    find_residual(inputs, residual);
    if (inputs.renews_matrix) {
      assembly_.assemble(terms_of(inputs), scratch_,
                         [&](int worker, Range rows) { preconditioner_.factor(worker, rows); });
      preconditioner_.finish_factors();
    }
  }
  const TimedPhase phase(timing_, "momentum_solve");
  preconditioner_.transform(residual);
  const KrylovResult result = krylov_.solve(residual, inputs.reduction, inputs.floor);
  predicted = scratch_.lend<Float4>();
  preconditioner_.add_solution(residual, inputs.convecting, predicted);
  halo_.update(predicted);
  return result;
}

MomentumTerms Momentum::terms_of(const Inputs& inputs) const {
  return {static_cast<float>(inputs.stencil.now), inputs.ghost_viscosity, inputs.convecting, inputs.viscosity,
          surface_terms_};
}

void Momentum::find_residual(const Inputs& inputs, VectorField& residual) {
  VectorField acceleration = scratch_.lend<Float4>();
  const FlowState& state = inputs.state;
  const auto start_residual = [&](Range nodes, int level) {
    const auto size = static_cast<float>(level_size(level)),
               now = size * static_cast<float>(inputs.stencil.now / operators_.step_share(level)),
               earlier = size * static_cast<float>(inputs.stencil.earlier);
    const Float4 *next = inputs.convecting.data(), *last = state.velocity.data(),
                 *before = state.velocity_before().data();
    Float4* rates = acceleration.data();
    // From differences, which lose no digits in a short step.
    for (int node = nodes.begin; node < nodes.end; ++node)
      rates[node] = now * (next[node] - last[node]) - earlier * (last[node] - before[node]);
    for (const VectorField* force : {&state.wall_acceleration, inputs.body_force}) {
      if (force == nullptr || force->size() == 0) continue;
      for (int node = nodes.begin; node < nodes.end; ++node) rates[node] -= size * (*force)[node];
    }
    const Float4* gradient = inputs.pressure_gradient.data();
    const float* volumes = operators_.lumped_mass.data();
    Float4* loads = residual.data();
    for (int row = nodes.begin, end = std::min(nodes.end, halo_.owned()); row < end; ++row)
      loads[row] = -size * volumes[row] * gradient[row];
  };
  workers_.for_pieces(halo_.local(),
                      [&](Range nodes) { operators_.domain.for_levels(nodes, start_residual); });
  surface_terms_.clear();
  openings_.add_momentum_terms(state, inputs.convecting, inputs.viscosity, surface_terms_, residual);
  openings_.add_tangential_penalty(inputs.convecting, -1, residual);
  add_screen_drag(operators_, inputs.convecting, inputs.stencil.now, surface_terms_, residual);
  if (inputs.wall_model != nullptr) inputs.wall_model->add_slip(inputs.viscosity, surface_terms_);
  subtract_momentum(operators_, terms_of(inputs), acceleration, workers_, residual);
  halo_.collect(residual, finer_face);
}

}  // namespace vibflow
