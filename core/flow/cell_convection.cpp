#include "core/flow/cell_batch.hpp"

#include "core/linalg/wide.hpp"

namespace vibflow {

namespace {

using Item = CellBatch::Item;
using Items = std::span<Item* const>;

VIBFLOW_KERNEL void find_tetrahedral_cells(const ConvectionTensor& tensor, Items items) {
  for (Item* item : items) {
#pragma omp simd simdlen(16)
    for (int n = 0; n < 64; ++n) {
      float sums[3] = {item->viscosity * item->viscous->entries[n]};
#pragma GCC unroll 24
      for (int term = 0; term < 24; ++term)
        sums[term % 3] += item->velocity[term / 3][term % 3] * tensor[term].entries[n];
      item->matrix.entries[n] = sums[0] + sums[1] + sums[2];
    }
  }
}

/// The integrals of N_i N_k N_j, and of N_i N_k dN_j/dx, along one axis.
constexpr float line_integral(int i, int j, int k, bool with_slope) {
  if (with_slope) return (j != 0 ? 1.0F : -1.0F) / (i == k ? 3.0F : 6.0F);
  return i == j && j == k ? 1.0F / 4 : 1.0F / 12;
}

/// Their products along x and y: by the corner of a face and the axis of its velocity, then by entry.
struct FaceIntegrals {
  constexpr FaceIntegrals() {
    for (int term = 0; term < 12; ++term) {
      for (int n = 0; n < 16; ++n) {
        const int k = term / 3, axis = term % 3, i = n / 4, j = n % 4;
        of[k][axis][OrderedCellMatrix::place(i, j)] =
            line_integral(i & 1, j & 1, k & 1, axis == 0) * line_integral(i >> 1, j >> 1, k >> 1, axis == 1);
      }
    }
  }

  alignas(64) float of[4][3][16]{};
};
constexpr FaceIntegrals face_integrals;

/// Sums over the lower and the upper face, and then along z.
VIBFLOW_KERNEL void find_hexahedral_cells(Items items) {
  for (Item* item : items) {
    const float* viscous = item->viscous->entries.data();
#pragma omp simd simdlen(16)
    for (int n = 0; n < 16; ++n) {
      float faces[2][3] = {};
#pragma GCC unroll 24
      for (int term = 0; term < 24; ++term) {
        const int k = term / 3, axis = term % 3;
        faces[k / 4][axis] += item->velocity[k][axis] * face_integrals.of[k % 4][axis][n];
      }
#pragma GCC unroll 4
      for (int quarter = 0; quarter < 4; ++quarter) {
        float sum = item->viscosity * viscous[16 * quarter + n];
#pragma GCC unroll 2
        for (int k = 0; k < 2; ++k) {
          sum += line_integral(quarter / 2, quarter % 2, k, false) * (faces[k][0] + faces[k][1]);
          sum += line_integral(quarter / 2, quarter % 2, k, true) * faces[k][2];
        }
        item->matrix.entries[16 * quarter + n] = sum;
      }
    }
  }
}

/// By axis, and by the powers that the test and the trial function have together.
struct alignas(64) WeightedMoments {
  float of[3][48];
};

/// Each product N_i N_k dN_j/dx is a sum of two moments, so the sum over k can be done once for all i and j.
VIBFLOW_KERNEL void weigh_moments(Items items, WeightedMoments* __restrict weighted) {
  for (const Item* item : items) {
    const float* moments = item->moments;
    fetch_ahead_of(*reinterpret_cast<const BoundaryCellTerms*>(moments));
#pragma omp simd simdlen(16)
    for (long n = 0; n < 16; ++n) {
      float sums[8] = {};
#pragma GCC unroll 4
      for (int column = 0; column < 4; ++column) {
#pragma GCC unroll 16
        for (int pass = 0; pass < 16; ++pass) {
          const int part = pass % 8, axis = part / 3, k = column + 4 * (pass / 8);
          const float* moment = moments + n + 16 * (part % 3) + moment_shift(k);
          sums[part] += item->velocity[k][axis] * (moment[0] + moment[moment_shift(1 << axis)]);
        }
      }
#pragma GCC unroll 8
      for (long part = 0; part < 8; ++part) weighted->of[part / 3][16 * (part % 3) + n] = sums[part];
    }
    ++weighted;
  }
}

VIBFLOW_KERNEL void find_cut_cells(Items items, const WeightedMoments* weighted) {
  for (Item* item : items) {
    const float viscosity = item->viscosity;
    const float* viscous = item->viscous->entries.data();
#pragma GCC unroll 8
    for (long eight = 0; eight < 8; ++eight) {
      const long iy = eight & 1, iz = eight >> 2, jz = eight >> 1 & 1;
      const Float8 x = load8(&weighted->of[0][4 * iy + 16 * (iz + jz)]),
                   z = load8(&weighted->of[2][4 * iy + 16 * iz]);
      const Float4 y = load4(&weighted->of[1][4 * iy + 16 * (iz + jz)]);
      const Float8 across = joined(-y, y) + (jz != 0 ? z : -z);
      store8(&item->matrix.entries[8 * eight],
             __builtin_shufflevector(across, across, 1, 2, 0, 1, 5, 6, 4, 5) +
                 __builtin_shufflevector(x, x, 1, 1, 0, 0, 5, 5, 4, 4) * Float8{-1, 1, -1, 1, -1, 1, -1, 1} +
                 viscosity * load8(viscous + 8 * eight));
    }
    ++weighted;
  }
}

}  // namespace

CellBatch::CellBatch(const Operators& operators)
    : operators_(operators), whole_stiffness_(operators.whole.integrals.stiffness) {}

void CellBatch::find(Range cells, const Float4* advecting, const float* viscosity) {
  Item* by_kind[2][capacity];
  std::size_t counts[2] = {};
  const CellNodes* nodes = operators_.domain.mesh.cells.data();
  const int* terms_of_cell = operators_.terms_of_cell.data();
  const BoundaryCellTerms* terms = operators_.boundary_terms.data();
  for (int cell = cells.begin; cell < cells.end; ++cell) {
    Item& item = items_[cell - cells.begin];
#pragma GCC unroll 8
    for (int c = 0; c < 8; ++c) std::memcpy(item.velocity[c], advecting + nodes[cell][c], sizeof(Float4));
    // For a cell that has no terms of its own, -1 reads the padding.
    const int index = terms_of_cell[cell], cut = operators_.is_cut[index];
    item.viscous = index < 0 ? &whole_stiffness_ : &terms[index].viscous;
    item.moments = reinterpret_cast<const float*>(terms + index);
    item.viscosity = viscosity[cell];
    by_kind[cut][counts[cut]++] = &item;
  }
  WeightedMoments weighted[capacity];
  weigh_moments({by_kind[1], counts[1]}, weighted);
  if (operators_.domain.mesh.element == Element::hex) {
    find_hexahedral_cells({by_kind[0], counts[0]});
  } else {
    find_tetrahedral_cells(operators_.whole.convection, {by_kind[0], counts[0]});
  }
  find_cut_cells({by_kind[1], counts[1]}, weighted);
}

}  // namespace vibflow
