#pragma once

#include "core/flow/step/correction.hpp"
#include "core/flow/step/momentum.hpp"
#include "core/flow/step/projection.hpp"
#include "core/flow/step/viscosity.hpp"
#include "core/flow/wall/immersed_wall.hpp"

namespace vibflow {

enum class StepKind {
  settle,  ///< First order, with the clock and the Windkessels' capacitors held: fits the start to time zero.
  steady,  ///< First order in pseudo time. Its length is that on level 0, and halves with each level.
  standard,  ///< Second order, in passes until velocity and pressure nearly satisfy the equations together.
  reference  ///< The same, to tolerances that leave only the error of the differences in time.
};

struct StepResult {
  bool ok = true;  ///< If not, the state is spoilt and must be restored.
  bool second_order = false;
  double change = 0;  ///< Of the velocity, relative to its size.
  /// Likewise: the estimated error that steps of this length cause, and what the passes left beyond their
  /// tolerance.
  double error = 0;
  int passes = 0;
  double top_speed = 0;  ///< In m/s.
  Vec3 top_speed_at;
  double top_rate = 0;  ///< The most voxels that blood crosses in a second.
  int momentum_iterations = 0;
  int pressure_iterations = 0;
};

/// Backward differences in time on a Domain, for either wall. Each step is solved by passes of the
/// incremental pressure-correction scheme. The caller owns the time loop. All that is not const is
/// collective. The arguments must outlive the solver, but for the boundary.
class FlowSolver {
 public:
  FlowSolver(const Domain& domain, const GridBoundary& boundary, const Vessel& vessel,
             const FlowProblem& problem, Workers& workers, Timing& timing, const Scheme& scheme = {});

  /// From rest to the potential flow that the openings have at time zero.
  void start(double step);
  /// From a state that was set from outside, such as another grid's flow: makes its velocity free of
  /// divergence on this grid. The pressure of another shape would give the blood a blow, and is not kept.
  StepResult start_from_state(double step, bool keeps_pressure = true);
  /// `shortening` is the step over the default's, where that is under 1. The tolerances shrink with it, so
  /// that the whole error falls at second order.
  StepResult step(double step, StepKind kind, double shortening = 1);
  /// A force per unit mass at the nodes, as at the end of the next step. It must outlive its use.
  void set_body_force(const VectorField* force) { body_force_ = force; }

  /// Makes the steps from now on a large-eddy simulation, or not.
  void model_eddies(bool wanted) { models_eddies_ = wanted; }
  bool models_eddies() const { return models_eddies_; }
  /// The cells in which such a simulation follows the law of the wall.
  void set_wall_layer(std::vector<WallLayerCell> cells) { viscosity_.set_wall_layer(std::move(cells)); }
  /// As Viscosity::modelled_energy, of the last step.
  double modelled_energy() const { return viscosity_.modelled_energy(); }

  const FlowState& state() const { return state_; }
  FlowState& state() { return state_; }
  /// After the state's owned values were changed from outside, brings all that follows from them up to date.
  void follow_state();
  /// Frees the memory that only steps need. The state can still be read, but not changed.
  void finish();

  const Scales& scales() const { return scales_; }
  const Operators& operators() const { return operators_; }
  const Halo& halo() const { return halo_; }
  Scratch& scratch() { return scratch_; }
  bool has_immersed_wall() const { return immersed_wall_ != nullptr; }
  const Openings& openings() const { return openings_; }
  const Viscosity& viscosity() const { return viscosity_; }
  /// The velocity that met the wall condition in the last step, before the pressure corrected it.
  const VectorField& predicted_velocity() const { return predicted_; }

 private:
  /// How one step is solved.
  struct Step {
    TimeStencil stencil;
    bool holds_circuits = false;
    double momentum_tolerance = 0, pressure_tolerance = 0;
    double coupling_tolerance = HUGE_VAL;
    int most_passes = 1;
    bool follows_eddies = false;
  };

  double finest_size() const { return level_size(domain_.mesh.lattice.levels - 1); }
  void use_local_steps(bool wanted);
  Step plan_step(double length, StepKind kind, double shortening) const;
  VectorField extrapolated_velocity(const TimeStencil& stencil);
  const VectorField& convecting(const VectorField& guess) const {
    return guess.size() > 0 ? guess : state_.velocity;
  }
  /// Replaces the guess of the velocity with the corrected one. An empty guess stands for the last step's.
  VelocityNorms take_pass(const Step& step, bool renews_matrix, VectorField& velocity, StepResult& result);
  KrylovResult predict_velocity(const Step& step, const VectorField& convecting, bool renews_matrix);
  void enforce_wall(const TimeStencil& stencil, double decay);
  KrylovResult solve_pressure(const Step& step);
  VelocityNorms correct_velocity(const TimeStencil& stencil, VectorField& velocity, StepResult& result);

  const Domain& domain_;
  const FlowProblem& problem_;
  Workers& workers_;
  Timing& timing_;
  bool steady_, models_eddies_;
  Scales scales_;
  double typical_speed_;
  Halo halo_;
  Scratch scratch_;
  Operators operators_;
  Openings openings_;
  OutletCircuits circuits_;
  Viscosity viscosity_;
  std::optional<Projection> projection_;
  std::optional<Momentum> momentum_;
  std::unique_ptr<ImmersedWall> immersed_wall_;
  FlowState state_;
  const VectorField* body_force_ = nullptr;
  VectorField predicted_, pressure_gradient_;
  NodeVector<float> pressure_laplacian_;
};

}  // namespace vibflow
