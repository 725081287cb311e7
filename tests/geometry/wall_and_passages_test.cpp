#include <gtest/gtest.h>

#include <algorithm>
#include <set>

#include "core/geometry/blending.hpp"
#include "core/geometry/examples.hpp"
#include "core/geometry/passages.hpp"
#include "core/geometry/triangle_tree.hpp"
#include "core/geometry/wall_mesh.hpp"
#include "tests/support/surfaces.hpp"

namespace vibflow::testing {
namespace {

constexpr double pi = std::numbers::pi;
const std::vector<ProfilePoint> nozzle{{-100, 6}, {-62.685, 6}, {-40, 2}, {0, 2}, {0, 6}, {120, 6}};

void expect_good_wall_mesh(const Vessel& vessel, double edge) {
  const WallMesh mesh = make_wall_mesh(vessel, edge);
  double wall_area = 0;
  for (std::size_t t = 0; t < vessel.tags.size(); ++t) {
    if (vessel.tags[t] < 0) wall_area += norm(vessel.surface.area_vector(t));
  }
  EXPECT_NEAR(area(mesh.surface) / wall_area, 1, 3e-3);
  EXPECT_LT(static_cast<double>(mesh.surface.points.size()), 3.5 * wall_area / (edge * edge));
  std::set<std::pair<int, int>> edges;
  double longest = 0, farthest = 0;
  std::size_t slivers = 0;
  for (std::size_t t = 0; t < mesh.surface.triangles.size(); ++t) {
    const auto [a, b, c] = mesh.surface.corners(t);
    const double length = std::max({norm(b - a), norm(c - b), norm(a - c)});
    longest = std::max(longest, length);
    slivers += 2 * norm(mesh.surface.area_vector(t)) < 0.15 * length * length ? 1 : 0;
    for (int k = 0; k < 3; ++k)
      edges.insert(std::minmax(mesh.surface.triangles[t][k], mesh.surface.triangles[t][(k + 1) % 3]));
  }
  const TriangleTree tree(vessel.surface);
  for (const Vec3& point : mesh.surface.points) farthest = std::max(farthest, tree.nearest(point).distance);
  EXPECT_LE(longest, edge);
  EXPECT_LT(farthest, 1e-6 * edge);
  EXPECT_LT(slivers, mesh.surface.triangles.size() / 100);
  // Euler's formula for a sphere with holes fails if any point hangs on an edge.
  EXPECT_EQ(mesh.surface.points.size() + mesh.surface.triangles.size() + vessel.openings.size(),
            edges.size() + 2);
}

TEST(TriangleTree, AgreesWithTryingEveryTriangle) {
  std::mt19937 random(6);
  const Surface surface = moved(capsule(3, 6), random_motion(random, 1));
  const TriangleTree tree(surface);
  for (int trial = 0; trial < 50; ++trial) {
    const Vec3 point = random_motion(random, 8).shift;
    double least = HUGE_VAL;
    for (std::size_t t = 0; t < surface.triangles.size(); ++t) {
      least = std::min(least, norm(nearest_on_triangle(point, surface.corners(t)) - point));
    }
    const TriangleTree::Hit hit = tree.nearest(point);
    EXPECT_NEAR(hit.distance, least, 1e-7);
    const Vec3 aim =
        hit.position + 1e-6 * (surface.corners(hit.triangle)[0] + surface.corners(hit.triangle)[1] +
                               surface.corners(hit.triangle)[2] - 3 * hit.position);
    EXPECT_NEAR(tree.first_hit(point, normalized(aim - point)).value().distance, least, 1e-4);
  }
}

TEST(WallMesh, IsEvenWhateverTheFacets) {
  std::mt19937 random(7);
  for (const int sides : {4, 24, 200, 1500}) {
    SCOPED_TRACE(sides);
    expect_good_wall_mesh(prepared_mm(moved(cad_tube(nozzle, sides, true), random_motion(random, 50))).vessel,
                          0.8e-3);
  }
  expect_good_wall_mesh(prepared_mm(revolved_tube({{0, 5}, {20, 5}}, 400)).vessel, 1e-3);
  expect_good_wall_mesh(prepared_mm(example_surface("bifurcation")).vessel, 0.4e-3);
}

TEST(WallMesh, HasOutwardNormalsAndNoWeightOnExtensions) {
  const Vessel vessel =
      prepared_mm(revolved_tube({{0, 5}, {30, 5}}), {.extensions = {{{0, 0, 0.03}, 2}}}).vessel;
  const WallMesh mesh = make_wall_mesh(vessel, 0.6e-3);
  double weight = 0;
  for (std::size_t i = 0; i < mesh.areas.size(); ++i) {
    const Vec3& p = mesh.surface.points[i];
    ASSERT_GT(dot(mesh.normals[i], normalized({p.x, p.y, 0})), 0.998);
    ASSERT_EQ(mesh.areas[i] > 0, p.z < 0.03 + 1e-9);
    weight += mesh.areas[i];
  }
  EXPECT_NEAR(weight / (pi * 0.01 * 0.03), 1, 1e-3);
}

void expect_passages(const Surface& surface, const std::vector<double>& diameters_mm) {
  std::mt19937 random(8);
  for (int trial = 0; trial < 3; ++trial) {
    const auto passages =
        find_narrowest_passages(prepared_mm(moved(surface, random_motion(random, 100))).vessel);
    ASSERT_EQ(passages.size(), diameters_mm.size());
    for (std::size_t i = 0; i < passages.size(); ++i)
      EXPECT_NEAR(passages[i].diameter * 1e3 / diameters_mm[i], 1, 0.04) << i;
  }
}

TEST(Passages, AreNotNarrowedByCaps) {
  expect_passages(cad_tube({{0, 5}, {3, 5}}, 64, true), {10, 10});
  expect_passages(cad_tube({{0, 5}, {200, 5}}, 64, true), {10, 10});
}

TEST(Passages, FindThroatsAndOrifices) {
  expect_passages(example_surface("stenosis"), {4, 4});
  expect_passages(cad_tube(nozzle, 64, true), {4, 4});
  expect_passages(revolved_tube({{0, 8}, {20, 8}, {20, 0.7}, {20.3, 0.7}, {20.3, 8}, {40, 8}}, 48),
                  {1.4, 1.4});
  const Passage throat = find_narrowest_passages(prepared_mm(example_surface("stenosis")).vessel)[0];
  EXPECT_LT(norm(1e3 * throat.centre - Vec3{0, 0, 12}), 1);
}

TEST(Passages, OfAFlatTubeAreItsThickness) {
  Surface flat = revolved_tube({{0, 6}, {40, 6}}, 64);
  for (Vec3& point : flat.points) point.y /= 4;
  expect_passages(flat, {3, 3});
}

TEST(Passages, TakeTheWidestRouteAndIgnoreDeadEnds) {
  const TubePath main{
      {{{0, 0, 0}, 3}, {{0, 0, 15}, 3}, {{0, 0, 25}, 0.8}, {{0, 0, 35}, 3}, {{0, 0, 50}, 2.8}}, true, true};
  const TubePath bypass{{{{0, 0, 8}, 1.8}, {{9, 0, 17}, 1.8}, {{9, 0, 33}, 1.8}, {{0, 0, 42}, 1.8}}};
  const TubePath side{{{{0, 0, 10}, 0.7}, {{-6, 0, 10}, 0.7}, {{-14, 0, 10}, 1.2}}, false, true};
  const TubePath bleb{{{{0, 0, 45}, 0.5}, {{0, 3.8, 45}, 0.5}}};
  expect_passages(blended_tubes({main, bypass, side, bleb}, 0.3, 0.25), {3.6, 3.6, 1.4});
}

TEST(Passages, AreFoundOnAVoxelStaircase) {
  for (const Vec3& direction : {Vec3{1, 0.5, 0.3}, Vec3{1, 1, 1}, Vec3{0.1, 1, 0.2}}) {
    const Vec3 axis = normalized(direction);
    const auto inside = [&](const Vec3& p) {
      return norm(p - std::clamp(dot(p, axis), -16.0, 16.0) * axis) < 6;
    };
    const auto passages = find_narrowest_passages(prepared_mm(voxel_surface(inside, 23)).vessel);
    ASSERT_EQ(passages.size(), 2U);
    // The corners of the voxels reach up to half a diagonal into the tube.
    EXPECT_NEAR(passages[0].diameter * 1e3, 12 - std::sqrt(0.75), std::sqrt(0.75));
  }
}

TEST(Passages, StayWithinTheirLumen) {
  expect_passages(merged(revolved_tube({{0, 5}, {30, 4}}, 48),
                         moved(revolved_tube({{0, 2}, {30, 1}}, 48), {.shift = {7.1, 0, 0}})),
                  {8, 8, 2, 2});
}

}  // namespace
}  // namespace vibflow::testing
