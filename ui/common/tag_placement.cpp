#include "ui/common/tag_placement.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace vibflow {

namespace {

// Costs, each as the distance from the anchor that is as bad, in heights of a tag.
constexpr double cost_of_overlap = 50, cost_of_hiding = 14, cost_per_radian = 0.35;
constexpr double most_cost_if_dispensable = 9;

QRectF moved_into(QRectF box, const QRectF& room) {
  box.moveLeft(std::max(room.left(), std::min(box.left(), room.right() - box.width())));
  box.moveTop(std::max(room.top(), std::min(box.top(), room.bottom() - box.height())));
  return box;
}

double distance(const QRectF& box, const QPointF& point) {
  return std::hypot(point.x() - std::clamp(point.x(), box.left(), box.right()),
                    point.y() - std::clamp(point.y(), box.top(), box.bottom()));
}

double hidden_share(const QRectF& box, const std::function<bool(const QPointF&)>& shows_vessel) {
  constexpr int columns = 9, rows = 3;
  double hidden = 0;
  for (int column = 0; column < columns; ++column) {
    for (int row = 0; row < rows; ++row) {
      const QPointF offset(box.width() * column / (columns - 1), box.height() * row / (rows - 1));
      if (shows_vessel(box.topLeft() + offset)) hidden += 1.0 / (columns * rows);
    }
  }
  return hidden;
}

}  // namespace

std::vector<QRectF> place_tags(const std::vector<TagRequest>& requests, const QRectF& room,
                               std::vector<QRectF> taken,
                               const std::function<bool(const QPointF&)>& shows_vessel) {
  for (const TagRequest& request : requests) {
    const QPointF half = QPointF(1, 1) * request.size.height() / 4;
    taken.emplace_back(request.anchor - half, request.anchor + half);
  }
  std::vector<QRectF> tags;
  for (const TagRequest& request : requests) {
    const double unit = request.size.height(), gap = unit / 8;
    QRectF best;
    double least = request.dispensable ? most_cost_if_dispensable : HUGE_VAL;
    for (int ring = 0; ring < 7 && ring < least; ++ring) {
      for (int sector = -8; sector < 8; ++sector) {
        const double turn = sector * std::numbers::pi / 8, reach = request.clearance + (0.6 + ring) * unit;
        const double angle = std::atan2(request.outward.y(), request.outward.x()) + turn;
        QRectF tag({}, request.size);
        tag.moveCenter(request.anchor + QPointF(std::cos(angle) * (reach + tag.width() / 2),
                                                std::sin(angle) * (reach + unit / 2)));
        tag = moved_into(tag, room);
        double cost = std::abs(distance(tag, request.anchor) - request.clearance - 0.6 * unit) / unit +
                      cost_per_radian * std::abs(turn) + cost_of_hiding * hidden_share(tag, shows_vessel);
        for (const QRectF& other : taken)
          cost += other.intersects(tag.adjusted(-gap, -gap, gap, gap)) ? cost_of_overlap : 0;
        if (cost < least) best = tag;
        least = std::min(least, cost);
      }
    }
    tags.push_back(best);
    taken.push_back(best);
  }
  return tags;
}

}  // namespace vibflow
