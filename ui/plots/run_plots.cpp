#include "ui/plots/run_plots.hpp"

#include <QAbstractButton>
#include <QBoxLayout>
#include <QLabel>
#include <QSlider>
#include <numeric>

#include "ui/model/display.hpp"
#include "ui/model/text.hpp"
#include "ui/plots/plot_view.hpp"
#include "ui/widgets/theme.hpp"

namespace vibflow::ui {

RunPlots::RunPlots(RunResults& results, ResultView& view)
    : results_(results),
      view_(view),
      play_(make_glyph_button("play", "Play or pause (Ctrl+Space)", [this] { toggle_playback(); })),
      slider_(make_slider("Time", "The instant that is shown. A click on a plot goes there too.")),
      clock_(make_label({}, "hint")),
      time_bar_(make_row({play_, slider_, clock_}, 8)) {
  const auto seek = [this](double x) { seek_along_axis(x); };
  plots_ = {new PlotView("Flow plot", seek), new PlotView("Pressure plot", seek),
            new PlotView("Third plot", seek)};
  setProperty("kind", "panel");
  setAttribute(Qt::WA_StyledBackground);
  clock_->setWordWrap(false);
  clock_->setFixedWidth(fontMetrics().horizontalAdvance("Frame 000 of 000"));
  slider_->setSingleStep(1);
  slider_->setPageStep(5);
  time_bar_->layout()->setContentsMargins(8, 3, 8, 0);
  QBoxLayout* column = make_column(this, 0, 0);
  column->addWidget(time_bar_);
  auto* row = new QHBoxLayout;
  for (PlotView* plot : plots_) row->addWidget(plot, plot == plots_.back() ? 2 : 3);
  column->addLayout(row, 1);

  connect(slider_, &QSlider::valueChanged, this, [this](int index) { results_.seek(index); });
  playback_.setInterval(100);
  connect(&playback_, &QTimer::timeout, this, &RunPlots::play_on);
  live_refresh_.setSingleShot(true);
  live_refresh_.setInterval(800);
  connect(&live_refresh_, &QTimer::timeout, this, &RunPlots::refresh_curves);
  connect(&results, &RunResults::changed, this, &RunPlots::refresh);
  connect(&results, &RunResults::advanced, this, [this] {
    if (results_.is_live() && !live_refresh_.isActive()) live_refresh_.start();
    refresh_time();
  });
}

void RunPlots::plot_openings(std::vector<int> openings) {
  if (std::exchange(openings_, openings) != openings) refresh_curves();
}

void RunPlots::plot_measurement(int index) {
  if (std::exchange(measurement_, index) != index) refresh_curves();
}

void RunPlots::toggle_playback() {
  if (playback_.isActive()) {
    playback_.stop();
  } else if (isVisible() && results_.frame_count() > 1) {
    playback_.start();
  }
  play_->setIcon(glyph(playback_.isActive() ? "pause" : "play"));
}

void RunPlots::hideEvent(QHideEvent*) {
  if (playback_.isActive()) toggle_playback();
}

void RunPlots::play_on() {
  if (results_.frame_count() < 2) return toggle_playback();
  if (!view_.is_current()) return;
  const std::size_t next = results_.frame_index() + 1;
  // The last cycle is the periodic one, so that is what loops. Its first frame repeats its last.
  const std::size_t start = results_.stored()->last_cycle_start();
  results_.seek(next < results_.frame_count() ? next : start + (start > 0 ? 1 : 0));
}

double RunPlots::x_of(const FrameEntry& frame) const {
  return results_.is_pulsatile() ? frame.time : static_cast<double>(frame.step);
}

void RunPlots::seek_along_axis(double x) {
  if (results_.frame_count() == 0) return;
  const std::vector<FrameEntry>& frames = results_.stored()->reader.frames();
  results_.seek(std::min_element(frames.begin(), frames.end(),
                                 [&](const FrameEntry& a, const FrameEntry& b) {
                                   return std::abs(x_of(a) - x) < std::abs(x_of(b) - x);
                                 }) -
                frames.begin());
}

void RunPlots::refresh() {
  refresh_curves();
  refresh_time();
}

void RunPlots::refresh_time() {
  const std::size_t count = results_.frame_count();
  time_bar_->setVisible(count > 1);
  for (PlotView* plot : plots_) {
    plot->set_marker(count > 1
                         ? std::optional(x_of(results_.stored()->reader.frames()[results_.frame_index()]))
                         : std::nullopt);
  }
  if (count < 2) return;
  const QSignalBlocker quiet(slider_);
  slider_->setMaximum(static_cast<int>(count) - 1);
  slider_->setValue(static_cast<int>(results_.frame_index()));
  clock_->setText(QString("Frame %1 of %2").arg(results_.frame_index() + 1).arg(count));
}

Plot RunPlots::opening_plot(const QString& name, Dimension dimension, double OpeningReading::*value) const {
  Plot plot{.y_title = axis_title(name, dimension)};
  if (!results_.last_frame()) return plot;
  const std::vector<Opening>& all = results_.last_frame()->geometry->vessel->openings;
  std::vector<int> chosen = openings_;
  std::erase_if(chosen, [&](int opening) { return opening >= std::ssize(all); });
  if (chosen.empty()) {
    chosen.resize(std::min<std::size_t>(all.size(), 8));
    std::iota(chosen.begin(), chosen.end(), 0);
  }
  const std::vector<StepRecord>& steps = results_.steps();
  const double size = unit_for(dimension).size;
  for (const int opening : chosen) {
    std::vector<QPointF> points;
    for (std::size_t step = 0; step < steps.size(); ++step) {
      points.emplace_back(x_of({static_cast<long>(step) + 1, steps[step].time}),
                          steps[step].openings.at(opening).*value / size);
    }
    plot.curves.push_back({text_of(all[opening].name), series_colour(opening), thinned(points)});
  }
  return plot;
}

Plot RunPlots::third_plot() const {
  std::vector<QPointF> points;
  if (measurement_ >= 0 && measurement_ < std::ssize(results_.histories()) &&
      results_.histories()[measurement_].readings.size() > 1) {
    const MeasurementHistory& history = results_.histories()[measurement_];
    const Reading& kind = history.readings.front().front();
    for (std::size_t frame = 0; frame < history.readings.size(); ++frame) {
      points.emplace_back(x_of(results_.stored()->reader.frames().at(frame)),
                          history.readings[frame].front().value / unit_for(kind.dimension).size);
    }
    return {.y_title = axis_title(text_of(kind.label), kind.dimension),
            .curves = {{text_of(results_.measurements()[measurement_].name), theme().accent, points}}};
  }
  const std::vector<StepRecord>& steps = results_.steps();
  for (std::size_t step = 0; step < steps.size(); ++step) {
    points.emplace_back(x_of({static_cast<long>(step) + 1, steps[step].time}), steps[step].residual);
  }
  return {
      .y_title = "Change per step", .curves = {{{}, theme().muted, thinned(points)}}, .logarithmic = true};
}

void RunPlots::refresh_curves() {
  Plot plots[] = {opening_plot("Flow", Dimension::flow, &OpeningReading::flow),
                  opening_plot("Pressure", Dimension::pressure, &OpeningReading::pressure), third_plot()};
  for (int index = 0; index < 3; ++index) {
    plots[index].x_title = results_.is_pulsatile() ? "Time (s)" : "Step";
    plots_[index]->set_plot(std::move(plots[index]));
  }
}

}  // namespace vibflow::ui
