#include "core/linalg/dilu.hpp"

namespace vibflow {

namespace {

/// The share of the dropped fill that goes to the diagonal, which makes the factors exact for smooth fields.
constexpr float compensation = 0.8F;
/// A sweep grows without bound where the pivot is much less than the entries that it divides.
constexpr float least_dominance = 0.85F;

VIBFLOW_KERNEL void factor_block(const ScalarMatrix& matrix, Range block, float* inverse_pivots,
                                 float* upper_sums) {
  for (int row = block.begin; row < block.end; ++row) {
    const ScalarMatrix::Row& values = matrix.row(row);
    float pivot = values[slots::centre];
    Float4 sums{}, sizes{};  // Of the lower entries in the first lane, and the upper ones in the second.
    const auto eliminate = [&](int slot, int opposite) {
      const Float4 pair{values[slot], values[opposite], 0, 0};
      sums += pair;
      sizes += pair < 0 ? -pair : pair;
      const int column = matrix.pattern().column(row, slot);
      if (column < block.begin || column >= row) return;
      pivot -= values[slot] * inverse_pivots[column] *
               ((1 - compensation) * matrix.row(column)[opposite] + compensation * upper_sums[column]);
    };
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; ++axis) eliminate(slots::along(axis, -2), slots::along(axis, 2));
#pragma GCC unroll 13
    for (int slot = 0; slot < slots::centre; ++slot) eliminate(slot, 2 * slots::centre - slot);
    upper_sums[row] = sums[1];
    const float least = std::max(least_dominance * std::max(sizes[0], sizes[1]),
                                 std::max(std::abs(sums[0]), std::abs(sums[1])));
    inverse_pivots[row] = 1 / std::max(pivot, least);
  }
}

/// What the rows before (Direction -1) or after (+1) a row add to it. The nearest comes last: it was just
/// computed.
template <int Direction>
Float4 half_product(const ScalarMatrix& matrix, int row, const Float4* x) {
  const StencilPattern::Offsets& offsets = matrix.pattern().offsets(row);
  const float* values = matrix.row(row).data();
  Float4 sums[2] = {};
#pragma GCC unroll 4
  for (long distance = 4; distance > 0; --distance) {
    const long line = 4 + Direction * distance;
    sums[distance % 2] += line_product(values + 3 * line, x + row + offsets.lines[line]);
  }
#pragma GCC unroll 3
  for (int axis = 2; axis >= 0; --axis) {
    const int slot = slots::along(axis, 2 * Direction);
    sums[axis % 2] += values[slot] * x[row + offsets.far[slot - slots::near]];
  }
  return sums[0] + sums[1] + values[slots::centre + Direction] * x[row + Direction];
}

VIBFLOW_KERNEL void sweep_block(const ScalarMatrix& matrix, Range block, const float* inverse_pivots,
                                const Float4* residual, Float4* sweep, Float4* correction) {
  for (int row = block.begin; row < block.end; ++row) {
    sweep[row] = (residual[row] - half_product<-1>(matrix, row, sweep)) * inverse_pivots[row];
  }
  for (int row = block.end - 1; row >= block.begin; --row) {
    correction[row] = sweep[row] -= half_product<1>(matrix, row, sweep) * inverse_pivots[row];
  }
}

}  // namespace

DiagonalIlu::DiagonalIlu(const ScalarMatrix& matrix, int local_size, Workers& workers)
    : matrix_(matrix),
      workers_(workers),
      inverse_pivots_(matrix.pattern().rows()),
      upper_sums_(matrix.pattern().rows()) {
  for (int worker = 0; worker < workers.count(); ++worker) sweeps_.emplace_back(local_size);
}

void DiagonalIlu::factor() {
  workers_.run([&](int worker) {
    const Range block = workers_.share(matrix_.pattern().rows(), worker);
    // A failed step may have left NaN here, which empty slots would pass on.
    std::fill(sweeps_[worker].data() + block.begin, sweeps_[worker].data() + block.end, Float4{});
    factor_block(matrix_, block, inverse_pivots_.data(), upper_sums_.data());
  });
}

void DiagonalIlu::apply(const NodeVector<Float4>& residual, NodeVector<Float4>& correction) {
  workers_.run([&](int worker) {
    sweep_block(matrix_, workers_.share(matrix_.pattern().rows(), worker), inverse_pivots_.data(),
                residual.data(), sweeps_[worker].data(), correction.data());
  });
}

}  // namespace vibflow
