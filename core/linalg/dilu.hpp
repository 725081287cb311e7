#pragma once

#include "core/base/workers.hpp"
#include "core/linalg/node_vector.hpp"
#include "core/linalg/stencil_matrix.hpp"

namespace vibflow {

/// Incomplete LU that changes only the diagonal, on each thread's own block of rows. Unlike Gauss-Seidel it
/// stays stable when convection outweighs the diagonal, and it is cheap enough to redo at every time step.
class DiagonalIlu {
 public:
  DiagonalIlu(const ScalarMatrix& matrix, int local_size, Workers& workers);

  void factor();
  void apply(const NodeVector<Float4>& residual, NodeVector<Float4>& correction);

 private:
  const ScalarMatrix& matrix_;
  Workers& workers_;
  std::vector<float> inverse_pivots_, upper_sums_;
  /// Per thread, and zero outside its block, so that the sweeps need no test for the block's edge.
  std::vector<NodeVector<Float4>> sweeps_;
};

}  // namespace vibflow
