#include "ui/plots/waveform_plots.hpp"

#include <QBoxLayout>

#include "ui/common/text.hpp"
#include "ui/model/display.hpp"
#include "ui/plots/plot_view.hpp"
#include "ui/widgets/parts.hpp"

namespace vibflow::ui {
namespace {

/// One cycle, in a unit of the given size.
std::vector<QPointF> cycle_points(const Waveform& waveform, double period, double unit_size) {
  std::vector<double> times{0, period};
  for (const Waveform::Sample& sample : waveform.samples())
    times.push_back(sample.time - period * std::floor(sample.time / period));
  std::sort(times.begin(), times.end());
  std::vector<QPointF> points;
  for (const double time : times) points.emplace_back(time, waveform.at(time) / unit_size);
  return points;
}

}  // namespace

WaveformPlots::WaveformPlots(RunForecast& forecast)
    : forecast_(forecast), plots_{new PlotView("Given flows"), new PlotView("Given pressures")} {
  make_column(this)->addWidget(make_row({plots_[0], plots_[1]}, 0));
}

void WaveformPlots::refresh() {
  const std::shared_ptr<const FlowProblem>& problem = forecast_.problem();
  // While the next forecast is on its way the old curves stay, or the plot would flicker with each edit.
  if (!problem && forecast_.task().busy()) return;
  Plot flows{"Time (s)", axis_title("Given flow", Dimension::flow)};
  Plot pressures{"Time (s)", axis_title("Given pressure", Dimension::pressure)};
  for (std::size_t i = 0; problem && problem->time.period && i < problem->openings.size(); ++i) {
    const OpeningCondition& opening = problem->openings[i];
    const bool is_flow = opening.kind == OpeningCondition::Kind::flow;
    if (!is_flow && (opening.kind != OpeningCondition::Kind::pressure || opening.value.is_constant()))
      continue;
    const double size = unit_for(is_flow ? Dimension::flow : Dimension::pressure).size;
    Curve& curve = (is_flow ? flows : pressures).curves.emplace_back(series_curve(i, text_of(opening.name)));
    curve.points = cycle_points(opening.value, *problem->time.period, size);
  }
  plots_[0]->setVisible(!flows.curves.empty() || pressures.curves.empty());
  plots_[1]->setVisible(!pressures.curves.empty());
  plots_[0]->set_plot(std::move(flows));
  plots_[1]->set_plot(std::move(pressures));
}

}  // namespace vibflow::ui
