#pragma once

#include "core/linalg/stencil_matrix.hpp"
#include "core/linalg/wide.hpp"

namespace vibflow {

/// The 16 slots on one side of a row's centre: before it for Direction -1, and after it for +1. They are the
/// four lines' places, with the neighbour along x in the one that is free.
template <int Direction>
struct HalfRow {
  static constexpr int first_line = Direction < 0 ? 0 : 5;

  HalfRow(Float8 first_lines, Float8 second_lines) : first(first_lines), second(second_lines) {}
  explicit HalfRow(const StencilRow& row)
      : first(load8(&row.places[4L * first_line])), second(load8(&row.places[4L * first_line + 8])) {
    second =
        __builtin_shufflevector(second, row[slots::centre + Direction] - Float8{}, 0, 1, 2, 11, 4, 5, 6, 7);
  }

  /// The product with three vectors at once, but for the two nodes along x. `x` points at the row's own node.
  /// It is the sum of the result's halves.
  Float8 product_off_axis(const StencilPattern::Offsets& offsets, const Float4* x) const {
    const Float4 *a = x + offsets.lines[first_line], *b = x + offsets.lines[first_line + 1],
                 *c = x + offsets.lines[first_line + 2], *d = x + offsets.lines[first_line + 3];
    constexpr int upper = Direction < 0 ? 0 : 1;
    return (spread<3>(first) * joined(*(x + offsets.far[2 + upper]), *(x + offsets.far[4 + upper])) +
            line_products(first, a, b)) +
           line_products(second, c, d);
  }

  Float8 product(const StencilPattern::Offsets& offsets, const Float4* x) const {
    return product_off_axis(offsets, x) +
           along_axis() * joined(x[Direction], *(x + offsets.far[Direction < 0 ? 0 : 1]));
  }

  /// The entry of the next node along x in the low half, and that of the one beyond in the high.
  Float8 along_axis() const { return spread<3>(second); }

  static Float8 line_products(Float8 lines, const Float4* low, const Float4* high) {
    return spread<0>(lines) * joined(low[0], high[0]) + spread<1>(lines) * joined(low[1], high[1]) +
           spread<2>(lines) * joined(low[2], high[2]);
  }

  Float8 first, second;
};

/// One row times three vectors at once.
inline Float4 row_product(const ScalarMatrix& matrix, long row, const Float4* x) {
  const StencilPattern::Offsets& offsets = matrix.pattern().offsets(row);
  const StencilRow& values = matrix.row(row);
  Float4 sum = sum_of_halves(HalfRow<-1>(values).product(offsets, x + row) +
                             HalfRow<1>(values).product(offsets, x + row)) +
               values[slots::centre] * x[row];
  matrix.for_extras(row, [&](int column, float value) { sum += value * x[column]; });
  return sum;
}

}  // namespace vibflow
