#pragma once

#include "core/linalg/halo.hpp"
#include "core/linalg/multigrid.hpp"
#include "core/linalg/poisson_matrix.hpp"

namespace vibflow {

/// Trilinear interpolation from a lattice three times as coarse. Like the fine grid, it has a copy of a node
/// for each separate piece of lumen round it. Each rank has its own copies too, so transfers need no
/// messages.
class CoarseSpace {
 public:
  explicit CoarseSpace(const Domain& domain);

  int size() const { return static_cast<int>(positions_.size()); }
  /// The Galerkin product of the interpolation and the matrix. Collective.
  DistributedRows coarsen(const PoissonMatrix& matrix, const Halo& halo, Workers& workers) const;

  void add_restriction(const float* fine, double* coarse, Range nodes) const;
  void add_interpolation(const double* coarse, float* fine, Range nodes) const;

 private:
  /// Consecutive nodes along x that have the same eight coarse nodes round them.
  struct Group {
    int first = 0;
    int count = 0;
    Index3 offset{};  ///< Of the first node from the coarse cell's lowest corner.
    std::array<int, 8> parents{};
  };

  std::pair<const Group*, const Group*> groups_starting_in(Range nodes) const;

  const Domain& domain_;
  std::vector<Group> groups_;
  std::vector<Index3> positions_;
};

}  // namespace vibflow
