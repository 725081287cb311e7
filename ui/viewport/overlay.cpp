#include "ui/viewport/overlay.hpp"

#include <QPainter>
#include <algorithm>

#include "core/base/units.hpp"
#include "ui/widgets/theme.hpp"

namespace vibflow::ui {
namespace {

constexpr double legend_width = 118;
constexpr int widest_tag_text = 190;

double length(const QPointF& vector) {
  return std::hypot(vector.x(), vector.y());
}

QRectF moved_into(QRectF box, const QRectF& room) {
  box.moveLeft(std::max(room.left(), std::min(box.left(), room.right() - box.width())));
  box.moveTop(std::max(room.top(), std::min(box.top(), room.bottom() - box.height())));
  return box;
}

}  // namespace

Overlay::Overlay(const Camera& camera, QWidget* viewport) : QWidget(viewport), camera_(camera) {
  setAttribute(Qt::WA_TransparentForMouseEvents);
}

void Overlay::set_labels(std::vector<Label> labels) {
  labels_ = std::move(labels);
  for (Label& label : labels_)
    label.text = fontMetrics().elidedText(label.text, Qt::ElideRight, widest_tag_text);
  update();
}

void Overlay::set_legends(std::vector<Legend> legends) {
  legends_ = std::move(legends);
  update();
}

void Overlay::set_caption(const QString& caption) {
  if (std::exchange(caption_, caption) != caption) update();
}

void Overlay::set_prompt(const QString& prompt) {
  if (std::exchange(prompt_, prompt) != prompt) update();
}

void Overlay::set_hovered(int id) {
  if (std::exchange(hovered_, id) != id) update();
}

std::vector<QRectF> Overlay::place_tags() const {
  const QRectF room = QRectF(rect()).adjusted(6, 6, legends_.empty() ? -6 : -legend_width, -6);
  std::vector<QRectF> taken;
  for (const Label& label : labels_) {
    taken.emplace_back(camera_.project(label.anchor, size()) - QPointF(5, 5), QSizeF(10, 10));
  }
  std::vector<QRectF> tags;
  for (const Label& label : labels_) {
    const QPointF anchor = camera_.project(label.anchor, size());
    if (!QRectF(rect()).contains(anchor)) {
      tags.emplace_back();
      continue;
    }
    // Beside the anchor rather than beyond it, where a vessel that fills the height leaves no room.
    const QPointF outward = camera_.project(label.anchor + label.outward, size()) - anchor;
    const double reach =
        std::max(label.radius / camera_.metres_per_pixel(size()), std::abs(outward.x())) + 18;
    QRectF tag(0, 0, fontMetrics().horizontalAdvance(label.text) + 28, fontMetrics().height() + 8);
    const bool fits_left = anchor.x() - reach - tag.width() > room.left();
    const bool fits_right = anchor.x() + reach + tag.width() < room.right();
    const bool leans_left = outward.x() + 0.3 * (anchor.x() - width() / 2.0) < 0;
    const double side = (fits_left == fits_right ? leans_left : fits_left) ? -1 : 1;
    for (int attempt = 0; attempt < 60; ++attempt) {
      const int rows = (attempt % 15 + 1) / 2 * (attempt % 2 == 0 ? 1 : -1);
      const double across =
          (attempt / 15 % 2 == 0 ? side : -side) * (reach + tag.width() * (attempt < 30 ? 0.5 : 1.6));
      tag.moveCenter(anchor + QPointF(across, 0.6 * outward.y() + rows * (tag.height() + 3)));
      tag = moved_into(tag, room);
      if (std::none_of(taken.begin(), taken.end(),
                       [&](const QRectF& other) { return other.intersects(tag); }))
        break;
    }
    tags.emplace_back(tag.toRect());
    taken.push_back(tag);
  }
  return tags;
}

int Overlay::label_at(const QPointF& pixel) const {
  const std::vector<QRectF> tags = place_tags();
  int nearest = -1;
  double least = 1;
  for (std::size_t i = 0; i < labels_.size(); ++i) {
    if (labels_[i].id < 0) continue;
    if (tags[i].contains(pixel)) return labels_[i].id;
    const double reach = std::max(12.0, labels_[i].radius / camera_.metres_per_pixel(size()));
    const double distance = length(pixel - camera_.project(labels_[i].anchor, size())) / reach;
    if (distance < least) std::tie(nearest, least) = std::pair(labels_[i].id, distance);
  }
  return nearest;
}

void Overlay::paint_labels(QPainter& painter) const {
  const std::vector<QRectF> tags = place_tags();
  for (std::size_t i = 0; i < labels_.size(); ++i) {
    if (tags[i].isNull()) continue;
    const QPointF anchor = camera_.project(labels_[i].anchor, size());
    painter.setPen(QPen(theme().muted, 1));
    painter.drawLine(anchor, {std::clamp(anchor.x(), tags[i].left(), tags[i].right()), tags[i].center().y()});
    painter.setPen(QPen(Qt::white, 1.2));
    painter.setBrush(labels_[i].colour);
    painter.drawEllipse(anchor, 3.5, 3.5);
  }
  for (std::size_t i = 0; i < labels_.size(); ++i) {
    const Label& label = labels_[i];
    if (tags[i].isNull()) continue;
    const bool lit = label.selected || (label.id >= 0 && label.id == hovered_);
    painter.setPen(lit ? QPen(theme().accent, 2) : QPen(theme().border, 1));
    painter.setBrush(label.selected ? theme().selection : theme().panel);
    painter.drawRoundedRect(tags[i].adjusted(0.5, 0.5, -0.5, -0.5), 5, 5);
    painter.setPen(Qt::NoPen);
    painter.setBrush(label.colour);
    painter.drawEllipse(QPointF(tags[i].left() + 11, tags[i].center().y()), 4, 4);
    painter.setPen(theme().text);
    painter.drawText(tags[i].adjusted(20, 0, 0, 0), Qt::AlignVCenter, label.text);
  }
}

void Overlay::paint_scale_and_axes(QPainter& painter) const {
  const QPointF origin(36, height() - 36);
  const QColor axis_colours[] = {0xd9534f, 0x3fa860, 0x4a8fe0};
  for (int axis = 0; axis < 3; ++axis) {
    const QPointF along(camera_.right[axis], -camera_.up[axis]);
    painter.setPen(QPen(axis_colours[axis], 1.6));
    painter.drawLine(origin, origin + 18 * along);
    if (length(along) < 0.3) continue;
    const QPointF place = origin + 18 * along + 8 * along / length(along);
    painter.drawText(QRectF(place - QPointF(8, 10), QSizeF(16, 20)), Qt::AlignCenter, QChar('x' + axis));
  }
  const double pixel_mm = camera_.metres_per_pixel(size()) / units::mm;
  double bar_mm = std::pow(10, std::floor(std::log10(110 * pixel_mm)));
  bar_mm *= 5 * bar_mm <= 110 * pixel_mm ? 5 : (2 * bar_mm <= 110 * pixel_mm ? 2 : 1);
  const QRectF bar(80, height() - 22, bar_mm / pixel_mm, 4);
  painter.setPen(QPen(theme().muted, 1.3));
  painter.drawPolyline(QPolygonF({bar.topLeft(), bar.bottomLeft(), bar.bottomRight(), bar.topRight()}));
  painter.drawText(bar.adjusted(-40, -20, 40, -3), Qt::AlignHCenter | Qt::AlignBottom,
                   QString::number(bar_mm) + " mm");
}

void Overlay::paintEvent(QPaintEvent*) {
  QPainter painter(this);
  painter.setRenderHint(QPainter::Antialiasing);
  paint_scale_and_axes(painter);
  paint_labels(painter);
  const double share =
      std::min(280.0, (height() - 24.0) / std::max<double>(1, static_cast<double>(legends_.size())));
  double top = (height() - share * static_cast<double>(legends_.size())) / 2;
  for (const Legend& legend : legends_) {
    painter.save();
    legend(painter, QRectF(width() - legend_width, top + 6, legend_width - 6, share - 12));
    painter.restore();
    top += share;
  }
  painter.setPen(theme().muted);
  painter.drawText(QRectF(12, 8, std::min(260.0, width() - legend_width - 12), 90), Qt::TextWordWrap,
                   caption_);
  if (prompt_.isEmpty()) return;
  const QString prompt = fontMetrics().elidedText(prompt_, Qt::ElideRight, width() - 50);
  QRectF box(0, 0, fontMetrics().horizontalAdvance(prompt) + 28, fontMetrics().height() + 12);
  box.moveCenter({width() / 2.0, 24});
  painter.setPen(Qt::NoPen);
  painter.setBrush(theme().accent);
  painter.drawRoundedRect(box, box.height() / 2, box.height() / 2);
  painter.setPen(Qt::white);
  painter.drawText(box, Qt::AlignCenter, prompt);
}

}  // namespace vibflow::ui
