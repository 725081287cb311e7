#include "ui/plots/plot_view.hpp"

#include <QMouseEvent>
#include <QPainter>
#include <algorithm>

#include "core/study/waveform.hpp"
#include "ui/widgets/theme.hpp"

namespace vibflow::ui {

std::vector<QPointF> thinned(const std::vector<QPointF>& points) {
  const auto bucket = static_cast<std::ptrdiff_t>(points.size() / 200);
  if (bucket < 3) return points;
  std::vector<QPointF> kept{points.front()};
  for (auto first = points.begin(); first != points.end();) {
    const auto last = first + std::min(bucket, points.end() - first);
    const auto [low, high] =
        std::minmax_element(first, last, [](const QPointF& a, const QPointF& b) { return a.y() < b.y(); });
    kept.insert(kept.end(), {*std::min(low, high), *std::max(low, high)});
    first = last;
  }
  kept.push_back(points.back());
  return kept;
}

std::vector<QPointF> cycle_points(const Waveform& waveform, double period, double unit_size) {
  std::vector<double> times{0, period};
  for (const Waveform::Sample& sample : waveform.samples()) {
    times.push_back(sample.time - period * std::floor(sample.time / period));
  }
  std::sort(times.begin(), times.end());
  std::vector<QPointF> points;
  for (const double time : times) points.emplace_back(time, waveform.at(time) / unit_size);
  return thinned(points);
}

PlotView::PlotView(const QString& name, std::function<void(double)> sought) : sought_(std::move(sought)) {
  setObjectName(name);
  setAccessibleName(name);
  setMinimumSize(150, 110);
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
