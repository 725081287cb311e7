#pragma once

#include "core/grid/slicing.hpp"

namespace vibflow {

/// Integrals over a part of a voxel of b_i(x) b_j(y) b_k(z), at [i + 4 j + 16 k], where b_n(t) = t^n
/// (1-t)^(3-n). Every product of up to three trilinear shape functions is a sum of these.
using Moments = std::array<double, 64>;

Moments whole_voxel_moments();

/// Adds a boundary polygon's share of the lumen's moments, by the divergence theorem on the polygon, on the
/// voxel's upper x face and on that face's upper y edge. The shares of a voxel's polygons, plus the whole
/// voxel if its highest corner is in the lumen, are the lumen's moments, exactly up to total degree 8.
void add_moments(std::span<const FragmentVertex> polygon, Moments& moments);

/// The same share, for the volume and its first moments alone.
struct Bulk {
  double volume = 0;
  Vec3 first_moment;

  void add(std::span<const FragmentVertex> polygon);
  void add_whole_voxels(int count);
};

}  // namespace vibflow
