#include "tests/support/surfaces.hpp"

#include <gtest/gtest.h>

#include <algorithm>

#include "core/base/errors.hpp"

vibflow::Vessel vibflow::vessel_of(const Surface& surface) {
  PreparedVessel prepared = prepare_vessel({surface}, {LengthUnit::m});
  require_runnable(prepared);
  return std::move(prepared.vessel);
}

namespace vibflow::testing {

RigidMotion random_motion(std::mt19937& random, double largest_shift) {
  std::uniform_real_distribution<double> any(-1, 1);
  return {{any(random), any(random), any(random)},
          3 * any(random),
          largest_shift * Vec3{any(random), any(random), any(random)}};
}

Surface cad_tube(const std::vector<ProfilePoint>& profile, int sides, bool capped) {
  Surface tube;
  for (const ProfilePoint& ring : profile) {
    const int first = static_cast<int>(tube.points.size());
    for (int i = 0; i < sides; ++i) {
      const double angle = 2 * std::numbers::pi * (i + 0.5) / sides;
      const int here = first + i, next = first + (i + 1) % sides;
      tube.points.push_back({ring.radius * std::cos(angle), ring.radius * std::sin(angle), ring.position});
      if (first > 0)
        tube.triangles.insert(tube.triangles.end(),
                              {{here - sides, next - sides, next}, {here - sides, next, here}});
    }
  }
  const int last = static_cast<int>(tube.points.size()) - sides;
  for (int i = 2; capped && i < sides; ++i) {
    tube.triangles.insert(tube.triangles.end(), {{0, i, i - 1}, {last, last + i - 1, last + i}});
  }
  return tube;
}

Surface capsule(double radius, double length) {
  std::vector<ProfilePoint> profile;
  for (int i = 0; i <= 8; ++i) {
    profile.push_back(
        {-radius * std::cos(i * std::numbers::pi / 16), radius * std::sin(i * std::numbers::pi / 16)});
  }
  for (int i = 8; i >= 0; --i) profile.push_back({length - profile[i].position, profile[i].radius});
  return revolved_tube(profile, 32);
}

Surface voxel_surface(const std::function<bool(const Vec3&)>& inside, int reach) {
  Surface surface;
  const int width = 2 * reach;
  for (int index = 0; index < width * width * width; ++index) {
    const int x = index % width, y = index / width % width, z = index / width / width;
    const Vec3 centre{x + 0.5 - reach, y + 0.5 - reach, z + 0.5 - reach};
    for (int face = 0; face < 6 && inside(centre); ++face) {
      Vec3 out, across;
      out[face % 3] = face < 3 ? 0.5 : -0.5;
      across[(face + 1) % 3] = 0.5;
      if (inside(centre + 2 * out)) continue;
      const Vec3 middle = centre + out, other = 2 * cross(out, across);
      const int first = static_cast<int>(surface.points.size());
      surface.points.insert(surface.points.end(), {middle - across - other, middle + across - other,
                                                   middle + across + other, middle - across + other});
      surface.triangles.insert(surface.triangles.end(),
                               {{first, first + 1, first + 2}, {first, first + 2, first + 3}});
    }
  }
  return surface;
}

PreparedVessel prepared_mm(const Surface& surface, SurfaceOptions options) {
  options.unit = LengthUnit::mm;
  return prepare_vessel({surface}, options);
}

void expect_watertight(const Vessel& vessel) {
  const Surface& surface = vessel.surface;
  ASSERT_EQ(vessel.tags.size(), surface.triangles.size());
  std::vector<std::int64_t> forward, backward;
  std::vector<double> cap_areas(vessel.openings.size(), 0);
  double worst_height = 0;
  for (std::size_t t = 0; t < surface.triangles.size(); ++t) {
    const int tag = vessel.tags[t];
    for (int k = 0; k < 3; ++k) {
      const std::int64_t a = surface.triangles[t][k], b = surface.triangles[t][(k + 1) % 3];
      forward.push_back(a << 32 | b);
      backward.push_back(b << 32 | a);
      if (tag < 0) continue;
      const Opening& opening = vessel.openings[tag];
      worst_height =
          std::max(worst_height,
                   std::abs(dot(surface.points[a] - opening.centre, opening.normal)) / opening.diameter());
    }
    if (tag >= 0) cap_areas[tag] += norm(surface.area_vector(t));
  }
  std::sort(forward.begin(), forward.end());
  std::sort(backward.begin(), backward.end());
  EXPECT_TRUE(forward == backward);
  EXPECT_TRUE(std::adjacent_find(forward.begin(), forward.end()) == forward.end());
  EXPECT_LT(worst_height, 1e-10);
  for (std::size_t i = 0; i < cap_areas.size(); ++i)
    EXPECT_NEAR(cap_areas[i] / vessel.openings[i].area, 1, 1e-7);
  EXPECT_GT(enclosed_volume(surface), 0);
}

bool mentions(const std::vector<std::string>& sentences, std::string_view words) {
  return std::any_of(sentences.begin(), sentences.end(),
                     [&](const std::string& sentence) { return sentence.find(words) != std::string::npos; });
}

std::string refusal_of(const std::function<void()>& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "no error";
}

}  // namespace vibflow::testing
