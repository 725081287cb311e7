#include "core/linalg/dilu.hpp"

namespace vibflow {

namespace {

using Pivot = DiagonalIlu::Pivot;

/// The share of a row's fill that goes to the diagonal. All of it would make the factors exact for constants.
constexpr float compensation = 0.82F;
/// A sweep grows without bound where the pivot is much less than the entries that it divides.
constexpr float least_dominance = 0.85F;

struct Sums {
  float plain, absolute;
};

/// Of a row's entries before (Direction -1) or after (+1) its centre.
template <int Direction>
Sums half_sums(const float* values) {
  const float* lines = values + (Direction < 0 ? 0 : slots::centre + 2);
  const Float4 groups[4] = {load4(lines),
                            load4(lines + 4),
                            load4(lines + 8),
                            {values[slots::centre + Direction], values[slots::along(0, 2 * Direction)],
                             values[slots::along(1, 2 * Direction)], values[slots::along(2, 2 * Direction)]}};
  Float4 plain{}, absolute{};
#pragma GCC unroll 4
  for (const Float4 group : groups) {
    plain += group;
    absolute += group < 0 ? -group : group;
  }
  return {sum3(plain) + plain[3], sum3(absolute) + absolute[3]};
}

VIBFLOW_KERNEL void factor_rows(const ScalarMatrix& matrix, Range rows, Pivot* pivots, float* fill) {
  float previous = 0;
  for (int row = rows.begin; row < rows.end; ++row) {
    const StencilPattern::Offsets& offsets = matrix.pattern().offsets(row);
    const float* values = matrix.row(row).data();
    Float4 lines{};
#pragma GCC unroll 4
    for (long line = 0; line < 4; ++line)
      lines += load4(values + 3 * line) * load4(fill + row + offsets.lines[line]);
    float pivot = values[slots::centre] - sum3(lines);
#pragma GCC unroll 3
    for (int side = 4; side >= 0; side -= 2)
      pivot -= values[slots::near + side] * fill[row + offsets.far[side]];
    const Sums lower = half_sums<-1>(values), upper = half_sums<1>(values);
    const float least = std::max(least_dominance * std::max(lower.absolute, upper.absolute),
                                 std::max(std::abs(lower.plain), std::abs(upper.plain)));
    pivot = std::max(pivot - values[slots::centre - 1] * previous, least);
    pivots[row] = {pivot, 1 / pivot};
    fill[row] = previous = compensation * upper.plain / pivot;
  }
}

/// Solves with P + L (Direction -1) or P + U (+1) into `x`. Tells `use` of each row, its value, and the one
/// that `x` held before.
template <int Direction, class Use>
void sweep(const ScalarMatrix& matrix, Range rows, const Pivot* pivots, Float4* x, const Float4* rhs,
           const Use& use) {
  // The nearest row was just computed. It stays in a register, one operation away from the next.
  Float4 previous{};
  const int end = Direction < 0 ? rows.end : rows.begin - 1;
  for (int row = Direction < 0 ? rows.begin : rows.end - 1; row != end; row -= Direction) {
    const StencilPattern::Offsets& offsets = matrix.pattern().offsets(row);
    const float* values = matrix.row(row).data();
    Float4 sums[2] = {rhs[row], {}};
#pragma GCC unroll 4
    for (long distance = 4; distance > 0; --distance) {
      const long line = 4 + Direction * distance;
      sums[distance % 2] -= line_product(values + 3 * line, x + row + offsets.lines[line]);
    }
#pragma GCC unroll 3
    for (int axis = 2; axis >= 0; --axis) {
      const int slot = slots::along(axis, 2 * Direction);
      sums[axis % 2] -= values[slot] * x[row + offsets.far[slot - slots::near]];
    }
    const float inverse = pivots[row].inverse;
    const Float4 before = x[row];
    x[row] = previous =
        (sums[0] + sums[1]) * inverse - (values[slots::centre + Direction] * inverse) * previous;
    use(row, previous, before);
  }
}

VIBFLOW_KERNEL void transform_rows(const ScalarMatrix& matrix, Range rows, const Pivot* pivots, Float4* work,
                                   Float4* values) {
  sweep<-1>(matrix, rows, pivots, work, values,
            [&](int row, Float4 s, Float4) { values[row] = pivots[row].value * s; });
}

VIBFLOW_KERNEL void recover_rows(const ScalarMatrix& matrix, Range rows, const Pivot* pivots, Float4* work,
                                 Float4* values) {
  sweep<1>(matrix, rows, pivots, work, values, [&](int row, Float4 x, Float4) { values[row] = x; });
}

/// x = (P + U)⁻¹ y, and rest = (A - P - L) x as far as it lies within the rows.
VIBFLOW_KERNEL void start_product(const ScalarMatrix& matrix, Range rows, const Pivot* pivots, Float4* work,
                                  const Float4* y, Float4* x, Float4* rest) {
  sweep<1>(matrix, rows, pivots, work, y, [&](int row, Float4 value, Float4) {
    x[row] = value;
    rest[row] = y[row] + (matrix.row(row)[slots::centre] - 2 * pivots[row].value) * value;
  });
}

/// From that rest to P (x + (P + L)⁻¹ rest). `work` still holds x.
VIBFLOW_KERNEL void finish_product(const ScalarMatrix& matrix, Range rows, const Pivot* pivots, Float4* work,
                                   Float4* values) {
  sweep<-1>(matrix, rows, pivots, work, values,
            [&](int row, Float4 s, Float4 x) { values[row] = pivots[row].value * (x + s); });
}

}  // namespace

DiagonalIlu::DiagonalIlu(const ScalarMatrix& matrix, const Halo& halo, Workers& workers, Scratch& scratch)
    : matrix_(matrix),
      halo_(halo),
      workers_(workers),
      scratch_(scratch),
      pivots_(halo.owned()),
      parts_(workers.count()) {
  workers.run([&](int worker) {
    Part& part = parts_[worker] = {workers.share(halo.owned(), worker), Vector(halo.local()),
                                   NodeVector<float>(halo.local())};
    for (int row = part.rows.begin; row < part.rows.end; ++row) {
      if (matrix.pattern().has_extras(row)) part.rows_with_extras.push_back(row);
#pragma GCC unroll 33
      for (int slot = 0; slot < slots::all; ++slot) {
        if (!part.rows.holds(matrix.pattern().column(row, slot))) part.outer_slots.emplace_back(row, slot);
      }
    }
  });
}

void DiagonalIlu::factor() {
  workers_.run([&](int worker) {
    Part& part = parts_[worker];
    // A failed step may have left NaN here, which empty slots would pass on.
    std::fill(&part.sweep[part.rows.begin], &part.sweep[part.rows.end], Float4{});
    std::fill(&part.fill[part.rows.begin], &part.fill[part.rows.end], 0.0F);
    factor_rows(matrix_, part.rows, pivots_.data(), part.fill.data());
  });
}

void DiagonalIlu::transform_rhs(Vector& values) {
  workers_.run([&](int worker) {
    transform_rows(matrix_, parts_[worker].rows, pivots_.data(), parts_[worker].sweep.data(), values.data());
  });
}

void DiagonalIlu::recover_solution(Vector& values) {
  workers_.run([&](int worker) {
    recover_rows(matrix_, parts_[worker].rows, pivots_.data(), parts_[worker].sweep.data(), values.data());
  });
}

void DiagonalIlu::multiply(const Vector& y, Vector& result, const AddTerms& add_terms) {
  Vector x = scratch_.lend<Float4>();
  workers_.run([&](int worker) {
    Part& part = parts_[worker];
    start_product(matrix_, part.rows, pivots_.data(), part.sweep.data(), y.data(), x.data(), result.data());
  });
  halo_.update(x);
  add_terms(x, result);
  workers_.run([&](int worker) {
    Part& part = parts_[worker];
    for (const auto& [row, slot] : part.outer_slots)
      result[row] += matrix_.row(row)[slot] * x[matrix_.pattern().column(row, slot)];
    for (const int row : part.rows_with_extras)
      matrix_.for_extras(row, [&](int column, float value) { result[row] += value * x[column]; });
    finish_product(matrix_, part.rows, pivots_.data(), part.sweep.data(), result.data());
  });
}

}  // namespace vibflow
