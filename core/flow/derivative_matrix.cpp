#include "core/flow/derivative_matrix.hpp"

#include <algorithm>

namespace vibflow {

namespace {

/// The largest multiple. The entries amid whole cells are in ratios that divide it.
constexpr float full_scale = 96 * 341;

VIBFLOW_KERNEL DerivativeMatrix::Row compacted(const VectorMatrix::Row& values) {
  const float* all = values[0].data();
  float largest = 1e-30F;
#pragma omp simd reduction(max : largest)
  for (int n = 0; n < 3 * slots::near; ++n) largest = std::max(largest, std::abs(all[n]));
  DerivativeMatrix::Row row{{}, largest / full_scale};
  std::int16_t multiples[3 * slots::near];
#pragma omp simd
  for (int n = 0; n < 3 * slots::near; ++n) {
    const float multiple = all[n] / row.unit;
    multiples[n] = static_cast<std::int16_t>(multiple + std::copysign(0.5F, multiple));
  }
#pragma GCC unroll 27
  for (int slot = 0; slot < slots::near; ++slot)
    std::memcpy(&row.multiples[3L * DerivativeMatrix::Row::place(slot)], &multiples[3L * slot],
                3 * sizeof multiples[0]);
  return row;
}

VIBFLOW_KERNEL void difference_rows(const DerivativeMatrix& matrix, const double* field,
                                    const float* divisors, Float4* __restrict result, Range rows) {
  const StencilPattern::Table table = matrix.pattern().table();
  for (int row = rows.begin; row < rows.end; ++row) {
    const DerivativeMatrix::Row& values = matrix.row(row);
    fetch_ahead_of(values);
    const double* own = field + row;
    const auto rises = [&, &lines = table[row].lines](long line) {
      Double4 around;
      std::memcpy(&around, own + lines[line], sizeof around);
      return __builtin_convertvector(around - *own, Float4);
    };
    Float8 sums[3] = {};
#pragma GCC unroll 4
    for (long line = 0; line < 8; line += 2) {
      const Float8 two = joined(rises(line), rises(line + 1));
      sums[0] += values.pair(line) * spread<0, 1>(two);
      sums[1] += values.pair(line + 1) * spread<4, 5>(two);
      sums[2] += values.pair(9 + line / 2) * spread<2, 6>(two);
    }
    const Float4 last = rises(8);
    sums[0] += values.pair(8) * spread<0, 1>(joined(last, last));
    Float4 sum =
        values.scaled(sum_of_halves(sums[0] + sums[1] + sums[2]) + values.at(slots::near - 1) * last[2]);
    matrix.for_extras(
        row, [&](int column, Float4 value) { sum += value * static_cast<float>(field[column] - *own); });
    result[row] = sum / divisors[row];
  }
}

VIBFLOW_KERNEL void dot_rows(const DerivativeMatrix& matrix, const Float4* field, double* __restrict result,
                             Range rows) {
  const StencilPattern::Table table = matrix.pattern().table();
  for (int row = rows.begin; row < rows.end; ++row) {
    const DerivativeMatrix::Row& values = matrix.row(row);
    fetch_ahead_of(values);
    const auto nodes_of = [own = field + row, &lines = table[row].lines](long line) {
      return own + lines[line];
    };
    Float8 sums[3] = {values.pair(8) * load8(nodes_of(8))};
#pragma GCC unroll 4
    for (long line = 0; line < 8; line += 2) {
      sums[0] += values.pair(line) * load8(nodes_of(line));
      sums[1] += values.pair(line + 1) * load8(nodes_of(line + 1));
      sums[2] += values.pair(9 + line / 2) * joined(nodes_of(line)[2], nodes_of(line + 1)[2]);
    }
    Float4 sum = values.scaled(sum_of_halves(sums[0] + sums[1] + sums[2]) +
                               values.at(slots::near - 1) * nodes_of(8)[2]);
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
