#include "core/analysis/lumen_mesh.hpp"

#include "core/analysis/voxel_clipper.hpp"
#include "core/base/edge_key.hpp"
#include "core/base/in_order.hpp"

namespace vibflow {

namespace {

/// Cells are clipped in batches, whose tables stay in the cache. The mesh does not depend on the threads.
constexpr int batch_size = 8192;

/// The opening whose cap passes through the cell, or null.
const Opening* cap_in(const Sampler& sampler, int cell) {
  if (sampler.cover(cell) != Sampler::Cover::cut) return nullptr;
  const Vessel& vessel = *sampler.geometry()->vessel;
  const Opening* cap = nullptr;
  for (const VoxelTable::Entry& entry : sampler.surface().triangles_in(sampler.mesh().cell_index(cell))) {
    if (vessel.tags[entry.item] >= 0) cap = &vessel.openings[vessel.tags[entry.item]];
  }
  return cap;
}

struct Batch {
  std::vector<int> cells;
  ClippedCells clipped;
};

/// Joins batches, and numbers the points as they are first used.
class MeshBuilder {
 public:
  MeshBuilder(const Sampler& sampler, const std::vector<bool>& at_cap)
      : mesh_(sampler.mesh()), node_points_(mesh_.nodes.size(), unused), shared_(mesh_.nodes.size()) {
    constexpr int none = -2, caps = -1;
    std::vector<int> batch_of(mesh_.nodes.size(), none);
    for (int cell = 0; cell < std::ssize(mesh_.cells); ++cell) {
      if (sampler.cover(cell) != Sampler::Cover::cut) continue;
      const int batch = at_cap[cell] ? caps : cell / batch_size;
      for (const int node : mesh_.cells[cell]) {
        if (batch_of[node] != none && batch_of[node] != batch) shared_[node] = true;
        batch_of[node] = batch;
      }
    }
    // Growing would copy these, and what is not used takes no memory.
    lumen_.points.reserve(2 * mesh_.nodes.size());
    lumen_.sources.reserve(2 * mesh_.nodes.size());
    lumen_.hexahedra.reserve(mesh_.cells.size());
    lumen_.tetrahedra.reserve(2 * mesh_.cells.size());
  }

  void add(const Batch& batch) {
    const ClippedCells& clipped = batch.clipped;
    crossing_points_.assign(clipped.crossings.size(), unused);
    auto next = clipped.cells.begin();
    int piece = 0;
    for (const int cell : batch.cells) {
      const auto points_of = [&](auto vertices) {
        for (int& vertex : vertices) vertex = point_of(vertex, cell, clipped);
        return vertices;
      };
      if (next == clipped.cells.end() || next->index != cell) {
        lumen_.hexahedra.push_back(points_of(mesh_.cells[cell]));
        lumen_.hexahedron_cells.push_back(cell);
        continue;
      }
      for (; piece < next->end; ++piece) {
        lumen_.tetrahedra.push_back(points_of(clipped.tetrahedra[piece]));
        lumen_.tetrahedron_cells.push_back(cell);
      }
      ++next;
    }
  }

  LumenMesh take() { return std::move(lumen_); }

 private:
  static constexpr int unused = -1;

  bool is_shared(int vertex) const { return vertex < std::ssize(shared_) && shared_[vertex]; }

  int point_of(int vertex, int cell, const ClippedCells& clipped) {
    const long index = vertex - std::ssize(mesh_.nodes);
    int& point = index < 0 ? node_points_[vertex] : crossing_points_[index];
    if (point != unused) return point;
    if (index < 0) return point = add_point(lowest_corner(mesh_.nodes[vertex]), cell);
    const auto& [at, from, to] = clipped.crossings[index];
    if (!is_shared(from) || !is_shared(to)) return point = add_point(at, cell);
    // An edge may cross both a cap and the wall.
    const auto [first, end] = shared_points_.equal_range(edge_key(from, to));
    for (auto known = first; known != end; ++known) {
      if (norm(mesh_.lattice.coordinates(lumen_.points[known->second]) - at) < 1e-6)
        return point = known->second;
    }
    return point = shared_points_.emplace(edge_key(from, to), add_point(at, cell))->second;
  }

  int add_point(const Vec3& at, int cell) {
    lumen_.sources.push_back({cell, at - lowest_corner(mesh_.cell_index(cell))});
    lumen_.points.push_back(position_of(mesh_, lumen_.sources.back()));
    return static_cast<int>(lumen_.points.size()) - 1;
  }

  const VoxelMesh& mesh_;
  std::vector<int> node_points_, crossing_points_;
  std::vector<bool> shared_;  ///< Per node: whether cut cells of several batches have it.
  std::unordered_multimap<std::uint64_t, int> shared_points_;  ///< By the edge between such nodes.
  LumenMesh lumen_;
};

}  // namespace

LumenMesh make_lumen_mesh(const Sampler& sampler, const Progress& progress, int threads) {
  const int count = static_cast<int>(sampler.mesh().cells.size());
  VoxelClipper at_caps(sampler);
  Batch caps;
  std::vector<bool> at_cap(count);
  for (int cell = 0; cell < count; ++cell) {
    const Opening* cap = cap_in(sampler, cell);
    if (cap == nullptr) continue;
    at_cap[cell] = true;
    caps.cells.push_back(cell);
    at_caps.add_cell(cell, cap);
  }
  caps.clipped = at_caps.take();
  MeshBuilder builder(sampler, at_cap);
  builder.add(caps);

  const auto clip = [&](int index) {
    VoxelClipper clipper(sampler, &at_caps);
    Batch batch;
    for (int cell = index * batch_size; cell < std::min((index + 1) * batch_size, count); ++cell) {
      if (at_cap[cell] || sampler.cover(cell) == Sampler::Cover::outside) continue;
      batch.cells.push_back(cell);
      clipper.add_cell(cell, nullptr);
    }
    batch.clipped = clipper.take();
    return batch;
  };
  const int batches = (count + batch_size - 1) / batch_size;
  make_in_order(batches, threads, clip, [&, done = 0.0](const Batch& batch) mutable {
    progress.report("Fitting the voxels to the wall", done++ / batches);
    builder.add(batch);
  });
  return builder.take();
}

}  // namespace vibflow
