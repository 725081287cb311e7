#pragma once

#include <memory_resource>
#include <unordered_map>

#include "core/analysis/sampler.hpp"

namespace vibflow {

using Tetrahedron = std::array<int, 4>;

/// What is left of some cells within the lumen. Vertices are the mesh's nodes, and after them the crossings.
struct ClippedCells {
  /// On the edge between two vertices, in lattice coordinates.
  struct Crossing {
    Vec3 at;
    int from = 0, to = 0;
  };
  struct Cell {
    int index = 0;
    int end = 0;  ///< Of its tetrahedra.
  };

  std::vector<Crossing> crossings;
  std::vector<Tetrahedron> tetrahedra;  ///< Of positive volume.
  std::vector<Cell> cells;              ///< All but the hexahedra that stay whole.
};

/// Clips voxels first at the plane of a cap and then at the wall, which keeps the rim between them sharp.
class VoxelClipper {
 public:
  /// The cells at the caps decide where the nodes on a cap are tested, so the others need their clipper.
  explicit VoxelClipper(const Sampler& sampler, const VoxelClipper* at_caps = nullptr);

  /// `cap` is the opening that passes through the cell, or null.
  void add_cell(int cell, const Opening* cap);
  ClippedCells take() { return std::move(clipped_); }

 private:
  struct Test {
    Vec3 at;
    std::optional<bool> inside;
  };
  using EdgeEnds = std::pmr::unordered_map<std::uint64_t, int>;

  Vec3 position(int vertex) const;
  Test& test_of(int vertex);
  bool is_inside(int vertex);
  int vertex_between(int from, int to, double fraction);
  int wall_end(int from, int to);
  void clip_at_cap(const Opening& cap);
  void clip_at_wall();
  void take_scratch();
  bool is_own(const Tetrahedron& t) const;
  void keep_pieces();

  const Sampler& sampler_;
  const VoxelMesh& mesh_;
  const VoxelClipper* at_caps_;
  int nodes_;
  std::pmr::monotonic_buffer_resource memory_;
  std::pmr::unordered_map<int, Test> tests_{&memory_};
  EdgeEnds cap_ends_{&memory_}, wall_ends_{&memory_};
  int cell_ = 0;
  std::vector<Tetrahedron> pieces_, scratch_;
  ClippedCells clipped_;
};

}  // namespace vibflow
