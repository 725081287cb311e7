#pragma once

#include <cstdint>

#include "core/base/workers.hpp"
#include "core/linalg/stencil_matrix.hpp"
#include "core/linalg/wide.hpp"

namespace vibflow {

using Packed3 = std::array<float, 3>;
/// A matrix of vectors while it is assembled.
using VectorMatrix = StencilMatrix<std::array<Packed3, slots::near>>;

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
      visit(pattern_->column(row, slot), values.scaled(values.at(slot)));
    for_extras(row, visit);
  }

  /// The first two slots of each line lie side by side, and then the third slots of two lines.
  struct Row {
    static constexpr int place(int slot) { return slot % 3 < 2 ? 2 * (slot / 3) + slot % 3 : 18 + slot / 3; }

    /// In units. The fourth lanes are to be ignored.
    Float8 pair(long index) const {
      using Int8 = std::int32_t __attribute__((vector_size(32)));
      using Short8 = std::int16_t __attribute__((vector_size(16)));
      Short8 s;
      std::memcpy(&s, &multiples[6 * index], sizeof s);
      const Float8 six =
          __builtin_convertvector((Int8{s[0], s[1], s[2], s[3], s[4], s[5], s[6], s[7]}), Float8);
      return __builtin_shufflevector(six, six, 0, 1, 2, 3, 3, 4, 5, 6);
    }
    Float4 at(int slot) const {
      using Int4 = std::int32_t __attribute__((vector_size(16)));
      using Short4 = std::int16_t __attribute__((vector_size(8)));
      Short4 s;
      std::memcpy(&s, &multiples[3L * place(slot)], sizeof s);
      return __builtin_convertvector((Int4{s[0], s[1], s[2], s[3]}), Float4);
    }
    /// Leaves zero in the fourth lane.
    Float4 scaled(Float4 in_units) const { return in_units * (unit * Float4{1, 1, 1, 0}); }

    std::array<std::int16_t, 3 * slots::near + 1> multiples;
    float unit;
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
  NodeVector<Row> rows_;
  std::vector<Float4> extras_;
};

}  // namespace vibflow
