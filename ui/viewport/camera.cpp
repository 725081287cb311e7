#include "ui/viewport/camera.hpp"

#include <algorithm>

#include "core/geometry/shapes.hpp"
#include "core/geometry/triangle_tree.hpp"

namespace vibflow::ui {
namespace {

/// The direction at right angles to `taken`, which may be zero, in which the points spread most.
Vec3 widest_direction(const std::vector<Vec3>& points, const Vec3& taken) {
  Vec3 mean;
  for (const Vec3& point : points) mean += point / static_cast<double>(points.size());
  Vec3 direction = normalized({0.9, 0.02, 0.43});
  for (int pass = 0; pass < 30; ++pass) {
    Vec3 spread;
    for (const Vec3& point : points) spread += dot(point - mean, direction) * (point - mean);
    direction = normalized(spread - dot(spread, taken) * taken);
  }
  return direction;
}

}  // namespace

std::optional<RayHit> first_hit(const Surface& surface, const Ray& ray) {
  const TriangleTree tree(surface);
  const auto entry = tree.first_hit(ray.origin, ray.direction);
  if (!entry) return std::nullopt;
  const auto exit = tree.first_hit(entry->position + 1e-6 * entry->distance * ray.direction, ray.direction);
  return RayHit{entry->position, exit ? 0.5 * (entry->position + exit->position) : entry->position};
}

Camera camera_facing(const std::vector<Vec3>& points) {
  const Vec3 longest = widest_direction(points, {});
  Vec3 back = cross(longest, widest_direction(points, longest));
  if (norm(back) < 0.5) return {};
  if (back.y > 0) back = -back;
  // In scans z points to the head, so it stays up unless the view is nearly along it.
  const Vec3 up = std::abs(back.z) < 0.8 ? normalized(Vec3{0, 0, 1} - back.z * back) : longest;
  return {.right = cross(up, back), .up = up};
}

QPointF Camera::project(const Vec3& point, const QSizeF& view) const {
  const Vec3 offset = (point - focus) / metres_per_pixel(view);
  return {view.width() / 2 + dot(offset, right), view.height() / 2 - dot(offset, up)};
}

Vec3 Camera::unproject(const QPointF& pixel, const QSizeF& view) const {
  return focus + metres_per_pixel(view) *
                     ((pixel.x() - view.width() / 2) * right + (view.height() / 2 - pixel.y()) * up);
}

void Camera::orbit(const QPointF& drag) {
  constexpr double radians_per_pixel = 0.008;
  if (drag.isNull()) return;
  const RigidMotion turn{.axis = normalized(drag.x() * up + drag.y() * right),
                         .angle = -radians_per_pixel * std::hypot(drag.x(), drag.y())};
  right = normalized(turn.direction(right));
  up = normalized(cross(cross(right, turn.direction(up)), right));
}

void Camera::fit(const std::vector<Vec3>& points, const QSizeF& view) {
  if (points.empty()) return;
  const Vec3 back = towards_viewer();
  Box box;
  for (const Vec3& point : points) box.include({dot(point, right), dot(point, up), dot(point, back)});
  focus = box.centre().x * right + box.centre().y * up + box.centre().z * back;
  const double usable_width = std::max(view.width() - 260, view.width() * 0.55);
  const double usable_height = 0.78 * view.height();
  const double scale = std::max({box.size().x / usable_width, box.size().y / usable_height, 1e-12});
  half_height = scale * view.height() / 2;
  focus += 45 * scale * right;  // Clear of the colour bars.
}

}  // namespace vibflow::ui
