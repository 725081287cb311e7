#include "core/linalg/stencil_pattern.hpp"

#include <algorithm>
#include <utility>

namespace vibflow {

namespace {

using Columns = std::array<int, slots::all>;
using Entry = std::pair<int, int>;

/// The first node to ask for a slot gets it. The others go to `extras`.
std::vector<Columns> claim_slots(const Domain& domain, std::vector<Entry>& extras) {
  Columns empty;
  empty.fill(-1);
  std::vector<Columns> columns(domain.owned_nodes, empty);
  const auto claim = [&](int row, int slot, int column) {
    if (row >= domain.owned_nodes) return;
    int& holder = columns[row][slot];
    if (holder < 0) holder = column;
    if (holder != column) extras.emplace_back(row, column);
  };
  for (const CellNodes& cell : domain.mesh.cells) {
    for (int i = 0; i < 8; ++i) {
#pragma GCC unroll 8
      for (int j = 0; j < 8; ++j) claim(cell[i], slots::between(i, j), cell[j]);
    }
  }
  const auto claim_ends = [&](int axis, int lower, int upper) {
    claim(lower, slots::along(axis, 2), upper);
    claim(upper, slots::along(axis, -2), lower);
  };
  for (const AxisNeighbours& around : domain.neighbours) {
    for (int side = 0; side < 6; side += 2) {
      if (around[side] >= 0 && around[side + 1] >= 0) claim_ends(side / 2, around[side], around[side + 1]);
    }
  }
  for (const CellFace& face : domain.cut_faces) {
    for (const auto& triple : triples_across(domain.mesh, face)) claim_ends(face.axis, triple[0], triple[2]);
  }
  return columns;
}

/// Triangular sweeps take the slots before the centre for earlier rows, and those after it for later ones.
void evict_misordered(int row, int rows, Columns& columns, std::vector<Entry>& extras) {
  for (int slot = 0; slot < slots::all; ++slot) {
    int& column = columns[slot];
    if (column < 0 || column >= rows || slots::is_lower(slot) == (column < row)) continue;
    extras.emplace_back(row, std::exchange(column, -1));
  }
}

StencilPattern::Offsets fit_offsets(int row, const Columns& columns, std::vector<Entry>& extras) {
  StencilPattern::Offsets offsets{};
  for (int line = 0; line < 9; ++line) {
    bool placed = false;
    for (const int place : {1, 0, 2}) {
      const int column = columns[3 * line + place];
      if (column < 0) continue;
      if (!std::exchange(placed, true)) offsets.lines[line] = column - place - row;
      if (row + offsets.lines[line] + place != column) extras.emplace_back(row, column);
    }
  }
  for (int side = 0; side < 6; ++side) {
    const int column = columns[slots::near + side];
    offsets.far[side] = column < 0 ? 0 : column - row;
  }
  return offsets;
}

}  // namespace

StencilPattern::StencilPattern(const Domain& domain) {
  std::vector<Entry> extras;
  std::vector<Columns> columns = claim_slots(domain, extras);
  offsets_of_row_.reserve(columns.size());
  for (int row = 0; row < domain.owned_nodes; ++row) {
    evict_misordered(row, domain.owned_nodes, columns[row], extras);
    const Offsets fitted = fit_offsets(row, columns[row], extras);
    if (offsets_.empty() || offsets_.back() != fitted) offsets_.push_back(fitted);
    offsets_of_row_.push_back(static_cast<int>(offsets_.size()) - 1);
  }
  offsets_.shrink_to_fit();
  std::sort(extras.begin(), extras.end());
  extras.erase(std::unique(extras.begin(), extras.end()), extras.end());
  extra_starts_.resize(columns.size() + 1);
  for (const auto& [row, column] : extras) {
    ++extra_starts_[row + 1];
    extra_columns_.push_back(column);
  }
  for (std::size_t row = 0; row < columns.size(); ++row) extra_starts_[row + 1] += extra_starts_[row];
}

std::array<std::array<int, 3>, 4> triples_across(const VoxelMesh& mesh, const CellFace& face) {
  const CellNodes &lower = mesh.cells[face.lower], &upper = mesh.cells[face.upper];
  std::array<std::array<int, 3>, 4> triples{};
  int count = 0;
  for (int corner = 0; corner < 8; ++corner) {
    if ((corner >> face.axis & 1) == 0)
      triples[count++] = {lower[corner], upper[corner], upper[corner | 1 << face.axis]};
  }
  return triples;
}

}  // namespace vibflow
