#pragma once

#include <QColor>
#include <QPointF>
#include <QRectF>
#include <QString>
#include <vector>

#include "ui/common/colour_maps.hpp"

class QPainter;

// These use the painter's font, and size everything by it. Values are in the unit that the titles name.
namespace vibflow {

struct ChartColours {
  QColor text{40, 44, 52};
  QColor grid{222, 226, 230};
};

struct Curve {
  QString name;  ///< For the legend, which shows as many names as fit.
  QColor colour;
  std::vector<QPointF> points;  ///< By rising x. Those that are not finite are left out.
};

struct Plot {
  QString x_title, y_title;
  std::vector<Curve> curves;
  bool logarithmic = false;  ///< Of y.
};

/// Where a plot put its data, for cursors and clicks.
struct PlotArea {
  QRectF rectangle;
  ValueRange x, y;  ///< If logarithmic, `y` holds powers of ten.
};

PlotArea paint_plot(QPainter& painter, const QRectF& box, const Plot& plot, const ChartColours& colours = {});

/// The title above a bar with round ticks. Upright if the box is taller than wide. A flat one needs three
/// lines of height.
void paint_colour_bar(QPainter& painter, const QRectF& box, const QString& title, ColourMap map,
                      const ValueRange& range, const ChartColours& colours = {});

}  // namespace vibflow
