#pragma once

#include "core/flow/flow_state.hpp"
#include "core/flow/opening_surface.hpp"

namespace vibflow {

/// What keeps inflow in shape where only a pressure is given: it enters along the normal, with about the
/// profile that it would have after a long pipe.
class PressureInlet {
 public:
  PressureInlet(const Domain& domain, OpeningSurface& surface, const Vessel& vessel,
                const FlowProblem& problem, int opening);

  /// Advances the long pipe's profile by a step. `inertia` is 1 / (viscosity * step).
  void develop(FlowState& state, double inertia);
  /// Collective.
  void add_momentum_terms(const VectorField& advecting, const std::vector<float>& viscosity,
                          std::vector<CellTerm>& terms, VectorField& load);
  void add_tangential_penalty(const VectorField& velocity, float factor, VectorField& result) const;

 private:
  void guide(const VectorField& advecting, std::vector<CellTerm>& terms, VectorField& load) const;

  const Domain& domain_;
  OpeningSurface& surface_;
  int opening_;
  double band_share_;
  std::vector<CellMatrix<float>> tangential_;  ///< By cell of the surface.
};

}  // namespace vibflow
