#pragma once

#include "core/grid/envelope.hpp"

namespace vibflow {

/// Every pair of cells that are neighbours in the lattice. `keys` is sorted and may repeat.
std::vector<CellFace> touching_faces(const std::vector<VoxelKey>& keys);

/// Gives the cells their nodes, shared only across the faces in `joined`. Fills the envelope's cells, nodes
/// and neighbours.
void number_nodes(const std::vector<VoxelKey>& keys, const std::vector<CellFace>& joined, Envelope& envelope);

}  // namespace vibflow
