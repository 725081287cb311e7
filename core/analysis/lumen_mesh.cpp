#include "core/analysis/lumen_mesh.hpp"

#include <algorithm>
#include <unordered_map>
#include <utility>

namespace vibflow {

namespace {

using Tetrahedron = std::array<int, 4>;

/// A crossing this near the end of an edge is that end. Thinner cells would not survive single precision.
constexpr double snap = 2e-3;
/// Points on a cap are tested this many voxels inside it, since only the wall is to cut them off.
constexpr double cap_depth = 4e-4;

/// Splits a prism, given as one end and then the other. Each side's diagonal starts at its lowest-numbered
/// corner, so that neighbours agree on it (Dompierre et al. 1999).
void add_prism(std::array<int, 6> p, std::vector<Tetrahedron>& pieces) {
  const auto lowest = std::min_element(p.begin(), p.end()) - p.begin();
  if (lowest >= 3) std::swap_ranges(p.begin(), p.begin() + 3, p.begin() + 3);
  std::rotate(p.begin(), p.begin() + lowest % 3, p.begin() + 3);
  std::rotate(p.begin() + 3, p.begin() + 3 + lowest % 3, p.end());
  if (std::min(p[1], p[5]) < std::min(p[2], p[4])) {
    pieces.insert(pieces.end(), {{p[0], p[1], p[2], p[5]}, {p[0], p[1], p[5], p[4]}});
  } else {
    pieces.insert(pieces.end(), {{p[0], p[1], p[2], p[4]}, {p[0], p[4], p[2], p[5]}});
  }
  pieces.push_back({p[0], p[4], p[5], p[3]});
}

/// Adds the part of a tetrahedron round the corners in `mask`. `end(kept, other)` is where an edge stops.
template <typename EdgeEnd>
void add_part(const Tetrahedron& corners, unsigned mask, EdgeEnd end, std::vector<Tetrahedron>& pieces) {
  Tetrahedron sorted{};
  int kept = 0, last = 3;
  for (int c = 0; c < 4; ++c) sorted[(mask >> c & 1) != 0 ? kept++ : last--] = corners[c];
  const auto [a, b, c, d] = sorted;
  if (kept == 1) pieces.push_back({a, end(a, b), end(a, c), end(a, d)});
  if (kept == 2) add_prism({a, end(a, c), end(a, d), b, end(b, c), end(b, d)}, pieces);
  if (kept == 3) add_prism({a, b, c, end(a, d), end(b, d), end(c, d)}, pieces);
  if (kept == 4) pieces.push_back(corners);
}

bool is_collapsed(const Tetrahedron& t) {
  return t[0] == t[1] || t[0] == t[2] || t[0] == t[3] || t[1] == t[2] || t[1] == t[3] || t[2] == t[3];
}

/// Clips voxels first at the plane of a cap and then at the wall, which keeps the rim between them sharp.
class Clipper {
 public:
  explicit Clipper(const Sampler& sampler) : sampler_(sampler), mesh_(sampler.mesh()) {
    vertices_.reserve(2 * mesh_.nodes.size());
    // Growing would copy these, and what is not used takes no memory.
    lumen_.points.reserve(vertices_.capacity());
    lumen_.sources.reserve(vertices_.capacity());
    lumen_.hexahedra.reserve(mesh_.cells.size());
    for (const Index3& node : mesh_.nodes) vertices_.push_back({lowest_corner(node), lowest_corner(node)});
  }

  /// The opening whose cap passes through the cell, or null.
  const Opening* cap_in(int cell) const {
    if (sampler_.cover(cell) != Sampler::Cover::cut) return nullptr;
    const Vessel& vessel = *sampler_.geometry()->vessel;
    const Opening* cap = nullptr;
    for (const VoxelTable::Entry& entry : sampler_.surface().triangles_in(mesh_.cell_index(cell))) {
      if (vessel.tags[entry.item] >= 0) cap = &vessel.openings[vessel.tags[entry.item]];
    }
    return cap;
  }

  void add_cell(int cell, const Opening* cap) {
    cell_ = cell;
    pieces_.clear();
    const CellNodes& nodes = mesh_.cells[cell];
    for (const auto& t : voxel_tetrahedra)
      pieces_.push_back({nodes[t[0]], nodes[t[1]], nodes[t[2]], nodes[t[3]]});
    if (sampler_.cover(cell) == Sampler::Cover::cut) {
      const std::vector<Tetrahedron> whole = pieces_;
      // Another lumen in the same voxel may go on past the cap.
      if (cap != nullptr && !sampler_.has_copies(cell)) clip_at_cap(*cap);
      clip_at_wall();
      if (sampler_.has_copies(cell)) std::erase_if(pieces_, [&](const Tetrahedron& t) { return !is_own(t); });
      if (pieces_ != whole) return add_pieces();
    }
    if (mesh_.element == Element::tet) return add_pieces();
    CellNodes corners{};
    for (int c = 0; c < 8; ++c) corners[c] = point_of(nodes[c]);
    lumen_.hexahedra.push_back(corners);
    lumen_.hexahedron_cells.push_back(cell);
  }

  LumenMesh take() { return std::move(lumen_); }

 private:
  /// In lattice coordinates. The mesh's nodes come first.
  struct Vertex {
    Vec3 at;
    Vec3 tested_at;
    int point = -1;  ///< In the lumen mesh, once a cell uses it.
    std::optional<bool> inside;
  };
  using EdgeEnds = std::unordered_map<std::uint64_t, int>;
  static constexpr int uncut = -1;

  template <typename Find>
  static int remembered(EdgeEnds& ends, int from, int to, Find find) {
    const auto [entry, is_new] = ends.try_emplace(static_cast<std::uint64_t>(from) << 32 | to, uncut);
    if (is_new) entry->second = find();
    return entry->second;
  }

  int vertex_between(int from, int to, double fraction) {
    if (fraction < snap) return from;
    // Only rounding keeps such a corner off the surface; any other stays out.
    if (fraction > 1 - 1e-5) return to;
    fraction = std::min(fraction, 1 - snap);
    const Vertex a = vertices_[from], b = vertices_[to];
    vertices_.push_back(
        {a.at + fraction * (b.at - a.at), a.tested_at + fraction * (b.tested_at - a.tested_at)});
    return static_cast<int>(vertices_.size()) - 1;
  }

  void clip_at_cap(const Opening& cap) {
    const Vec3 centre = mesh_.lattice.coordinates(cap.centre);
    const auto height = [&](int vertex) { return dot(vertices_[vertex].at - centre, cap.normal); };
    const auto end = [&](int from, int to) {
      return remembered(cap_ends_, from, to,
                        [&] { return vertex_between(from, to, height(from) / (height(from) - height(to))); });
    };
    scratch_.clear();
    for (const Tetrahedron& t : pieces_) {
      unsigned mask = 0;
      for (int c = 0; c < 4; ++c) mask |= height(t[c]) < cap_depth / 4 ? 1U << c : 0U;
      add_part(t, mask, end, scratch_);
    }
    take_scratch();
    for (const Tetrahedron& t : pieces_) {
      for (const int v : t)
        vertices_[v].tested_at = vertices_[v].at - std::max(0.0, height(v) + cap_depth) * cap.normal;
    }
  }

  bool is_inside(int index) {
    Vertex& vertex = vertices_[index];
    if (!vertex.inside) vertex.inside = sampler_.surface().contains(vertex.tested_at);
    return *vertex.inside;
  }

  /// Where the edge from a vertex in the lumen first leaves it.
  int wall_end(int from, int to) {
    return remembered(wall_ends_, from, to, [&] {
      const SurfaceIndex::Crossings found = sampler_.surface().crossings(
          mesh_.cell_index(cell_), vertices_[from].tested_at, vertices_[to].tested_at);
      return found.count == 0 ? uncut : vertex_between(from, to, found.first);
    });
  }

  void clip_at_wall() {
    const auto end = [&](int from, int to) {
      const int vertex = wall_end(from, to);
      return vertex == uncut ? from : vertex;
    };
    scratch_.clear();
    for (const Tetrahedron& t : pieces_) {
      // Corners on either side of a thin wall are both in the lumen, but belong to separate parts.
      std::array<unsigned, 4> parts{};
      for (int c = 0; c < 4; ++c) {
        if (!is_inside(t[c])) continue;
        parts[c] = 1U << c;
        for (int other = 0; other < c; ++other) {
          if (parts[other] == 0) continue;
          bool joined = false;
          for (int member = 0; member < c && !joined; ++member) {
            joined = (parts[other] >> member & 1) != 0 &&
                     wall_end(std::min(t[c], t[member]), std::max(t[c], t[member])) == uncut;
          }
          if (joined) parts[c] |= std::exchange(parts[other], 0);
        }
      }
      for (const unsigned mask : parts) {
        if (mask != 0) add_part(t, mask, end, scratch_);
      }
    }
    take_scratch();
  }

  void take_scratch() {
    std::erase_if(scratch_, is_collapsed);
    pieces_.swap(scratch_);
  }

  bool is_own(const Tetrahedron& t) const {
    Vec3 centre;
    for (const int v : t) centre += 0.25 * vertices_[v].at;
    const std::optional<CellPoint> found =
        sampler_.locate(mesh_.lattice.origin + mesh_.lattice.spacing * centre);
    return found && found->cell == cell_;
  }

  int point_of(int index) {
    Vertex& vertex = vertices_[index];
    if (vertex.point < 0) {
      vertex.point = static_cast<int>(lumen_.points.size());
      lumen_.sources.push_back({cell_, vertex.at - lowest_corner(mesh_.cell_index(cell_))});
      lumen_.points.push_back(position_of(mesh_, lumen_.sources.back()));
    }
    return vertex.point;
  }

  void add_pieces() {
    for (Tetrahedron t : pieces_) {
      const Vec3 a = vertices_[t[0]].at;
      const double volume =
          dot(cross(vertices_[t[1]].at - a, vertices_[t[2]].at - a), vertices_[t[3]].at - a) / 6;
      if (std::abs(volume) < 1e-10) continue;
      if (volume < 0) std::swap(t[0], t[1]);
      lumen_.tetrahedra.push_back({point_of(t[0]), point_of(t[1]), point_of(t[2]), point_of(t[3])});
      lumen_.tetrahedron_cells.push_back(cell_);
    }
  }

  const Sampler& sampler_;
  const VoxelMesh& mesh_;
  std::vector<Vertex> vertices_;
  EdgeEnds cap_ends_, wall_ends_;
  int cell_ = 0;
  std::vector<Tetrahedron> pieces_, scratch_;
  LumenMesh lumen_;
};

}  // namespace

LumenMesh make_lumen_mesh(const Sampler& sampler, const Progress& progress) {
  Clipper clipper(sampler);
  const int count = static_cast<int>(sampler.mesh().cells.size());
  // Cells at the caps go first, since they decide where the nodes that lie on a cap are tested.
  std::vector<bool> done(count, false);
  for (int cell = 0; cell < count; ++cell) {
    const Opening* cap = clipper.cap_in(cell);
    done[cell] = cap != nullptr;
    if (done[cell]) clipper.add_cell(cell, cap);
  }
  for (int cell = 0; cell < count; ++cell) {
    if (cell % 8192 == 0) progress.report("Fitting the voxels to the wall", 1.0 * cell / count);
    if (!done[cell] && sampler.cover(cell) != Sampler::Cover::outside) clipper.add_cell(cell, nullptr);
  }
  return clipper.take();
}

}  // namespace vibflow
