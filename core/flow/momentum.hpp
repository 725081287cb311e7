#pragma once

#include "core/base/timing.hpp"
#include "core/flow/openings.hpp"
#include "core/linalg/dilu.hpp"
#include "core/linalg/halo.hpp"
#include "core/linalg/krylov.hpp"

namespace vibflow {

/// The predictor: one matrix for all three components, with convection by the extrapolated velocity.
class Momentum {
 public:
  Momentum(const Operators& operators, Openings& openings, const Halo& halo, Workers& workers,
           Timing& timing);

  struct Inputs {
    const FlowState& state;
    TimeStencil stencil;
    const VectorField& pressure_gradient;  ///< At the nodes, less any other force per unit mass.
    const std::vector<float>& viscosity;   ///< Per cell.
    float ghost_viscosity;
    double reduction;  ///< Of the residual.
    double floor;      ///< A residual that is small enough in any case.
  };

  /// Sets `predicted` at all local nodes.
  KrylovResult predict(const Inputs& inputs, VectorField& predicted);

 private:
  void assemble(const Inputs& inputs, const VectorField& advecting);
  void multiply(VectorField& in, VectorField& out) const;

  const Operators& operators_;
  Openings& openings_;
  const Halo& halo_;
  Workers& workers_;
  Timing& timing_;
  std::vector<std::vector<int>> cells_of_worker_;
  ScalarMatrix matrix_;
  DiagonalIlu preconditioner_;
  VectorField history_, residual_;
  VectorField damping_;  ///< Per node and axis: the weight of its second difference.
  KrylovSolver<Float4> krylov_;
};

}  // namespace vibflow
