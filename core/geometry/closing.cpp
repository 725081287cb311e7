#include "core/geometry/closing.hpp"

#include <algorithm>
#include <numeric>
#include <set>

#include "core/geometry/triangle_tree.hpp"

namespace vibflow {

namespace {

struct Rim {
  std::vector<int> points;
  PolygonShape shape;
  int piece = 0;
};

/// Largest first. Those of one size go by position, so that rounding in the file does not change the order.
std::vector<Rim> sorted_rims(const Surface& wall) {
  const Twins twins = find_twins(wall);
  const Pieces pieces = find_pieces(twins);
  std::vector<Rim> rims;
  for (const SideLoop& border : find_borders(twins)) {
    const std::vector<int> points = closing_order(wall, border);
    rims.push_back({points, measure_polygon(positions_of(wall, points)), pieces.of_triangle[border[0] / 3]});
  }
  std::stable_sort(rims.begin(), rims.end(),
                   [](const Rim& a, const Rim& b) { return a.shape.area > b.shape.area; });
  for (auto first = rims.begin(); first != rims.end();) {
    const auto last = std::find_if(first + 1, rims.end(), [&](const Rim& rim) {
      return rim.shape.area < (1 - 1e-4) * first->shape.area;
    });
    std::stable_sort(first, last, [](const Rim& a, const Rim& b) {
      constexpr Vec3 skew{0.137, 0.371, 1};
      return dot(a.shape.centre, skew) < dot(b.shape.centre, skew);
    });
    first = last;
  }
  return rims;
}

/// Adds a straight tube to a rim, whose points become those of the tube's far end.
void extrude(Surface& wall, Rim& rim, double diameters) {
  const int rings = static_cast<int>(std::ceil(4 * diameters));
  const std::size_t count = rim.points.size();
  const Vec3 step = diameters * rim.shape.diameter() / rings * rim.shape.normal;
  for (int ring = 0; ring < rings; ++ring) {
    std::vector<int> next(count);
    std::iota(next.begin(), next.end(), static_cast<int>(wall.points.size()));
    for (std::size_t i = 0; i < count; ++i) {
      wall.points.push_back(wall.points[rim.points[i]] + step);
      wall.triangles.push_back({rim.points[i], rim.points[(i + 1) % count], next[(i + 1) % count]});
      wall.triangles.push_back({rim.points[i], next[(i + 1) % count], next[i]});
    }
    rim.points = std::move(next);
  }
}

std::string unused_name(const std::string& wanted, std::set<std::string>& used) {
  std::string name = wanted;
  for (int number = 2; !used.insert(name).second; ++number) name = wanted + " " + std::to_string(number);
  return name;
}

}  // namespace

Vessel close_vessel(Surface wall, const std::vector<RemovedCap>& caps,
                    const std::vector<FlowExtension>& extensions) {
  std::vector<Rim> rims = sorted_rims(wall);
  std::vector<double> extension_diameters(rims.size(), 0);
  for (const FlowExtension& extension : extensions) {
    const auto nearest = std::min_element(rims.begin(), rims.end(), [&](const Rim& a, const Rim& b) {
      return norm(a.shape.centre - extension.near) < norm(b.shape.centre - extension.near);
    });
    if (nearest != rims.end()) extension_diameters[nearest - rims.begin()] = extension.diameters;
  }

  Vessel vessel;
  vessel.surface = std::move(wall);
  vessel.tags.assign(vessel.surface.triangles.size(), wall_tag);
  std::vector<int> lumen_pieces;
  std::set<std::string> names;
  for (int index = 0; index < static_cast<int>(rims.size()); ++index) {
    Rim& rim = rims[index];
    if (extension_diameters[index] > 0) extrude(vessel.surface, rim, extension_diameters[index]);
    vessel.tags.resize(vessel.surface.triangles.size(), extension_wall_tag);
    close_hole(vessel.surface, rim.points);
    vessel.tags.resize(vessel.surface.triangles.size(), index);

    Opening& opening = vessel.openings.emplace_back();
    const RemovedCap* cap = cap_over(rim.shape, caps);
    opening.name =
        unused_name(cap && !cap->name.empty() ? cap->name : "opening " + std::to_string(index + 1), names);
    opening.normal = rim.shape.normal;
    opening.area = rim.shape.area;
    opening.original_centre = rim.shape.centre;
    opening.centre = rim.shape.centre + extension_diameters[index] * rim.shape.diameter() * rim.shape.normal;
    opening.lumen = static_cast<int>(std::find(lumen_pieces.begin(), lumen_pieces.end(), rim.piece) -
                                     lumen_pieces.begin());
    if (opening.lumen == static_cast<int>(lumen_pieces.size())) lumen_pieces.push_back(rim.piece);
  }
  return vessel;
}

void find_overlaps(const Vessel& vessel, Findings& findings) {
  constexpr int sample_count = 4000;
  const Surface& surface = vessel.surface;
  const double spacing = area(surface) / sample_count;
  if (!(spacing > 0)) return;
  const TriangleTree tree(surface);
  const double lift = 1e-3 * std::sqrt(spacing);
  std::vector<Vec3> buried;
  std::optional<Vec3> on_extension;
  double passed = 0;
  int sample = 0;
  for (std::size_t t = 0; t < surface.triangles.size(); ++t) {
    const Vec3 normal = normalized(surface.area_vector(t));
    const auto [a, b, c] = surface.corners(t);
    for (passed += norm(surface.area_vector(t)); (sample + 0.5) * spacing < passed; ++sample) {
      // Multiples of irrational numbers spread the samples evenly over a large facet.
      const double u = std::sqrt(0.01 + 0.98 * std::fmod(sample * 0.7548776662, 1.0));
      const double v = 0.01 + 0.98 * std::fmod(sample * 0.5698402910, 1.0);
      const Vec3 place = a + u * ((1 - v) * (b - a) + v * (c - a));
      // From outside all lumens, a ray can only enter one.
      const auto hit = tree.first_hit(place + lift * normal, normal);
      if (!hit || dot(surface.area_vector(hit->triangle), normal) <= 0) continue;
      buried.push_back(place);
      if (vessel.tags[t] == extension_wall_tag) on_extension = place;
    }
  }
  if (on_extension) {
    findings.add_defect(*on_extension, "A flow extension runs into the vessel or into another. Shorten it.");
  } else if (buried.size() > sample_count / 200) {
    findings.add_defect(buried[buried.size() / 2],
                        "The surface passes through itself, or one part lies inside another. "
                        "Export the lumen as one surface, with its parts united.");
  } else if (buried.size() > 2) {
    findings.warnings.emplace_back(
        "The surface passes through itself in small places. Results near them are not reliable; smoothing "
        "may help.");
  }
}

}  // namespace vibflow
