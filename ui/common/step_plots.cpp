#include "ui/common/step_plots.hpp"

#include <functional>

namespace vibflow {

namespace {

std::vector<QPointF> points_of(const StepPlots& plots,
                               const std::function<double(const StepRecord&)>& value) {
  std::vector<QPointF> points;
  long step = 0;
  for (const StepRecord& record : plots.steps) {
    ++step;
    if (record.time >= plots.from_time) points.emplace_back(plots.x_of(step, record.time), value(record));
  }
  return points;
}

Plot openings_plot(const StepPlots& plots, const QString& title, Dimension dimension,
                   double OpeningReading::*member, const QStringList& names, const std::vector<int>& chosen) {
  Plot plot{plots.x_title(), with_unit_symbol(title, dimension, plots.units)};
  const double unit = display_unit(dimension, plots.units).size;
  for (const int opening : chosen) {
    Curve& curve = plot.curves.emplace_back(series_curve(opening, names.value(opening)));
    curve.points = points_of(plots, [&](const StepRecord& record) {
      return opening < std::ssize(record.openings) ? record.openings[opening].*member / unit : NAN;
    });
  }
  return plot;
}

}  // namespace

Plot StepPlots::flows(const QStringList& names, const std::vector<int>& chosen) const {
  return openings_plot(*this, "Flow", Dimension::flow, &OpeningReading::flow, names, chosen);
}

Plot StepPlots::pressures(const QStringList& names, const std::vector<int>& chosen) const {
  return openings_plot(*this, "Pressure", Dimension::pressure, &OpeningReading::pressure, names, chosen);
}

Plot StepPlots::convergence() const {
  const Curve change{{}, 0x7d8794, points_of(*this, &StepRecord::residual)};
  return {x_title(), "Change per step", {change}, true};
}

}  // namespace vibflow
