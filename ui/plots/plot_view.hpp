#pragma once

#include <QPixmap>
#include <QWidget>
#include <functional>
#include <optional>

#include "ui/common/chart_painters.hpp"

namespace vibflow::ui {

/// A plot with a cursor that can be dragged along its x axis.
class PlotView : public QWidget {
 public:
  /// `sought` is given the x of a click or drag.
  explicit PlotView(const QString& name, std::function<void(double)> sought = {});

  void set_plot(Plot plot);
  const Plot& plot() const { return plot_; }
  void set_marker(std::optional<double> x);
  std::optional<double> marker() const { return marker_; }

 private:
  void paintEvent(QPaintEvent* event) override;
  void changeEvent(QEvent* event) override;
  void mousePressEvent(QMouseEvent* event) override;
  void mouseMoveEvent(QMouseEvent* event) override;

  Plot plot_;
  PlotArea area_;
  QPixmap picture_;  ///< Without the cursor, so that playback does not draw the curves again.
  std::optional<double> marker_;
  std::function<void(double)> sought_;
};

}  // namespace vibflow::ui
