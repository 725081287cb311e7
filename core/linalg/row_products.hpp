#pragma once

#include "core/linalg/stencil_matrix.hpp"
#include "core/linalg/wide.hpp"

namespace vibflow {

/// The 16 slots on one side of a row's centre: before it for Direction -1, and after it for +1. They are the
/// four lines' places, with the neighbour along x in the one that is free.
template <int Direction>
struct HalfRow {
  static constexpr int first_line = Direction < 0 ? 0 : 5;
  /// The lanes of `second` that hold the nodes one and two steps along x.
  static constexpr int next_lane = 3, beyond_lane = 7;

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
    const Float8 far =
        spread<3, 7>(first) * joined(*(x + offsets.far[2 + upper]), *(x + offsets.far[4 + upper]));
    return (far + spread<0, 1>(first) * load8(a) + spread<4, 5>(first) * load8(b) +
            spread<2, 6>(first) * joined(a[2], b[2])) +
           (spread<0, 1>(second) * load8(c) + spread<4, 5>(second) * load8(d) +
            spread<2, 6>(second) * joined(c[2], d[2]));
  }

  Float8 product(const StencilPattern::Offsets& offsets, const Float4* x) const {
    return product_off_axis(offsets, x) + spread<next_lane, beyond_lane>(second) *
                                              joined(x[Direction], *(x + offsets.far[Direction < 0 ? 0 : 1]));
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
