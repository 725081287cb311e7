#include "core/flow/flow_solver.hpp"

#include <utility>

#include "core/flow/step/correction.hpp"
#include "core/grid/markers.hpp"
#include "core/parallel/ranks.hpp"

namespace vibflow {

namespace {

/// What these leave counts in the step's error.
constexpr int most_passes = 20, most_reference_passes = 100;
/// Of the velocity: the roundings of single precision that a pass makes.
constexpr double rounding = 2e-6;

bool is_in_time(StepKind kind) {
  return kind == StepKind::standard || kind == StepKind::reference;
}

}  // namespace

FlowSolver::FlowSolver(const Domain& domain, const GridBoundary& boundary, const Vessel& vessel,
                       const FlowProblem& problem, Workers& workers, Timing& timing, const Scheme& scheme)
    : domain_(domain),
      problem_(problem),
      workers_(workers),
      timing_(timing),
      steady_(problem.time.mode == TimeMode::steady),
      models_eddies_(problem.time.turbulence == Turbulence::les),
      scales_(scales_for(problem, domain.mesh.lattice.spacing)),
      typical_speed_(typical_speed(vessel, problem) / scales_.voxel),
      halo_(domain),
      scratch_(halo_.local()),
      operators_(domain, boundary, halo_, problem.openings, workers, scheme,
                 find_screen_cells(domain, boundary, vessel, problem, scales_)),
      openings_(operators_, vessel, problem, scales_, workers),
      circuits_(vessel, problem, scales_),
      viscosity_(operators_, problem.blood, scales_, halo_, workers),
      predicted_(halo_.local()),
      pressure_gradient_(halo_.local()),
      pressure_laplacian_(halo_.owned()) {
  operators_.use_local_steps(steady_ && halo_.has_levels());
  projection_.emplace(operators_, openings_, circuits_, problem, halo_, workers, scratch_);
  FlowState::for_fields(
      state_, [&](const char*, auto& field) { field = std::decay_t<decltype(field)>(halo_.local()); });
  state_.openings = circuits_.starting_states();
  state_.duct_flows.resize(state_.openings.size());
  if (problem.grid.wall == WallMethod::diffuse) {
    const double offset = problem.grid.marker_offset.value_or(default_marker_offset);
    immersed_wall_ = std::make_unique<ImmersedWall>(
        domain, boundary, place_markers(vessel, domain.mesh.lattice, offset), halo_, workers);
    state_.wall_acceleration = VectorField(halo_.local());
  }
}

void FlowSolver::start(double step) {
  const Step first = plan_step(step, StepKind::settle, 1);
  openings_.prescribe(0);
  solve_pressure(first);
  StepResult ignored;
  correct_velocity(first.stencil, state_.velocity, ignored);
  // That pressure was the blow that set the blood moving. Only the levels that openings set themselves stay.
  circuits_.forget_impulse(state_.openings);
  projection_->spread_levels(state_);
  follow_state();
}

StepResult FlowSolver::start_from_state(double step, bool keeps_pressure) {
  const Step first = plan_step(step, StepKind::settle, 1);
  if (!keeps_pressure) projection_->spread_levels(state_);
  follow_state();
  openings_.prescribe(0);
  const std::vector<OpeningState> openings = state_.openings;
  ScalarField pressure(halo_.local());
  pressure.assign(state_.pressure);
  predicted_.assign(state_.velocity);
  StepResult result{.ok = solve_pressure(first).converged};
  correct_velocity(first.stencil, state_.velocity, result);
  // As in a start from rest, that increment was a blow and no pressure.
  for (std::size_t k = 0; k < openings.size(); ++k)
    state_.openings[k] = {openings[k].level, state_.openings[k].outflow, openings[k].circuit};
  state_.pressure.assign(pressure);
  state_.last_increment.clear();
  follow_state();
  return result;
}

void FlowSolver::use_local_steps(bool wanted) {
  if (wanted == operators_.has_local_steps) return;
  const TimedPhase phase(timing_, "setup");
  operators_.use_local_steps(wanted);
  projection_.emplace(operators_, openings_, circuits_, problem_, halo_, workers_, scratch_);
  follow_state();
}

FlowSolver::Step FlowSolver::plan_step(double length, StepKind kind, double shortening) const {
  const Scheme& scheme = operators_.scheme;
  if (!is_in_time(kind)) {
    const bool settles = kind == StepKind::settle;
    return {TimeStencil::backward(length, 0), settles && !steady_, scheme.marching_tolerance,
            settles ? scheme.starting_tolerance : scheme.marching_tolerance};
  }
  const bool is_reference = kind == StepKind::reference;
  const double share = std::min(shortening, 1.0) * (is_reference ? scheme.reference_tightening : 1);
  return {TimeStencil::backward(length, state_.last_step),
          false,
          share * scheme.momentum_tolerance,
          share * (immersed_wall_ ? scheme.diffuse_pressure_tolerance : scheme.pressure_tolerance),
          std::max(share * share * scheme.coupling_tolerance, rounding),
          is_reference ? most_reference_passes : most_passes,
          models_eddies_};
}

StepResult FlowSolver::step(double length, StepKind kind, double shortening) {
  use_local_steps(steady_ && halo_.has_levels() && !is_in_time(kind));
  const Step step = plan_step(length, kind, shortening);
  if (kind != StepKind::settle) state_.time += length;
  state_.last_step = is_in_time(kind) ? length : 0;
  openings_.prescribe(state_.time);
  const std::vector<OpeningState> circuits = state_.openings;
  const std::vector<DuctFlow> duct_flows = state_.duct_flows;
  // Memory is fullest in the momentum solve, where a step of first order needs only the last velocity.
  VectorField velocity;
  if (step.stencil.extrapolation > 0) {
    velocity = extrapolated_velocity(step.stencil);
  } else {
    state_.earlier_velocity = {};
  }
  if (const TimedPhase phase(timing_, "momentum_assembly"); models_eddies_) {
    viscosity_.model_eddies(convecting(velocity));
  } else {
    viscosity_.drop_eddies();
  }

  StepResult result{.second_order = step.stencil.extrapolation > 0};
  VelocityNorms norms;
  const auto relative = [&](double square) { return norms.size == 0 ? 0 : std::sqrt(square / norms.size); };
  double moved = HUGE_VAL;  // The velocity, since the momentum matrix was made.
  double first_residual = 0;
  const auto is_solved = [&] {
    // Else a flow that is nearly still would be stirred by as much as the tolerance.
    const double by_change =
        std::max(operators_.scheme.coupling_reduction * relative(norms.change), 10 * rounding);
    return relative(norms.residual) <= std::min(step.coupling_tolerance, by_change);
  };
  do {
    // These follow from their own past in each pass. The pressure and the levels go on from the last one.
    state_.duct_flows = duct_flows;
    for (std::size_t k = 0; k < circuits.size(); ++k) state_.openings[k].circuit = circuits[k].circuit;
    const bool renews_matrix = moved > operators_.scheme.matrix_renewal;
    norms = take_pass(step, renews_matrix, velocity, result);
    moved = (renews_matrix ? 0 : moved) + relative(norms.residual);
    if (result.passes == 1) first_residual = norms.residual;
  } while (result.ok && !is_solved() && result.passes < step.most_passes);
  std::swap(state_.earlier_velocity, state_.velocity);
  std::swap(state_.velocity, velocity);

  result.change = relative(norms.change);
  // BDF2 errs by a third of the step squared times the third derivative, and that adds up to as much of the
  // second.
  const double ratio = step.stencil.extrapolation;
  result.error = relative(norms.curvature) * 2 * ratio / (3 * (1 + ratio)) +
                 std::max(0.0, relative(norms.residual) - step.coupling_tolerance);
  const bool diverges =
      norms.residual > first_residual && relative(norms.residual) > operators_.scheme.coupling_tolerance;
  result.ok = result.ok && !diverges && std::isfinite(result.change);
  return result;
}

VectorField FlowSolver::extrapolated_velocity(const TimeStencil& stencil) {
  const TimedPhase phase(timing_, "momentum_assembly");
  VectorField velocity = scratch_.lend<Float4>();
  workers_.for_each(halo_.local(),
                    [share = static_cast<float>(stencil.extrapolation), next = velocity.data(),
                     last = state_.velocity.data(), earlier = state_.velocity_before().data()](int node) {
                      next[node] = last[node] + share * (last[node] - earlier[node]);
                    });
  return velocity;
}

VelocityNorms FlowSolver::take_pass(const Step& step, bool renews_matrix, VectorField& velocity,
                                    StepResult& result) {
  openings_.develop_inflow(state_, convecting(velocity), steady_ ? TimeStencil{} : step.stencil,
                           viscosity_.at_high_shear());
  ++result.passes;
  const KrylovResult momentum = predict_velocity(step, convecting(velocity), renews_matrix);
  result.momentum_iterations += momentum.iterations;
  result.ok = momentum.converged;
  if (result.ok) {
    enforce_wall(step.stencil, result.passes == 1 ? operators_.scheme.wall_force_decay : 0);
    const KrylovResult pressure = solve_pressure(step);
    result.pressure_iterations += pressure.iterations;
    result.ok = pressure.converged;
  }
  if (velocity.size() == 0) velocity = extrapolated_velocity(step.stencil);
  return momentum.converged ? correct_velocity(step.stencil, velocity, result) : VelocityNorms{};
}

void FlowSolver::finish() {
  momentum_.reset();
  projection_.reset();
  pressure_gradient_ = {};
  scratch_.release();
}

void FlowSolver::follow_state() {
  FlowState::for_fields(state_, [&](const char*, auto& field) { halo_.update(field); });
  projection_->find_derivatives(state_, pressure_gradient_, pressure_laplacian_);
}

KrylovResult FlowSolver::predict_velocity(const Step& step, const VectorField& convecting,
                                          bool renews_matrix) {
  const Scheme& scheme = operators_.scheme;
  const VectorField& load = viscosity_.update(convecting, pressure_gradient_);
  PerLevel<float> ghost{};
  for (int level = 0; level < most_levels; ++level) {
    ghost[level] =
        static_cast<float>(scheme.viscous_ghost_penalty * viscosity_.at_high_shear() / level_size(level) +
                           scheme.convective_ghost_penalty * typical_speed_);
  }
  // A residual that would move the velocity by a few roundings of single precision.
  const double floor =
      1e-7 * typical_speed_ * step.stencil.now * finest_size() * std::sqrt(domain_.total_nodes);
  if (!momentum_) momentum_.emplace(operators_, openings_, halo_, workers_, scratch_, timing_);
  return momentum_->predict({state_, step.stencil, convecting, load, body_force_, viscosity_.by_cell(),
                             viscosity_.wall_model(), ghost, renews_matrix, step.momentum_tolerance, floor},
                            predicted_);
}

void FlowSolver::enforce_wall(const TimeStencil& stencil, double decay) {
  if (!immersed_wall_) return;
  const TimedPhase phase(timing_, "immersed_wall");
  immersed_wall_->enforce(predicted_, static_cast<float>(stencil.now), static_cast<float>(decay),
                          state_.wall_acceleration);
}

KrylovResult FlowSolver::solve_pressure(const Step& step) {
  const TimedPhase phase(timing_, "pressure");
  const Scheme& scheme = operators_.scheme;
  const double duration = 1 / step.stencil.now,
               longest = step.follows_eddies ? scheme.eddy_stabilisation * duration : duration;
  // A steady result is the same for all steps that are longer than these times.
  PerLevel<double> stabilisation{};
  for (int level = 0; level < most_levels; ++level) {
    const double size = level_size(level);
    const double rate = (scheme.stabilisation_convection * typical_speed_ +
                         scheme.stabilisation_diffusion * viscosity_.at_high_shear() / size) /
                        size;
    stabilisation[level] = static_cast<float>(std::min(1 / rate, longest * operators_.step_share(level)));
  }
  return projection_->solve_pressure(
      {predicted_, pressure_gradient_, pressure_laplacian_, state_.time, duration, stabilisation,
       steady_ ? TimeStencil{} : step.stencil, step.holds_circuits, step.pressure_tolerance,
       2e-8 * typical_speed_ * std::pow(finest_size(), 2) * std::sqrt(domain_.total_nodes)},
      state_);
}

VelocityNorms FlowSolver::correct_velocity(const TimeStencil& stencil, VectorField& velocity,
                                           StepResult& result) {
  const TimedPhase phase(timing_, "correction");
  VectorField gradient = scratch_.lend<Float4>();
  projection_->find_derivatives(state_, gradient, pressure_laplacian_);
  for (const auto& [node, mobility] : operators_.mobilities)
    pressure_gradient_[node] = gradient[node] - mobility * (gradient[node] - pressure_gradient_[node]);
  const Correction correction{
      predicted_, state_, stencil, gradient, pressure_gradient_, operators_.lumped_mass};
  std::vector<VelocityNorms> parts(workers_.pieces());
  workers_.run_pieces([&](int piece) {
    domain_.for_levels(workers_.piece(halo_.local(), piece), [&](Range nodes, int level) {
      parts[piece].add(correct(correction, nodes, level, operators_.step_share(level), velocity));
    });
  });
  std::swap(gradient, pressure_gradient_);
  // To the last bit, as a run that is resumed has them.
  if (halo_.has_levels()) halo_.update(velocity);

  VelocityNorms own;
  for (const VelocityNorms& part : parts) own.add(part);
  const Vec3 at = domain_.mesh.lattice.position(domain_.mesh.nodes[own.top_node]);
  const std::vector<double> all = ranks::gather(std::vector<double>{
      own.size, own.change, own.curvature, own.residual, own.top, at.x, at.y, at.z, own.top_rate});
  VelocityNorms whole;  // Its top node is the place of that node's position in `all`.
  for (int n = 0; n < static_cast<int>(all.size()); n += 9)
    whole.add({all[n], all[n + 1], all[n + 2], all[n + 3], static_cast<float>(all[n + 4]), n + 5,
               static_cast<float>(all[n + 8])});
  result.top_speed = std::sqrt(whole.top) * scales_.voxel;
  result.top_rate = std::sqrt(whole.top_rate);
  result.top_speed_at = {all[whole.top_node], all[whole.top_node + 1], all[whole.top_node + 2]};
  return whole;
}

}  // namespace vibflow
