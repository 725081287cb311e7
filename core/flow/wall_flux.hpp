#pragma once

#include "core/flow/flow_solver.hpp"

namespace vibflow {

/// The force on the sharp wall, gathered at the nodes.
///
/// How the wall happens to cut each voxel shows in the nodes' values, by a few percent. Sharing with
/// neighbours removes that, but also flattens real peaks, such as a bifurcation's. So what a second sharing
/// would take away is given back (Tukey's twicing) where it is too large to be the grid's noise.
class WallFlux {
 public:
  WallFlux(FlowSolver& solver, Workers& workers);

  /// The fourth lane holds the area that the force is on. Collective.
  VectorField find();

 private:
  FlowSolver& solver_;
  Workers& workers_;
  std::vector<int> wall_nodes_;  ///< The owned ones.
};

}  // namespace vibflow
