#include "core/job/wall_layer.hpp"

#include <algorithm>

#include "core/analysis/quality.hpp"
#include "tests/job/job_fixture.hpp"

namespace vibflow {
namespace {

/// Along z, with a diameter of 1 but where `diameter_at` says otherwise. The viscosity is 1.
LimbFlow straight_limb(
    double reynolds, double from, double to,
    const std::function<double(double)>& diameter_at = [](double) { return 1.0; }) {
  LimbFlow limb{{static_cast<int>(from), static_cast<int>(to), {}}, reynolds * std::numbers::pi / 4};
  for (double z = from; z <= to;) {
    const double radius = diameter_at(z) / 2;
    limb.stations.push_back({{0, 0, z}, {0, 0, 1}, radius, std::numbers::pi * radius * radius});
    z += radius / stations_per_radius;
  }
  return limb;
}

TEST(WallLayer, TurnsTurbulentAfterItsLaminarRunAndOnlyInAFastFlow) {
  const WallLayer fast({straight_limb(6000, 0, 40)}, 1);
  EXPECT_NEAR(fast.turbulent_length(), 30, 0.2);
  EXPECT_EQ(fast.share_at({0.4, 0, 9}), 0);
  EXPECT_EQ(fast.share_at({0.4, 0, 13}), 1);
  EXPECT_EQ(WallLayer({straight_limb(2200, 0, 400)}, 1).turbulent_length(), 0);
}

TEST(WallLayer, GoesOnPastAForkWhateverTheOrderOfTheLimbs) {
  EXPECT_NEAR(WallLayer({straight_limb(6000, 8, 16), straight_limb(6000, 0, 8)}, 1).turbulent_length(), 6,
              0.2);
}

TEST(WallLayer, StartsAnewAtAJet) {
  const WallLayer layer({straight_limb(6000, 0, 40, [](double z) { return z > 20 && z < 22 ? 0.5 : 1; })}, 1);
  EXPECT_EQ(layer.share_at({0, 0, 18}), 1);
  EXPECT_EQ(layer.share_at({0, 0, 21}), 0);
  EXPECT_EQ(layer.share_at({0, 0, 30}), 0);
  EXPECT_EQ(layer.share_at({0, 0, 36}), 1);
}

TEST_F(JobTest, ALawOfTheWallIsStatedAndKeptAfterAStop) {
  Case study = tube_case(revolved_tube({{0, 3}, {42, 3}}), 42, 1);
  study.openings[0].value = constant_signal(20000 * std::numbers::pi / 4 * 6 * mm * viscosity / 1056);
  study.time.max_steps = 120;
  const RunSummary whole = run(study);
  EXPECT_NEAR(RunReader(options().run_folder).summary()->wall_law_length / mm, 24, 1.5);
  EXPECT_TRUE(std::ranges::any_of(check_quality(whole), [](const QualityCheck& check) {
    return check.text.find("follows the law of the wall") != std::string::npos &&
           check.verdict != QualityCheck::Verdict::good;
  }));

  StoppingObserver stopper(80), finisher(-1);
  EXPECT_THROW(run_case(study, options(), stopper), Cancelled);
  run_case(study, {.run_folder = options().run_folder, .threads = 2, .resume = true}, finisher);
  EXPECT_EQ(finisher.summary.mean_wss, whole.mean_wss);
}

}  // namespace
}  // namespace vibflow
