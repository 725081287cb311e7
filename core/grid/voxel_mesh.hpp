#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "core/base/vec3.hpp"
#include "core/study/settings.hpp"

namespace vibflow {

using Index3 = std::array<int, 3>;

/// Corner c of a voxel lies at (c & 1, c >> 1 & 1, c >> 2) from its lowest one.
using CellNodes = std::array<int, 8>;

/// The split of a voxel into six tetrahedra round its diagonal, each of positive volume.
inline constexpr std::array<std::array<int, 4>, 6> voxel_tetrahedra{
    {{0, 1, 3, 7}, {0, 3, 2, 7}, {0, 2, 6, 7}, {0, 6, 4, 7}, {0, 4, 5, 7}, {0, 5, 1, 7}}};

struct Lattice {
  Vec3 origin;
  double spacing = 0;

  Vec3 position(const Index3& i) const { return origin + spacing * Vec3{1.0 * i[0], 1.0 * i[1], 1.0 * i[2]}; }
  /// A point in voxels from the origin.
  Vec3 coordinates(const Vec3& point) const { return (point - origin) / spacing; }
};

/// The voxels that carry the flow. They reach past the wall, where the fields mean nothing.
/// Where separate lumens share a voxel, each has its own copy of the cell and its nodes.
struct VoxelMesh {
  Lattice lattice;
  Element element = Element::hex;
  std::vector<Index3> nodes;
  std::vector<CellNodes> cells;
  /// Per cell: a point amid its share of the lumen, in voxels from its lowest corner. Tells copies apart.
  std::vector<std::array<float, 3>> anchors;
  /// Per node: its number over all MPI ranks. Each cell is on one rank; nodes between ranks are on both.
  std::vector<std::int64_t> global_nodes;

  const Index3& cell_index(std::size_t cell) const { return nodes[cells[cell][0]]; }
};

/// The weights of a cell's eight nodes at a point given in voxels from its lowest corner.
std::array<double, 8> shape_values(Element element, const Vec3& local);
/// Their gradients, per voxel.
std::array<Vec3, 8> shape_gradients(Element element, const Vec3& local);

}  // namespace vibflow
