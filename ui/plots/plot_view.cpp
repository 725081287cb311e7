#include "ui/plots/plot_view.hpp"

#include <QMouseEvent>
#include <QPainter>
#include <algorithm>

#include "ui/widgets/theme.hpp"

namespace vibflow::ui {

PlotView::PlotView(const QString& name, std::function<void(double)> sought) : sought_(std::move(sought)) {
  setObjectName(name);
  setAccessibleName(name);
  setMinimumSize(100, 105);
  setSizePolicy(QSizePolicy::Expanding, QSizePolicy::Expanding);
  setAttribute(Qt::WA_OpaquePaintEvent);
}

void PlotView::set_plot(Plot plot) {
  plot_ = std::move(plot);
  picture_ = {};
  update();
}

void PlotView::set_marker(std::optional<double> x) {
  if (std::exchange(marker_, x) != x) update();
}

void PlotView::paintEvent(QPaintEvent*) {
  if (picture_.size() != size() * devicePixelRatioF()) {
    picture_ = QPixmap(size() * devicePixelRatioF());
    picture_.setDevicePixelRatio(devicePixelRatioF());
    picture_.fill(theme().panel);
    QPainter painter(&picture_);
    QFont small = font();
    small.setPointSizeF(0.9 * font().pointSizeF());
    painter.setFont(small);
    painter.setRenderHint(QPainter::Antialiasing);
    area_ = paint_plot(painter, QRectF(rect()).adjusted(6, 4, -6, -2), plot_, {theme().text, theme().border});
  }
  QPainter painter(this);
  painter.drawPixmap(0, 0, picture_);
  if (!marker_ || *marker_ < area_.x.low || *marker_ > area_.x.high) return;
  const QRectF& box = area_.rectangle;
  const double x = box.left() + box.width() * (*marker_ - area_.x.low) / (area_.x.high - area_.x.low);
  painter.setPen(QPen(theme().text, 1, Qt::DashLine));
  painter.drawLine(QPointF(x, box.top()), QPointF(x, box.bottom()));
}

void PlotView::changeEvent(QEvent* event) {
  if (event->type() == QEvent::PaletteChange) picture_ = {};
}

void PlotView::mousePressEvent(QMouseEvent* event) {
  if (!sought_ || area_.rectangle.isEmpty()) return;
  const double along = (event->position().x() - area_.rectangle.left()) / area_.rectangle.width();
  sought_(std::lerp(area_.x.low, area_.x.high, std::clamp(along, 0.0, 1.0)));
}

void PlotView::mouseMoveEvent(QMouseEvent* event) {
  mousePressEvent(event);
}

}  // namespace vibflow::ui
