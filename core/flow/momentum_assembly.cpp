#include "core/flow/momentum_assembly.hpp"

namespace vibflow {

namespace {

/// Third-order upwinding would be 1/12.
constexpr float damping_along_axis = 0.004F;
constexpr float damping_any_way = 0.002F;

using CornerVelocities = std::array<Float4, 8>;

void add_whole_convection(const ConvectionTensor& tensor, const CornerVelocities& velocity,
                          CellMatrix<float>& cell) {
#pragma omp simd simdlen(16)
  for (int n = 0; n < 64; ++n) {
    float sums[3] = {};
#pragma GCC unroll 24
    for (int term = 0; term < 24; ++term) sums[term % 3] += velocity[term / 3][term % 3] * tensor[term][n];
    cell[n] += sums[0] + sums[1] + sums[2];
  }
}

/// Each product N_i N_k dN_j/dx is a sum of two moments, so the sum over k can be done once for all i and j.
void add_cut_convection(const float* moments, const CornerVelocities& velocity, CellMatrix<float>& cell) {
  float weighted[3][48];
#pragma GCC unroll 3
  for (int axis = 0; axis < 3; ++axis) {
#pragma omp simd simdlen(16)
    for (int m = 0; m < 48; ++m) {
      float sum = 0;
#pragma GCC unroll 8
      for (int k = 0; k < 8; ++k) {
        const float* moment = moments + m + moment_shift(k);
        sum += velocity[k][axis] * (moment[0] + moment[moment_shift(1 << axis)]);
      }
      weighted[axis][m] = sum;
    }
  }
#pragma GCC unroll 64
  for (int n = 0; n < 64; ++n) {
    const int i = n / 8, j = n % 8;
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; ++axis) {
      const float term = weighted[axis][moment_shift(i) + moment_shift(j & ~(1 << axis))];
      cell[n] += (j >> axis & 1) != 0 ? term : -term;
    }
  }
}

template <class Entry>
void add_damping(const Domain& domain, const VectorField& damping, int row, const Entry& entry) {
  const AxisNeighbours& around = domain.neighbours[row];
#pragma GCC unroll 3
  for (int axis = 0; axis < 3; ++axis) {
    const float own = damping[row][axis];
    entry(slots::centre, row) += 4 * own;
#pragma GCC unroll 2
    for (int upper = 0; upper < 2; ++upper) {
      const int next = around[2 * axis + upper], step = 2 * upper - 1;
      if (next < 0) continue;
      const float theirs = damping[next][axis];
      entry(slots::centre, row) += theirs;
      entry(slots::along(axis, step), next) -= 2 * (own + theirs);
      entry(slots::along(axis, 2 * step), domain.neighbours[next][2 * axis + upper]) += theirs;
    }
  }
}

}  // namespace

VIBFLOW_KERNEL void set_damping(const Operators& operators, const VectorField& advecting, float ghost_factor,
                                Range nodes, VectorField& damping) {
  for (int node = nodes.begin; node < nodes.end; ++node) {
    const Float4 velocity = advecting[node];
    const AxisNeighbours& around = operators.domain.neighbours[node];
    const auto& faces = operators.cut_faces_at[node];
    const Float4 ghost = {1.0F * faces[0], 1.0F * faces[1], 1.0F * faces[2], 0};
    const Float4 weights = damping_along_axis * (velocity < 0 ? -velocity : velocity) +
                           damping_any_way * std::sqrt(dot3(velocity, velocity));
    const auto between = [&](int side) { return (around[side] | around[side + 1]) >= 0 ? 1.0F : 0.0F; };
    damping[node] =
        weights * Float4{between(0), between(2), between(4), 0} + ghost_factor * ghost_weight * ghost;
  }
}

VIBFLOW_KERNEL void start_rows(const Operators& operators, float mass_factor, float ghost_factor,
                               const VectorField& damping, Range rows, ScalarMatrix& matrix) {
  const StencilPattern& pattern = operators.pattern;
  for (int e = pattern.first_extra(rows.begin); e < pattern.first_extra(rows.end); ++e) {
    matrix.extra(e) = mass_factor * operators.mass.extra(e);
  }
  for (int row = rows.begin; row < rows.end; ++row) {
    const ScalarMatrix::Row& mass = operators.mass.row(row);
    ScalarMatrix::Row& values = matrix.row(row);
#pragma omp simd
    for (int slot = 0; slot < 32; ++slot) values[slot] = mass_factor * mass[slot];
    values[32] = mass_factor * mass[32];
    if (pattern.has_extras(row)) {
      add_damping(operators.domain, damping, row,
                  [&](int slot, int column) -> float& { return matrix.at(row, slot, column); });
    } else {
      add_damping(operators.domain, damping, row, [&](int slot, int) -> float& { return values[slot]; });
    }
  }
  for (const Triple& triple : operators.forked_triples) add_ghost_penalty(triple, ghost_factor, rows, matrix);
}

VIBFLOW_KERNEL void add_cells(const Operators& operators, const VectorField& advecting,
                              const std::vector<float>& viscosity, Range rows, ScalarMatrix& matrix) {
  CellMatrix<float> whole_stiffness;
  std::copy_n(operators.whole.integrals.stiffness.begin(), 64, whole_stiffness.begin());
  const Range cells = operators.domain.cells_touching(rows);
  for (int cell = cells.begin; cell < cells.end; ++cell) {
    const CellNodes& nodes = operators.domain.mesh.cells[cell];
    if (!touches(nodes, rows)) continue;
    const int index = operators.terms_of_cell[cell];
    const BoundaryCellTerms* terms = index < 0 ? nullptr : &operators.boundary_terms[index];
    CornerVelocities velocity;
#pragma GCC unroll 8
    for (int c = 0; c < 8; ++c) velocity[c] = advecting[nodes[c]];

    alignas(64) CellMatrix<float> entries;
    const float* viscous = terms != nullptr ? terms->viscous.data() : whole_stiffness.data();
#pragma omp simd simdlen(16)
    for (int n = 0; n < 64; ++n) entries[n] = viscosity[cell] * viscous[n];
    if (terms != nullptr && terms->cut) {
      add_cut_convection(terms->moments.data(), velocity, entries);
    } else {
      add_whole_convection(operators.whole.convection, velocity, entries);
    }
    scatter(matrix, nodes, rows, [&](float& entry, int i, int j) { entry += entries[8 * i + j]; });
  }
}

}  // namespace vibflow
