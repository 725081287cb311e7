#pragma once

#include <vector>

#include "core/geometry/vessel.hpp"

namespace vibflow {

/// A stretch of a vessel between forks, reduced to what sets its pressure drop.
struct Branch {
  int parent = -1;   ///< Comes earlier in the tree; -1 at the root opening.
  int opening = -1;  ///< The vessel's opening at its far end, if it has no children.
  double length = 0;
  double length_over_area = 0;          ///< Times density: the inertance.
  double length_over_area_squared = 0;  ///< Times 8 pi viscosity: Poiseuille's resistance.
  /// (1 / narrowest area - 1 / widest area after it)^2. Times half the density and the flow squared: the
  /// Borda-Carnot loss of a jet.
  double expansion = 0;
};

/// The branches that lead from one opening to all others of its lumen. The sections are the lines of equal
/// distance over the wall from that opening, so no centreline is needed.
std::vector<Branch> find_branches(const Vessel& vessel, int root);

}  // namespace vibflow
