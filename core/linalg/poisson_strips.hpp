#pragma once

#include "core/linalg/poisson_matrix.hpp"
#include "core/linalg/wide.hpp"

namespace vibflow {

/// One thread's rows of a PoissonMatrix, rounded for the iteration. Up to eight rows that follow each other
/// along x make a strip, and share each instruction.
class PoissonStrips {
 public:
  PoissonStrips() = default;
  PoissonStrips(const PoissonMatrix& matrix, Range rows);

  void multiply(const float* x, float* result) const;
  void find_residual(const float* x, const float* rhs, float* result) const;
  /// result = x + weight scales (rhs - A x).
  void relax(const float* x, const float* rhs, float weight, const float* scales, float* result) const;

  /// What one pass over the matrix reads.
  std::size_t bytes() const;

  struct Strip {
    int first = 0;
    int couplings = 0;  ///< Strips amid whole cells share the first.
    StencilPattern::Offsets offsets{};
  };
  /// Every slot but the centre, two by two.
  using Couplings = std::array<Packed16, 16>;

  struct Contents {
    Range rows;
    std::vector<Strip> strips;
    NodeVector<Couplings> couplings;
  };

 private:
  /// Adds `factor(row)` times what the strips lack of each row's product.
  template <class Factor>
  void add_rest(const float* x, const Factor& factor, float* result) const;

  const PoissonMatrix* matrix_ = nullptr;
  Contents contents_;
  std::vector<int> rows_with_rest_;  ///< With sinks or extras.
};

}  // namespace vibflow
