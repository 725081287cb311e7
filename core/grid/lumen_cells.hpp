#pragma once

#include "core/grid/cut_voxel.hpp"

namespace vibflow {

struct LumenCell {
  VoxelKey key = 0;
  int piece = -1;  ///< Index into LumenCells::pieces, or -1 for a voxel that is all lumen.
};

/// Every voxel that holds lumen, sorted by key, once for each connected piece in it.
struct LumenCells {
  SlicedSurface sliced;
  std::vector<LumenCell> cells;
  std::vector<LumenPiece> pieces;

  double fraction(const LumenCell& cell) const { return cell.piece < 0 ? 1 : pieces[cell.piece].bulk.volume; }
};

LumenCells find_lumen_cells(const Surface& closed, const Lattice& lattice, const Progress& progress = {},
                            Range planes = all_planes);

}  // namespace vibflow
