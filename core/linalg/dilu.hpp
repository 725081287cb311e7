#pragma once

#include "core/base/workers.hpp"
#include "core/linalg/halo.hpp"
#include "core/linalg/scratch.hpp"
#include "core/linalg/stencil_matrix.hpp"

namespace vibflow {

/// Incomplete LU that changes only the diagonal, on each thread's own block of rows. Unlike Gauss-Seidel it
/// stays stable when convection outweighs the diagonal, and it is cheap enough to redo at every time step.
///
/// With pivots P, and the blocks' triangles L and U, A x = b becomes P (P + L)⁻¹ A (P + U)⁻¹ y = P (P + L)⁻¹
/// b. A product with that matrix takes the two sweeps and no product with A (Eisenstat 1981).
class DiagonalIlu {
 public:
  using Vector = NodeVector<Float4>;
  /// Adds to `result` what the operator has beyond the matrix.
  using AddTerms = std::function<void(const Vector& x, Vector& result)>;

  DiagonalIlu(const ScalarMatrix& matrix, const Halo& halo, Workers& workers, Scratch& scratch);

  void factor();
  /// From b to the right-hand side for y.
  void transform_rhs(Vector& values);
  /// Collective.
  void multiply(const Vector& y, Vector& result, const AddTerms& add_terms);
  /// From y to x.
  void recover_solution(Vector& values);

  struct Pivot {
    float value, inverse;
  };

 private:
  /// One thread's. The vectors are zero outside its rows, so that the sweeps need no test for their edge.
  struct Part {
    Range rows;
    Vector sweep;
    NodeVector<float> fill;
    std::vector<std::pair<int, int>> outer_slots;  ///< Rows and slots whose columns are not among `rows`.
    std::vector<int> rows_with_extras;
  };

  const ScalarMatrix& matrix_;
  const Halo& halo_;
  Workers& workers_;
  Scratch& scratch_;
  std::vector<Pivot> pivots_;
  std::vector<Part> parts_;
};

}  // namespace vibflow
