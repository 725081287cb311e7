#include "core/linalg/poisson_matrix.hpp"

namespace vibflow {

namespace {

/// Each line is read four wide, and the fourth lane is dropped at the end.
template <class Scalar, class Wide>
Scalar difference_product(const PoissonMatrix& matrix, int row, const Scalar* x) {
  const StencilPattern::Offsets& offsets = matrix.couplings.pattern().offsets(row);
  const float* values = matrix.couplings.row(row).data();
  const Scalar own = x[row];
  Wide sums[3] = {};
#pragma GCC unroll 9
  for (long line = 0; line < 9; ++line) {
    Wide around;
    std::memcpy(&around, x + row + offsets.lines[line], sizeof around);
    sums[line % 3] += __builtin_convertvector(load4(values + 3 * line), Wide) * (around - own);
  }
  const Wide lanes = sums[0] + sums[1] + sums[2];
  Scalar sum = lanes[0] + lanes[1] + lanes[2];
  if (!matrix.couplings.is_stored(row)) return sum;
  Scalar rest = matrix.sinks[row] * own;
#pragma GCC unroll 6
  for (int side = 0; side < 6; ++side)
    rest += values[slots::near + side] * (x[row + offsets.far[side]] - own);
  matrix.couplings.for_extras(row, [&](int column, float value) { rest += value * (x[column] - own); });
  return sum + rest;
}

VIBFLOW_KERNEL void multiply_rows(const PoissonMatrix& matrix, const double* x, double* __restrict result,
                                  Range rows) {
  for (int row = rows.begin; row < rows.end; ++row)
    result[row] = difference_product<double, Double4>(matrix, row, x);
}

VIBFLOW_KERNEL void relax_rows(const PoissonMatrix& matrix, const float* x, const float* rhs, float keep,
                               float weight, const float* scales, float* __restrict result, Range rows) {
  for (int row = rows.begin; row < rows.end; ++row) {
    const float residual = rhs[row] - difference_product<float, Float4>(matrix, row, x);
    result[row] = keep * x[row] + (scales != nullptr ? weight * scales[row] : weight) * residual;
  }
}

}  // namespace

void PoissonMatrix::multiply(const double* x, double* result, Range rows) const {
  multiply_rows(*this, x, result, rows);
}

void PoissonMatrix::relax(const float* x, const float* rhs, float keep, float weight, const float* scales,
                          float* result, Range rows) const {
  relax_rows(*this, x, rhs, keep, weight, scales, result, rows);
}

}  // namespace vibflow
