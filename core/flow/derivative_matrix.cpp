#include "core/flow/derivative_matrix.hpp"

#include <algorithm>

namespace vibflow {

namespace {

/// The largest multiple. The entries amid whole cells are in ratios that divide it.
constexpr float full_scale = 96 * 341;

DerivativeMatrix::Row compacted(const VectorMatrix::Row& values) {
  float largest = 1e-30F;
  for (const Packed3& value : values)
    largest = std::max({largest, std::abs(value[0]), std::abs(value[1]), std::abs(value[2])});
  DerivativeMatrix::Row row{{}, largest / full_scale};
  for (int n = 0; n < 3 * slots::near; ++n) {
    const float multiple = values[n / 3][n % 3] / row.unit;
    row.multiples[n] = static_cast<std::int16_t>(multiple + std::copysign(0.5F, multiple));
  }
  return row;
}

VIBFLOW_KERNEL void difference_rows(const DerivativeMatrix& matrix, const double* field,
                                    const float* divisors, Float4* __restrict result, Range rows) {
  for (int row = rows.begin; row < rows.end; ++row) {
    const StencilPattern::Offsets& offsets = matrix.pattern().offsets(row);
    const DerivativeMatrix::Row& values = matrix.row(row);
    const double own = field[row];
    Float4 sums[3] = {};
#pragma GCC unroll 9
    for (long line = 0; line < 9; ++line) {
      Double4 around;
      std::memcpy(&around, field + row + offsets.lines[line], sizeof around);
      const Float4 rises = __builtin_convertvector(around - own, Float4);
#pragma GCC unroll 3
      for (int n = 0; n < 3; ++n) sums[n] += values.at(3 * line + n) * rises[n];
    }
    Float4 sum = (sums[0] + sums[1] + sums[2]) * Float4{values.unit, values.unit, values.unit, 0};
    matrix.for_extras(
        row, [&](int column, Float4 value) { sum += value * static_cast<float>(field[column] - own); });
    result[row] = sum / divisors[row];
  }
}

VIBFLOW_KERNEL void dot_rows(const DerivativeMatrix& matrix, const Float4* field, double* __restrict result,
                             Range rows) {
  for (int row = rows.begin; row < rows.end; ++row) {
    const StencilPattern::Offsets& offsets = matrix.pattern().offsets(row);
    const DerivativeMatrix::Row& values = matrix.row(row);
    Float4 sums[3] = {};
#pragma GCC unroll 27
    for (int slot = 0; slot < slots::near; ++slot)
      sums[slot % 3] += values.at(slot) * field[row + offsets.lines[slot / 3] + slot % 3];
    Float4 sum = (sums[0] + sums[1] + sums[2]) * values.unit;
    matrix.for_extras(row, [&](int column, Float4 value) { sum += value * field[column]; });
    result[row] += sum3(sum);
  }
}

}  // namespace

DerivativeMatrix::DerivativeMatrix(const VectorMatrix& assembled, const RowPlaces& places, Workers& workers)
    : pattern_(&assembled.pattern()), place_(places.of_row.data()), rows_(places.count) {
  workers.for_each(places.count, [&](int place) { rows_[place] = compacted(assembled.row_in_place(place)); });
  for (int e = 0; e < pattern_->extra_count(); ++e)
    extras_.push_back(Float4{assembled.extra(e)[0], assembled.extra(e)[1], assembled.extra(e)[2], 0});
}

void DerivativeMatrix::multiply_differences(const double* field, const float* divisors, Float4* result,
                                            Range rows) const {
  difference_rows(*this, field, divisors, result, rows);
}

void DerivativeMatrix::add_dot_products(const Float4* field, double* result, Range rows) const {
  dot_rows(*this, field, result, rows);
}

}  // namespace vibflow
