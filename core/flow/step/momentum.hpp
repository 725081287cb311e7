#pragma once

#include "core/base/timing.hpp"
#include "core/flow/openings/openings.hpp"
#include "core/flow/step/momentum_assembly.hpp"
#include "core/linalg/solvers/halo.hpp"
#include "core/linalg/solvers/krylov.hpp"
#include "core/linalg/stencil/dilu.hpp"

namespace vibflow {

class WallModel;

/// The predictor. Its residual is exact, and found without a matrix. The correction to the convecting
/// velocity comes from one rounded matrix for all three components, which may be that of an earlier pass.
class Momentum {
 public:
  Momentum(const Operators& operators, Openings& openings, const Halo& halo, Workers& workers,
           Scratch& scratch, Timing& timing);

  struct Inputs {
    const FlowState& state;
    TimeStencil stencil;
    const VectorField& convecting;
    const VectorField& pressure_gradient;  ///< At the nodes, less any other lumped force per unit mass.
    const VectorField* body_force;         ///< Per unit mass, or null.
    const std::vector<float>& viscosity;   ///< Per cell, over its size.
    const WallModel* wall_model;           ///< Or null.
    PerLevel<float> ghost_viscosity;
    bool renews_matrix;  ///< The first call must.
    double reduction;    ///< Of the residual.
    double floor;        ///< A residual that is small enough in any case.
  };

  /// Replaces `predicted`, at all local nodes. Its old memory serves the solve.
  KrylovResult predict(const Inputs& inputs, VectorField& predicted);

 private:
  MomentumTerms terms_of(const Inputs& inputs) const;
  /// What the convecting velocity leaves of the equations.
  void find_residual(const Inputs& inputs, VectorField& residual);

  const Operators& operators_;
  Openings& openings_;
  const Halo& halo_;
  Workers& workers_;
  Scratch& scratch_;
  Timing& timing_;
  std::vector<CellTerm> surface_terms_;
  MomentumAssembly assembly_;
  DiagonalIlu preconditioner_;
  KrylovSolver<Float4> krylov_;
};

}  // namespace vibflow
