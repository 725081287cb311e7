#include "core/grid/moments.hpp"

#include "core/base/simd.hpp"

namespace vibflow {

namespace {

struct GaussPoint {
  double at, weight;
};

/// Gauss-Legendre on [0, 1], exact to degree 9.
constexpr std::array<GaussPoint, 5> line_rule{{{0.046910077030668004, 0.11846344252809454},
                                               {0.23076534494715845, 0.23931433524968324},
                                               {0.5, 0.28444444444444444},
                                               {0.7692346550528415, 0.23931433524968324},
                                               {0.953089922969332, 0.11846344252809454}}};

/// Gauss-Jacobi on [0, 1] for the weight t. With line_rule across it, a triangle rule of degree 9.
constexpr std::array<GaussPoint, 5> radial_rule{{{0.09853508579882636, 0.015747914521692236},
                                                 {0.3045357266463638, 0.0739088700726166},
                                                 {0.5620251897526138, 0.14638698708466977},
                                                 {0.8019865821263918, 0.16717463809436955},
                                                 {0.9601901429485313, 0.09678159022665181}}};

using Cubics = std::array<double, 4>;

Cubics cubics(double t) {
  const double s = 1 - t;
  return {s * s * s, t * s * s, t * t * s, t * t * t};
}

/// Their integrals from 0 to t.
Cubics cubic_integrals(double t) {
  const double t2 = t * t, t3 = t2 * t, t4 = t2 * t2;
  return {t - 1.5 * t2 + t3 - 0.25 * t4, 0.5 * t2 - (2.0 / 3) * t3 + 0.25 * t4, (1.0 / 3) * t3 - 0.25 * t4,
          0.25 * t4};
}

void add_product(double weight, const Cubics& x, const Cubics& y, const Cubics& z, Moments& moments) {
  double plane[16];
  for (int j = 0; j < 4; ++j) {
    for (int i = 0; i < 4; ++i) plane[i + 4 * j] = x[i] * (weight * y[j]);
  }
  for (int k = 0; k < 4; ++k) {
    for (int n = 0; n < 16; ++n) moments[n + 16 * k] += plane[n] * z[k];
  }
}

constexpr int upper_x = 1 << 1;
constexpr int upper_y = 1 << 3;

/// The three kinds of term: `triangle(a, b, c, area seen along x)`, `segment(start, end)` anticlockwise round
/// the lumen on the upper x face, and `point(z, +1 or -1)` where that face's upper edge leaves or enters it.
template <class OnTriangle, class OnSegment, class OnPoint>
void for_boundary_terms(std::span<const FragmentVertex> polygon, OnTriangle triangle, OnSegment segment,
                        OnPoint point) {
  for (std::size_t v = 2; v < polygon.size(); ++v) {
    const Vec3 &a = polygon[0].position, &b = polygon[v - 1].position, &c = polygon[v].position;
    triangle(a, b, c, 0.5 * cross(b - a, c - a).x);
  }
  for (std::size_t v = 0; v < polygon.size(); ++v) {
    const FragmentVertex& end = polygon[v];
    const FragmentVertex& start = polygon[(v + 1) % polygon.size()];
    if ((start.faces & end.faces & upper_x) == 0) continue;
    segment(start.position, end.position);
    if ((start.faces & upper_y) != 0) point(start.position.z, 1);
    if ((end.faces & upper_y) != 0) point(end.position.z, -1);
  }
}

}  // namespace

Moments whole_voxel_moments() {
  Moments moments{};
  const Cubics whole = cubic_integrals(1);
  add_product(1, whole, whole, whole, moments);
  return moments;
}

VIBFLOW_KERNEL void add_moments(std::span<const FragmentVertex> polygon, Moments& moments) {
  const Cubics whole = cubic_integrals(1);
  Moments sum{};
  for_boundary_terms(
      polygon,
      [&](const Vec3& a, const Vec3& b, const Vec3& c, double area) {
        for (const GaussPoint& across : line_rule) {
          const Vec3 ray = b - a + across.at * (c - b);
          for (const GaussPoint& radial : radial_rule) {
            const Vec3 p = a + radial.at * ray;
            add_product(2 * area * across.weight * radial.weight, cubic_integrals(p.x), cubics(p.y),
                        cubics(p.z), sum);
          }
        }
      },
      [&](const Vec3& start, const Vec3& end) {
        for (const GaussPoint& along : line_rule) {
          const Vec3 p = start + along.at * (end - start);
          add_product((end.z - start.z) * along.weight, whole, cubic_integrals(p.y), cubics(p.z), sum);
        }
      },
      [&](double z, double sign) { add_product(sign, whole, whole, cubic_integrals(z), sum); });
  for (int n = 0; n < 64; ++n) moments[n] += sum[n];
}

void Bulk::add(std::span<const FragmentVertex> polygon) {
  for_boundary_terms(
      polygon,
      [&](const Vec3& a, const Vec3& b, const Vec3& c, double area) {
        for (const Vec3& p : {0.5 * (a + b), 0.5 * (b + c), 0.5 * (c + a)}) {
          volume += area / 3 * p.x;
          first_moment += area / 3 * p.x * Vec3{0.5 * p.x, p.y, p.z};
        }
      },
      [&](const Vec3& start, const Vec3& end) {
        for (const GaussPoint& simpson :
             {GaussPoint{0, 1.0 / 6}, GaussPoint{0.5, 2.0 / 3}, GaussPoint{1, 1.0 / 6}}) {
          const Vec3 p = start + simpson.at * (end - start);
          const double strip = (end.z - start.z) * simpson.weight * p.y;
          volume += strip;
          first_moment += strip * Vec3{0.5, 0.5 * p.y, p.z};
        }
      },
      [&](double z, double sign) {
        volume += sign * z;
        first_moment += sign * z * Vec3{0.5, 0.5, 0.5 * z};
      });
}

void Bulk::add_whole_voxels(int count) {
  volume += count;
  first_moment += count * Vec3{0.5, 0.5, 0.5};
}

}  // namespace vibflow
