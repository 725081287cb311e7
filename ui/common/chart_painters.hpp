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
  QString name;  ///< For the legend, which leaves out a curve that has none.
  QColor colour;
  std::vector<QPointF> points;  ///< By rising x. Those that are not finite are left out.
  Qt::PenStyle style = Qt::SolidLine;
};

/// With no points yet. Its colour and dashes tell it from the others of up to forty.
Curve series_curve(std::size_t index, const QString& name);

/// A piece of the curve's line across the box, as in a legend.
void paint_swatch(QPainter& painter, const QRectF& box, const Curve& curve);

struct Plot {
  QString x_title, y_title;
  std::vector<Curve> curves;
  bool logarithmic = false;  ///< Of y.
  bool has_legend = true;
};

/// Where a plot put its data, for cursors and clicks.
struct PlotArea {
  QRectF rectangle;
  ValueRange x, y;  ///< If logarithmic, `y` holds powers of ten.
};

PlotArea paint_plot(QPainter& painter, const QRectF& box, const Plot& plot, const ChartColours& colours = {});

/// The title above a bar with round ticks. Upright if the box is taller than wide, and then a long title
/// reaches out to the left. A flat one needs three lines of height.
void paint_colour_bar(QPainter& painter, const QRectF& box, const QString& title, ColourMap map,
                      const ValueRange& range, const ChartColours& colours = {});

/// For a scale bar: the largest of 1, 2 or 5 times a power of ten that is at most `most`.
double round_length(double most);

}  // namespace vibflow
