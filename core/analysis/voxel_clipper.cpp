#include "core/analysis/voxel_clipper.hpp"

#include <algorithm>
#include <utility>

#include "core/base/edge_key.hpp"

namespace vibflow {

namespace {

constexpr int uncut = -1;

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

template <typename Ends, typename Find>
int remembered(Ends& ends, int from, int to, Find find) {
  const auto [entry, is_new] = ends.try_emplace(edge_key(from, to), uncut);
  if (is_new) entry->second = find();
  return entry->second;
}

}  // namespace

VoxelClipper::VoxelClipper(const Sampler& sampler, const VoxelClipper* at_caps)
    : sampler_(sampler),
      mesh_(sampler.mesh()),
      at_caps_(at_caps),
      nodes_(static_cast<int>(mesh_.nodes.size())) {}

void VoxelClipper::add_cell(int cell, const Opening* cap) {
  const bool is_cut = sampler_.cover(cell) == Sampler::Cover::cut;
  if (!is_cut && mesh_.element == Element::hex) return;
  cell_ = cell;
  const CellNodes& nodes = mesh_.cells[cell];
  std::array<Tetrahedron, 6> whole{};
  for (int n = 0; n < 6; ++n) {
    for (int c = 0; c < 4; ++c) whole[n][c] = nodes[voxel_tetrahedra[n][c]];
  }
  pieces_.assign(whole.begin(), whole.end());
  if (is_cut) {
    const bool has_copies = sampler_.has_copies(cell);
    // Another lumen in the same voxel may go on past the cap.
    if (cap != nullptr && !has_copies) clip_at_cap(*cap);
    clip_at_wall();
    if (has_copies) std::erase_if(pieces_, [&](const Tetrahedron& t) { return !is_own(t); });
  }
  if (mesh_.element == Element::tet || !std::ranges::equal(pieces_, whole)) keep_pieces();
}

Vec3 VoxelClipper::position(int vertex) const {
  return vertex < nodes_ ? lowest_corner(mesh_.nodes[vertex]) : clipped_.crossings[vertex - nodes_].at;
}

VoxelClipper::Test& VoxelClipper::test_of(int vertex) {
  const auto [entry, is_new] = tests_.try_emplace(vertex);
  if (!is_new) return entry->second;
  const bool known = at_caps_ != nullptr && vertex < nodes_ && at_caps_->tests_.contains(vertex);
  return entry->second = known ? at_caps_->tests_.at(vertex) : Test{position(vertex)};
}

bool VoxelClipper::is_inside(int vertex) {
  Test& test = test_of(vertex);
  if (!test.inside) test.inside = sampler_.surface().contains(test.at);
  return *test.inside;
}

int VoxelClipper::vertex_between(int from, int to, double fraction) {
  if (fraction < snap) return from;
  // Only rounding keeps such a corner off the surface; any other stays out.
  if (fraction > 1 - 1e-5) return to;
  fraction = std::min(fraction, 1 - snap);
  clipped_.crossings.push_back({position(from) + fraction * (position(to) - position(from)), from, to});
  return nodes_ + static_cast<int>(clipped_.crossings.size()) - 1;
}

void VoxelClipper::clip_at_cap(const Opening& cap) {
  const Vec3 centre = mesh_.lattice.coordinates(cap.centre);
  const auto height = [&](int vertex) { return dot(position(vertex) - centre, cap.normal); };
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
    for (const int v : t) test_of(v).at = position(v) - std::max(0.0, height(v) + cap_depth) * cap.normal;
  }
}

/// Where the edge from a vertex in the lumen first leaves it.
int VoxelClipper::wall_end(int from, int to) {
  return remembered(wall_ends_, from, to, [&] {
    const SurfaceIndex::Crossings found =
        sampler_.surface().crossings(mesh_.cell_index(cell_), test_of(from).at, test_of(to).at);
    return found.count == 0 ? uncut : vertex_between(from, to, found.first);
  });
}

void VoxelClipper::clip_at_wall() {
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

void VoxelClipper::take_scratch() {
  std::erase_if(scratch_, is_collapsed);
  pieces_.swap(scratch_);
}

bool VoxelClipper::is_own(const Tetrahedron& t) const {
  Vec3 centre;
  for (const int v : t) centre += 0.25 * position(v);
  const std::optional<CellPoint> found =
      sampler_.locate(mesh_.lattice.origin + mesh_.lattice.spacing * centre);
  return found && found->cell == cell_;
}

void VoxelClipper::keep_pieces() {
  for (Tetrahedron t : pieces_) {
    const Vec3 a = position(t[0]);
    const double volume = dot(cross(position(t[1]) - a, position(t[2]) - a), position(t[3]) - a) / 6;
    if (std::abs(volume) < 1e-10) continue;
    if (volume < 0) std::swap(t[0], t[1]);
    clipped_.tetrahedra.push_back(t);
  }
  clipped_.cells.push_back({cell_, static_cast<int>(clipped_.tetrahedra.size())});
}

}  // namespace vibflow
