#include <gtest/gtest.h>

#include <numeric>

#include "core/flow/flow_solver.hpp"
#include "core/flow/momentum_assembly.hpp"
#include "tests/support/surfaces.hpp"

namespace vibflow {
namespace {

/// An oblique tube, 10 voxels across, with a pressure at both ends.
struct Tube {
  explicit Tube(const GridSettings& settings) : grid(settings) {}

  static Vessel make_vessel() {
    return vessel_of(moved(revolved_tube({{0, 5e-3}, {30e-3, 5e-3}}, 48), {{1, 2, 3}, 0.9, {0.1, 0, 0}}));
  }

  Vec3 at(int node) const { return to_vec3(domain.mesh.nodes[node]); }

  GridSettings grid;
  Vessel vessel = make_vessel();
  Domain domain = whole_domain(build_envelope(vessel, grid, 1e-3));
  Workers workers{2};
  Operators operators{domain, std::vector<OpeningCondition>(2), workers};
};

TEST(Operators, ConvectionOfLinearFieldsIsExactInEveryCell) {
  for (const GridSettings& grid :
       {GridSettings{}, GridSettings{.wall = WallMethod::diffuse, .element = Element::tet, .rows = 2}}) {
    Tube tube(grid);
    const int nodes = tube.domain.owned_nodes;
    // With w = (y, 2, -x) and u = x - 3 z, w . grad u = y + 3 x, which the mass matrix integrates exactly.
    VectorField advecting(nodes), field(nodes), expected(nodes);
    for (int node = 0; node < nodes; ++node) {
      const Vec3 p = tube.at(node) - Vec3{15, 15, 15};
      advecting[node] = to_float4({p.y, 2, -p.x});
      field[node] = to_float4({p.x - 3 * p.z, 1, 0});
      expected[node] = to_float4({p.y + 3 * p.x, 0, 0});
    }
    const RowPlaces all_rows(std::vector<bool>(nodes, true), nodes);
    ScalarMatrix matrix(tube.operators.pattern, all_rows, {});
    add_cells(tube.operators, advecting, std::vector<float>(tube.domain.local_cells()), {0, nodes}, matrix);
    for (int row = 0; row < nodes; ++row) {
      const Float4 error =
          row_product(matrix, row, field.data()) - row_product(tube.operators.mass, row, expected.data());
      ASSERT_LT(std::sqrt(dot3(error, error)), 1e-3) << row;
    }
  }
}

TEST(Operators, LumpedMassAndWallAreaAreTheVessels) {
  const Tube tube({});
  const std::vector<float>& masses = tube.operators.lumped_mass;
  EXPECT_NEAR(std::accumulate(masses.begin(), masses.end(), 0.0) / (std::numbers::pi * 25 * 30), 1, 1e-6);
  double wall = 0;
  for (const WallCell& cell : tube.operators.wall_cells)
    wall += std::accumulate(cell.areas.begin(), cell.areas.end(), 0.0);
  EXPECT_NEAR(wall * 1e-6 / (area(tube.vessel.surface) - 2 * tube.vessel.openings[0].area), 1, 1e-6);
}

TEST(PoissonSolver, RecoversAKnownSolutionInFewIterations) {
  Tube tube({});
  const Halo halo(tube.domain.mesh.global_nodes, tube.domain.owned_nodes);
  Scratch scratch(halo.local());
  PoissonSolver solver(tube.operators.laplacian, tube.domain, halo, tube.workers, scratch);
  ScalarField exact(halo.local()), values(halo.local());
  std::mt19937 random(5);
  for (int node = 0; node < halo.owned(); ++node)
    exact[node] = tube.at(node).x + std::normal_distribution()(random);
  solver.multiply(exact, values);
  const KrylovResult result = solver.solve(values, 0, 1e-9);
  EXPECT_TRUE(result.converged);
  EXPECT_LT(result.iterations, 60);
  for (int node = 0; node < halo.owned(); ++node) ASSERT_NEAR(values[node], exact[node], 1e-5);
}

TEST(DiagonalIlu, LeadsToTheSolutionAcrossTheThreadsBlocks) {
  Tube tube({});
  const int nodes = tube.domain.owned_nodes;
  const Halo halo(tube.domain.mesh.global_nodes, nodes);
  VectorField advecting(nodes), damping(nodes), exact(nodes), values(nodes);
  std::mt19937 random(3);
  for (int node = 0; node < nodes; ++node) {
    advecting[node] = Float4{1, -2, 3, 0};
    exact[node] = to_float4({std::normal_distribution()(random), tube.at(node).y / 10, 1});
  }
  const RowPlaces all_rows(std::vector<bool>(nodes, true), nodes);
  ScalarMatrix matrix(tube.operators.pattern, all_rows, {});
  set_damping(tube.operators, advecting, 0.1F, {0, nodes}, damping);
  start_rows(tube.operators, 1, 0.1F, damping, {0, nodes}, matrix);
  add_cells(tube.operators, advecting, std::vector<float>(tube.domain.local_cells(), 1), {0, nodes}, matrix);
  for (int row = 0; row < nodes; ++row) values[row] = row_product(matrix, row, exact.data());

  Scratch scratch(nodes);
  DiagonalIlu ilu(matrix, halo, tube.workers, scratch);
  KrylovSolver<Float4> gmres(KrylovMethod::gmres, {tube.workers, nodes}, scratch, [&](auto& in, auto& out) {
    ilu.multiply(in, out, [](const VectorField&, VectorField&) {});
  });
  ilu.factor();
  ilu.transform_rhs(values);
  EXPECT_TRUE(gmres.solve(values, 1e-6).converged);
  ilu.recover_solution(values);
  for (int node = 0; node < nodes; ++node) ASSERT_LT(norm(to_vec3(values[node] - exact[node])), 0.01) << node;
}

TEST(InflowProfile, WomersleysCoreIsFlatAndItsOscillationCarriesNoFlow) {
  std::vector<Waveform::Sample> samples;
  for (int n = 0; n < 400; ++n) samples.push_back({n / 400.0, std::cos(2 * std::numbers::pi * n / 400)});
  const double alpha = 20;
  InflowProfile profile({.value = {samples, 1}, .profile = Profile::womersley}, alpha, 2 * std::numbers::pi);
  profile.set_time(0);
  double flow = 0;
  for (int ring = 0; ring < 1000; ++ring)
    flow += 2e-6 * (ring + 0.5) * profile.oscillation((ring + 0.5) / 1000);
  EXPECT_NEAR(flow, 0, 1e-3);
  // For a large Womersley number the core moves at 1 + sqrt(2) / alpha times the mean.
  for (const double radius : {0.0, 0.4}) {
    EXPECT_NEAR(profile.steady_shape(radius) + profile.oscillation(radius), 1 + std::sqrt(2.0) / alpha, 2e-3);
  }
}

}  // namespace
}  // namespace vibflow
