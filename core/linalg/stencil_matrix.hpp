#pragma once

#include "core/base/simd.hpp"
#include "core/linalg/node_vector.hpp"
#include "core/linalg/stencil_pattern.hpp"

namespace vibflow {

/// Which rows a matrix stores, and where. Place 0 is that of the common row.
struct RowPlaces {
  explicit RowPlaces(const std::vector<bool>& stored, int rows) : of_row(rows) {
    for (int row = 0; row < rows; ++row) of_row[row] = stored[row] ? count++ : 0;
  }

  std::vector<int> of_row;
  int count = 1;
};

/// Values on a StencilPattern. Away from the wall all rows are alike, and are stored once.
template <class Value, int Slots>
class StencilMatrix {
 public:
  using Row = std::array<Value, Slots>;

  /// Stored rows start as zero. The others are `common`, and must have no extras. The pattern and the places
  /// must outlive the matrix.
  StencilMatrix(const StencilPattern& pattern, const RowPlaces& places, const Row& common)
      : pattern_(&pattern),
        place_(places.of_row.data()),
        rows_(places.count),
        extras_(pattern.extra_count() + 1) {
    rows_[0] = common;
  }

  const StencilPattern& pattern() const { return *pattern_; }
  bool is_stored(int row) const { return row < pattern_->rows() && place_[row] != 0; }
  const Row& row(int row) const { return rows_[place_[row]]; }
  Row& row(int row) { return rows_[place_[row]]; }
  const Row& row_in_place(int place) const { return rows_[place]; }
  const Value& extra(int extra) const { return extras_[extra]; }
  Value& extra(int extra) { return extras_[extra]; }

  Value& at(int row, int slot, int column) {
    const int extra = pattern_->find_extra(row, column);
    return extra < 0 ? rows_[place_[row]][slot] : extras_[extra];
  }

  /// Calls `visit(column, value)` for every slot, empty ones too, and every extra.
  template <class Visit>
  void for_entries(int row, const Visit& visit) const {
    const Row& values = this->row(row);
#pragma GCC unroll 33
    for (int slot = 0; slot < Slots; ++slot) visit(pattern_->column(row, slot), values[slot]);
    for_extras(row, visit);
  }
  template <class Visit>
  void for_extras(int row, const Visit& visit) const {
    for (int e = pattern_->first_extra(row); e < pattern_->first_extra(row + 1); ++e) {
      visit(pattern_->extra_column(e), extras_[e]);
    }
  }

 private:
  const StencilPattern* pattern_;
  const int* place_;
  NodeVector<Row> rows_;
  std::vector<Value> extras_;
};

using ScalarMatrix = StencilMatrix<float, slots::all>;

/// The sum of values[slot] * x[column] over one of a row's nine lines.
inline Float4 line_product(const float* values, const Float4* x) {
  return values[0] * x[0] + values[1] * x[1] + values[2] * x[2];
}

/// One row times three vectors at once.
inline Float4 row_product(const ScalarMatrix& matrix, int row, const Float4* x) {
  const StencilPattern::Offsets& offsets = matrix.pattern().offsets(row);
  const float* values = matrix.row(row).data();
  Float4 sums[3] = {};
#pragma GCC unroll 9
  for (long line = 0; line < 9; ++line)
    sums[line % 3] += line_product(values + 3 * line, x + row + offsets.lines[line]);
#pragma GCC unroll 6
  for (int side = 0; side < 6; ++side)
    sums[side % 3] += values[slots::near + side] * x[row + offsets.far[side]];
  matrix.for_extras(row, [&](int column, float value) { sums[0] += value * x[column]; });
  return sums[0] + sums[1] + sums[2];
}

}  // namespace vibflow
