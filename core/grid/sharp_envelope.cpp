#include <algorithm>

#include "core/base/disjoint_sets.hpp"
#include "core/grid/lumen_cells.hpp"
#include "core/grid/numbering.hpp"

namespace vibflow {

namespace {

/// Whether two pieces on either side of a face are bounded by the same triangle.
bool share_triangle(const SlicedSurface& sliced, const LumenPiece& lower, const LumenPiece& upper) {
  auto a = lower.fragments.begin(), b = upper.fragments.begin();
  while (a != lower.fragments.end() && b != upper.fragments.end()) {
    const int difference = sliced.fragments[*a].triangle - sliced.fragments[*b].triangle;
    if (difference == 0) return true;
    ++(difference < 0 ? a : b);
  }
  return false;
}

/// The lumen on a face either reaches one of its corners or is bounded by a triangle that crosses it.
bool blood_passes(const LumenCells& lumen, const CellFace& face) {
  constexpr int lower_corners[3] = {0x55, 0x33, 0x0f};
  const int lower = lumen.cells[face.lower].piece, upper = lumen.cells[face.upper].piece;
  const auto corners = [&](int piece) { return piece < 0 ? 0xff : lumen.pieces[piece].corners; };
  if ((corners(lower) >> (1 << face.axis) & corners(upper) & lower_corners[face.axis]) != 0) return true;
  return lower >= 0 && upper >= 0 && share_triangle(lumen.sliced, lumen.pieces[lower], lumen.pieces[upper]);
}

std::vector<VoxelKey> keys_of(const LumenCells& lumen) {
  std::vector<VoxelKey> keys;
  keys.reserve(lumen.cells.size());
  for (const LumenCell& cell : lumen.cells) keys.push_back(cell.key);
  return keys;
}

/// Nothing sets the pressure in a pocket that no opening reaches.
void drop_sealed_pockets(const Vessel& vessel, const Slab& slab, LumenCells& lumen,
                         std::vector<CellFace>& faces) {
  const int count = static_cast<int>(lumen.cells.size());
  DisjointSets sets(count);
  for (const CellFace& face : faces) sets.join(face.lower, face.upper);
  std::vector<bool> open(count);
  for (int cell = 0; cell < count; ++cell) {
    if (lumen.cells[cell].piece < 0) continue;
    for (const int f : lumen.pieces[lumen.cells[cell].piece].fragments) {
      if (vessel.tags[lumen.sliced.fragments[f].triangle] >= 0) open[sets.root(cell)] = true;
    }
  }
  if (slab.find_open_groups) {
    std::vector<int> groups(count);
    for (int cell = 0; cell < count; ++cell) groups[cell] = sets.root(cell);
    slab.find_open_groups(keys_of(lumen), groups, open);
  }
  std::vector<int> numbers(count, -1);
  int kept = 0;
  for (int cell = 0; cell < count; ++cell) {
    if (!open[sets.root(cell)]) continue;
    lumen.cells[kept] = lumen.cells[cell];
    numbers[cell] = kept++;
  }
  lumen.cells.resize(kept);
  for (CellFace& face : faces) face = {numbers[face.lower], numbers[face.upper], face.axis};
  std::erase_if(faces, [](const CellFace& face) { return face.lower < 0; });
}

std::array<float, 3> anchor_of(const SlicedSurface& sliced, const LumenPiece& piece) {
  const bool sliver = piece.bulk.volume < 1e-9;
  const Vec3 point = sliver ? sliced.vertices[sliced.fragments[piece.fragments[0]].first].position
                            : piece.bulk.first_moment / piece.bulk.volume;
  const auto within = [](double value) { return static_cast<float>(std::clamp(value, 0.0, 1.0)); };
  return {within(point.x), within(point.y), within(point.z)};
}

}  // namespace

Envelope build_sharp_envelope(const Vessel& vessel, const Lattice& lattice, const Progress& progress,
                              const Slab& slab) {
  LumenCells lumen = find_lumen_cells(vessel.surface, lattice, progress, slab.planes);
  progress.report("Joining the voxels", 0);
  std::vector<CellFace> faces = touching_faces(keys_of(lumen));
  std::erase_if(faces, [&](const CellFace& face) { return !blood_passes(lumen, face); });
  drop_sealed_pockets(vessel, slab, lumen, faces);

  Envelope envelope;
  envelope.mesh.lattice = lattice;
  number_nodes(keys_of(lumen), faces, envelope);
  envelope.mesh.anchors.assign(lumen.cells.size(), {0.5F, 0.5F, 0.5F});
  envelope.lumen_fraction.assign(lumen.cells.size(), 1);
  for (std::size_t cell = 0; cell < lumen.cells.size(); ++cell) {
    if (lumen.cells[cell].piece < 0) continue;
    LumenPiece& piece = lumen.pieces[lumen.cells[cell].piece];
    // Where the surface overlaps itself, lumen counts twice. The wall buried there is no wall.
    if (piece.bulk.volume > 1 + 1e-9) continue;
    envelope.mesh.anchors[cell] = anchor_of(lumen.sliced, piece);
    envelope.lumen_fraction[cell] = static_cast<float>(std::max(piece.bulk.volume, 0.0));
    envelope.boundary_cells.push_back(
        {static_cast<int>(cell), true, std::move(piece.fragments), piece.whole_voxels});
  }
  for (const CellFace& face : faces) {
    if (lumen.cells[face.lower].piece >= 0 || lumen.cells[face.upper].piece >= 0)
      envelope.cut_faces.push_back(face);
  }
  envelope.boundary = std::move(lumen.sliced);
  for (const Fragment& fragment : envelope.boundary.fragments)
    envelope.tags.push_back(vessel.tags[fragment.triangle]);
  return envelope;
}

}  // namespace vibflow
