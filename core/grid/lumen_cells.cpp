#include "core/grid/lumen_cells.hpp"

namespace vibflow {

LumenCells find_lumen_cells(const Surface& closed, const Lattice& lattice, const Progress& progress,
                            Range planes) {
  LumenCells lumen{slice_surface(closed, lattice, progress, planes)};
  const std::vector<Fragment>& fragments = lumen.sliced.fragments;
  const int count = static_cast<int>(fragments.size());
  int winding = 0;
  VoxelKey previous = -1;
  for (int first = 0, end = 0, visited = 0; first < count; first = end, ++visited) {
    if (visited % 4096 == 0) progress.report("Filling the lumen", 1.0 * first / count);
    const VoxelKey key = fragments[first].voxel;
    while (end < count && fragments[end].voxel == key) ++end;
    if (key >> key_bits != previous >> key_bits) winding = 0;
    for (VoxelKey between = previous + 1; winding > 0 && between < key; ++between)
      lumen.cells.push_back({between});

    CutVoxel voxel = cut_voxel(closed, lumen.sliced, first, end, winding);
    for (LumenPiece& piece : voxel.pieces) {
      lumen.cells.push_back({key, static_cast<int>(lumen.pieces.size())});
      lumen.pieces.push_back(std::move(piece));
    }
    winding = voxel.winding_after;
    previous = key;
  }
  return lumen;
}

}  // namespace vibflow
