#pragma once

#include <cstdint>

#include "core/base/workers.hpp"
#include "core/linalg/stencil_matrix.hpp"

namespace vibflow {

using Packed3 = std::array<float, 3>;
/// A matrix of vectors while it is assembled.
using VectorMatrix = StencilMatrix<Packed3, slots::near>;

/// A matrix of vectors, such as the gradient. Its rows are the largest that the wall needs, so they are kept
/// as 16-bit multiples of a unit of their own, which is exact for whole cells.
class DerivativeMatrix {
 public:
  DerivativeMatrix() = default;
  DerivativeMatrix(const VectorMatrix& assembled, const RowPlaces& places, Workers& workers);

  /// result_i = sum_j A_ij (field_j - field_i) / divisors_i.
  void multiply_differences(const double* field, const float* divisors, Float4* result, Range rows) const;
  /// result_i += sum_j A_ij . field_j.
  void add_dot_products(const Float4* field, double* result, Range rows) const;

  /// Calls `visit(column, value)` for every slot, empty ones too, and every extra.
  template <class Visit>
  void for_entries(int row, const Visit& visit) const {
    const Row& values = this->row(row);
#pragma GCC unroll 27
    for (int slot = 0; slot < slots::near; ++slot)
      visit(pattern_->column(row, slot), values.at(slot) * Float4{values.unit, values.unit, values.unit, 0});
    for_extras(row, visit);
  }

  struct Row {
    std::array<std::int16_t, 3 * slots::near + 1> multiples;
    float unit;

    /// In units. The fourth lane is to be ignored.
    Float4 at(long slot) const {
      using Short4 = std::int16_t __attribute__((vector_size(8)));
      using Int4 = std::int32_t __attribute__((vector_size(16)));
      Short4 four;
      std::memcpy(&four, &multiples[3 * slot], sizeof four);
      return __builtin_convertvector((Int4{four[0], four[1], four[2], four[3]}), Float4);
    }
  };
  const StencilPattern& pattern() const {
    return *pattern_;
  }
  const Row& row(int row) const {
    return rows_[place_[row]];
  }
  template <class Visit>
  void for_extras(int row, const Visit& visit) const {
    for (int e = pattern_->first_extra(row); e < pattern_->first_extra(row + 1); ++e)
      visit(pattern_->extra_column(e), extras_[e]);
  }

 private:
  const StencilPattern* pattern_ = nullptr;
  const int* place_ = nullptr;
  std::vector<Row> rows_;
  std::vector<Float4> extras_;
};

}  // namespace vibflow
