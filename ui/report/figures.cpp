#include <QFontMetricsF>
#include <QPainter>
#include <algorithm>

#include "ui/common/chart_painters.hpp"
#include "ui/report/renderer.hpp"
#include "ui/report/sections.hpp"

namespace vibflow {

namespace {

constexpr double caption_height = 50, bar_height = 120;
constexpr TextStyle chart_text{7.5};

/// Two panels of one view, side by side or one above the other, whichever shows the vessel larger.
struct PanelPair {
  View view;
  bool stacked = false;

  PanelPair(const Vessel& vessel, double height, double margin)
      : view(fitted_view(vessel, true, {Document::width / 2, height}, margin)) {
    const View level = fitted_view(vessel, false, {Document::width, height / 2}, margin);
    stacked = level.scale > 1.1 * view.scale;
    if (stacked) view = level;
  }

  double height() const { return (stacked ? 2 : 1) * view.size.height(); }
  QRectF panel(const QRectF& box, int index) const {
    const QPointF offset = stacked ? QPointF(0, view.size.height()) : QPointF(view.size.width(), 0);
    return {box.topLeft() + QPointF(0, caption_height) + index * offset, view.size};
  }
};

struct Marker {
  QPointF at, outward;  ///< In the panel.
  QString text;
  QRgb colour = ink::text;
};

QString measurement_tag(std::size_t index) {
  return QString("M%1").arg(index + 1);
}

std::vector<Marker> markers_of(const ReportData& data, const View& view) {
  const std::vector<Opening>& openings = data.vessel->openings;
  std::vector<Marker> markers;
  for (std::size_t o = 0; o < std::min(openings.size(), data.summary.openings.size()); ++o) {
    const QPointF at = view.project(openings[o].centre);
    // Names would bury a tree of many branches; the table of openings has them.
    const QString number = QString::number(o + 1), name = to_text(data.summary.openings[o].name).simplified();
    const bool is_named = openings.size() <= 8 && name != "opening " + number;
    markers.push_back({at, view.project(openings[o].centre + openings[o].normal / view.scale) - at,
                       is_named ? number + "  " + name : number,
                       data.summary.openings[o].role == Role::inlet ? ink::poor : ink::accent});
  }
  for (std::size_t m = 0; m < data.measurements.size(); ++m) {
    const Measurement& measurement = data.measurements[m];
    markers.push_back({view.project(measurement.site.point), {1, -1}, measurement_tag(m), ink::good});
    if (measurement.kind != Measurement::Kind::pressure_drop) continue;
    markers.push_back(
        {view.project(measurement.second.point), {1, -1}, measurement_tag(m) + " end", ink::good});
  }
  return markers;
}

/// Each label takes the nearest place that covers least of the vessel and no other label or marker.
void paint_markers(QPainter& painter, const QRectF& panel, const QImage& picture,
                   const std::vector<Marker>& markers) {
  constexpr TextStyle style{7, 0xffffff, true};
  const QFontMetricsF metrics(style.font(), painter.device());
  painter.save();
  painter.translate(panel.topLeft());
  std::vector<QRectF> taken;
  taken.reserve(2 * markers.size());
  for (const Marker& marker : markers) taken.emplace_back(marker.at - QPointF(8, 8), QSizeF(16, 16));
  const auto cost_of = [&](const QRectF& label) {
    double cost = QRectF({}, panel.size()).contains(label) ? 0 : 5000;
    for (const QRectF& other : taken) cost += other.intersects(label.adjusted(-4, -4, 4, 4)) ? 2000 : 0;
    for (int i = 0; i < 15; ++i) {
      const int column = i % 5, row = i / 5;
      const QPointF probe = label.topLeft() + QPointF(label.width() * column / 4, label.height() * row / 2);
      const QPoint pixel = (probe * picture.width() / panel.width()).toPoint();
      cost += picture.valid(pixel) && picture.pixel(pixel) != qRgb(255, 255, 255) ? 40 : 0;
    }
    return cost;
  };
  for (const Marker& marker : markers) {
    const QSizeF size(std::min(metrics.horizontalAdvance(marker.text), 330.0) + 24, 40);
    QRectF best;
    double least = HUGE_VAL;
    for (int attempt = 0; attempt < 16 * 6; ++attempt) {
      const int ring = attempt / 16;
      const double turn = (attempt % 16 - 8) * std::numbers::pi / 8, distance = 25 + 35 * ring;
      const double angle = std::atan2(marker.outward.y(), marker.outward.x()) + turn;
      QRectF label({}, size);
      label.moveCenter(marker.at + QPointF(std::cos(angle) * (distance + size.width() / 2),
                                           std::sin(angle) * (distance + size.height() / 2)));
      const double cost = cost_of(label) + distance + 12 * std::abs(turn);
      if (cost < least) best = label;
      least = std::min(least, cost);
    }
    taken.push_back(best);
    painter.setPen(QPen(QColor(marker.colour), 2.5));
    painter.setBrush(QColor(marker.colour));
    painter.drawLine(marker.at, best.center());
    painter.drawEllipse(marker.at, 5, 5);
  }
  for (std::size_t i = 0; i < markers.size(); ++i) {
    const QRectF& label = taken[markers.size() + i];
    painter.setPen(Qt::NoPen);
    painter.setBrush(QColor(markers[i].colour));
    painter.drawRoundedRect(label, 10, 10);
    draw_text(painter, label.adjusted(10, 0, -10, 0), markers[i].text, style, Qt::AlignHCenter);
  }
  painter.restore();
}

void paint_scale(QPainter& painter, const QRectF& box, const View& view, const ReportData& data) {
  double length = std::pow(10.0, std::floor(std::log10(320 / view.scale)));
  length *= 5 * length * view.scale <= 320 ? 5 : (2 * length * view.scale <= 320 ? 2 : 1);
  const QPointF start(box.left() + 10, box.bottom() - 55);
  painter.setPen(QPen(QColor(ink::muted), 5, Qt::SolidLine, Qt::FlatCap));
  painter.drawLine(start, start + QPointF(length * view.scale, 0));
  draw_text(painter, QRectF(start + QPointF(0, 8), QSizeF(300, 35)),
            data.quantity(length, Dimension::length, 1), {7, ink::muted});
}

void paint_bar(QPainter& painter, double centre, double bottom, const FieldStyle& style,
               const ValueRange& range, const ReportData& data) {
  const double unit = display_unit(style.dimension, data.units).size;
  painter.setFont(chart_text.font());
  paint_colour_bar(painter, QRectF(centre - 380, bottom - bar_height + 10, 760, bar_height - 10),
                   data.titled(style.name, style.dimension), style.map,
                   {range.low / unit, range.high / unit});
}

QString instant_of(const ReportData& data) {
  if (data.summary.status == RunStatus::diverged) return " before the run diverged";
  if (data.summary.time_averaged) return " at the end of the run";
  return data.is_pulsatile() ? " at peak inflow (" + data.quantity(data.peak->time, Dimension::time) + ")"
                             : "";
}

void add_wall_map(Document& document, const ReportData& data, const PanelPair& pair, WallField field) {
  const bool is_instant = field == WallField::wss || field == WallField::pressure;
  const Frame& frame = is_instant ? *data.peak : *data.last;
  const FieldStyle style = style_of(field);
  const Colouring colouring{style.map, wall_range(frame, field)};
  const std::vector<double> values = wall_values(frame, field);
  std::array<QImage, 2> images;
  for (int side = 0; side < 2; ++side) {
    Picture picture(side == 0 ? pair.view : pair.view.from_behind(!pair.stacked));
    picture.add_wall(*frame.geometry, values, colouring);
    images[side] = picture.image();
  }
  const bool is_capped = percentile(values, frame.geometry->wall.areas, 1) > 1.05 * colouring.range.high;
  const QString description = style.description + (is_capped ? " The highest values exceed the bar." : "");
  const QString title = style.name + (is_instant ? instant_of(data) : "");
  document.block(pair.height() + caption_height + 35 + bar_height, [=, &data](QPainter& painter,
                                                                              const QRectF& box) {
    draw_text(painter, QRectF(box.topLeft(), QSizeF(box.width(), caption_height)), title,
              {9.5, ink::text, true});
    const QRectF below = box.adjusted(0, 35, 0, 0);
    draw_text(painter, QRectF(below.left(), below.top() + 10, box.width(), 40), description, {8, ink::muted});
    for (int side = 0; side < 2; ++side) painter.drawImage(pair.panel(below, side), images[side]);
    paint_scale(painter, box, pair.view, data);
    paint_bar(painter, box.center().x(), box.bottom(), style, colouring.range, data);
  });
  document.space(20);
}

void add_plot_row(Document& document, std::vector<Plot> plots, double height) {
  document.block(height, [plots = std::move(plots)](QPainter& painter, const QRectF& box) {
    painter.setFont(chart_text.font());
    const double width = box.width() / static_cast<double>(plots.size());
    QRectF cell(box.left(), box.top() + 10, width - 20, box.height() - 30);
    for (const Plot& plot : plots) {
      paint_plot(painter, cell, plot);
      cell.translate(width, 0);
    }
  });
}

Plot openings_plot(const ReportData& data, const QString& name, Dimension dimension,
                   double OpeningReading::*member, double from_time) {
  Plot plot{"Time (s)", data.titled(name, dimension)};
  const double unit = display_unit(dimension, data.units).size;
  // More curves than colours could not be told apart. Openings come largest first.
  const std::size_t count = std::min<std::size_t>(data.summary.openings.size(), 10);
  for (std::size_t o = 0; o < count; ++o) {
    Curve curve{count <= 5 ? to_text(data.summary.openings[o].name) : QString("no. %1").arg(o + 1),
                series_colour(o)};
    for (std::size_t step = 0; step < data.steps.size(); ++step) {
      const StepRecord& record = data.steps[step];
      if (record.time < from_time || o >= record.openings.size()) continue;
      curve.points.emplace_back(data.is_pulsatile() ? record.time : static_cast<double>(step + 1),
                                record.openings[o].*member / unit);
    }
    plot.curves.push_back(std::move(curve));
  }
  if (!data.is_pulsatile()) plot.x_title = "Step";
  return plot;
}

}  // namespace

void add_overview_pictures(Document& document, const ReportData& data, const Progress& progress) {
  if (!data.last) return;
  const PanelPair pair(*data.vessel, data.vessel->openings.size() > 4 ? 1000 : 1120, 60);
  Picture vessel(pair.view), flow(pair.view);
  vessel.add_wall(*data.last->geometry, {}, {});
  const Sampler sampler(data.peak->geometry);
  const Colouring colouring{speed_style().map, speed_range(sampler, *data.peak)};
  flow.add_outline(*data.peak->geometry);
  flow.add_lines(trace_streamlines(sampler, *data.peak, 160, progress), colouring);
  const std::array<QImage, 2> images{vessel.image(), flow.image()};
  document.space(15);
  document.block(pair.height() + caption_height + bar_height - 20, [=, &data](QPainter& painter,
                                                                              const QRectF& box) {
    for (int side = 0; side < 2; ++side) painter.drawImage(pair.panel(box, side), images[side]);
    const std::array<QString, 2> captions{"The vessel: inlets red, outlets blue",
                                          "Streamlines" + instant_of(data)};
    for (int side = 0; side < 2; ++side) {
      const QRectF panel = pair.panel(box, side);
      const double top = panel.top() - (pair.stacked && side == 1 ? 0 : caption_height);
      draw_text(painter, QRectF(panel.left(), top, panel.width(), caption_height), captions[side],
                {8, ink::muted}, Qt::AlignHCenter);
    }
    paint_markers(painter, pair.panel(box, 0), images[0], markers_of(data, pair.view));
    paint_scale(painter, box, pair.view, data);
    paint_bar(painter, pair.panel(box, 1).center().x(), box.bottom(), speed_style(), colouring.range, data);
  });
}

void add_wall_maps(Document& document, const ReportData& data, const Progress& progress) {
  if (!data.last) return;
  document.heading("The wall, from two opposite sides");
  const PanelPair pair(*data.vessel, 620, 15);
  for (const WallField field : {WallField::tawss, WallField::osi, WallField::wss, WallField::pressure,
                                WallField::pressure_ratio, WallField::rrt, WallField::ecap}) {
    progress.report("Drawing the wall", 0.5);
    if (field == WallField::pressure_ratio && !is_blood_pressure(data.last->inlet_pressure)) continue;
    if (has_field(*data.last, field)) add_wall_map(document, data, pair, field);
  }
}

void add_plots(Document& document, const ReportData& data) {
  if (data.steps.size() < 2) return;
  if (!data.is_pulsatile()) {
    document.heading("The way to the steady flow");
    Plot change{"Step", "Relative change of velocity per step", {{"", series_colour(1)}}, true};
    for (const StepRecord& record : data.steps) {
      change.curves[0].points.emplace_back(static_cast<double>(change.curves[0].points.size() + 1),
                                           record.residual);
    }
    add_plot_row(document, {change, openings_plot(data, "Flow", Dimension::flow, &OpeningReading::flow, 0)},
                 480);
    return;
  }
  document.heading(data.summary.cycles > 0 ? "Waveforms of the last cycle" : "Waveforms");
  document.make_room(2 * 540);
  const double start = data.steps.back().time - data.summary.period * (1 + 1e-9);
  add_plot_row(document, {openings_plot(data, "Flow", Dimension::flow, &OpeningReading::flow, start)}, 540);
  add_plot_row(document,
               {openings_plot(data, "Pressure", Dimension::pressure, &OpeningReading::pressure, start)}, 540);
  if (data.summary.cycles < 2) return;
  add_plot_row(
      document,
      {openings_plot(data, "Pressure over all cycles", Dimension::pressure, &OpeningReading::pressure, 0)},
      400);
}

void add_measurements(Document& document, const ReportData& data, const Progress& progress) {
  if (data.measurements.empty() || !data.last || data.summary.status == RunStatus::diverged) return;
  document.heading("Measurements");
  const std::vector<MeasurementHistory> histories = data.run.measure(data.measurements, progress);
  Table table{
      {{"", 0.35},
       {"Measurement", 2.6},
       {"Quantity", 2.6},
       {data.is_pulsatile() && data.summary.cycles > 0 ? "Mean over the last cycle" : "Value", 1.7, true}}};
  std::vector<Plot> plots;
  for (std::size_t m = 0; m < histories.size(); ++m) {
    const MeasurementHistory& history = histories[m];
    const Measurement& measurement = data.measurements[m];
    const std::size_t first = table.rows.size();
    if (history.overall.empty())
      table.rows.push_back({QString(), QString(), to_text(history.problem), QString()});
    for (const Reading& reading : history.overall) {
      const int digits = reading.dimension == Dimension::pressure && is_blood_pressure(reading.value) ? 4 : 3;
      table.rows.push_back({QString(), QString(), to_text(reading.label),
                            data.quantity(reading.value, reading.dimension, digits)});
    }
    table.rows[first][0] = {measurement_tag(m), ink::good};
    table.rows[first][1] = to_text(measurement.name);
    if (!history.over_cycle) continue;
    const Reading& plotted = history.readings[0][0];
    Plot plot{"Time (s)",
              measurement_tag(m) + ": " + data.titled(to_text(plotted.label), plotted.dimension),
              {{"", series_colour(2)}}};
    for (std::size_t t = 0; t < history.times.size(); ++t) {
      if (history.times[t] < history.times.back() - data.summary.period * (1 + 1e-9)) continue;
      plot.curves[0].points.emplace_back(
          history.times[t], history.readings[t][0].value / display_unit(plotted.dimension, data.units).size);
    }
    plots.push_back(std::move(plot));
  }
  document.table(table);
  for (auto plot = plots.begin(); plot != plots.end();) {
    const auto next = plot + std::min<long>(2, plots.end() - plot);
    add_plot_row(document, {plot, next}, 400);
    plot = next;
  }
}

}  // namespace vibflow
