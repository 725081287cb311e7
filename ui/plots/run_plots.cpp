#include "ui/plots/run_plots.hpp"

#include <QAbstractButton>
#include <QBoxLayout>
#include <QLabel>
#include <QSlider>
#include <numeric>

#include <QPainter>
#include "ui/common/text.hpp"
#include "ui/model/display.hpp"
#include "ui/plots/plot_view.hpp"
#include "ui/widgets/theme.hpp"

namespace vibflow::ui {

RunPlots::RunPlots(RunResults& results, ResultView& view)
    : results_(results),
      view_(view),
      play_(make_glyph_button("play", "Play or pause (Ctrl+Space)", [this] { toggle_playback(); })),
      slider_(make_slider("Time", "The instant that is shown. A click on a plot goes there too.")),
      clock_(make_label({}, "hint")),
      time_bar_(make_row({play_, slider_, clock_}, 8)),
      key_(make_table("Key", {"Opening"})) {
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
  key_->setHeaderHidden(true);
  key_->setProperty("kind", "key");
  key_->setSelectionMode(QAbstractItemView::ExtendedSelection);
  key_->setIconSize({18, 14});
  key_->setSizePolicy(QSizePolicy::Fixed, QSizePolicy::Ignored);
  key_->setFixedWidth(0);
  connect(key_, &QTreeWidget::itemSelectionChanged, this, &RunPlots::refresh_curves);
  auto* row = new QHBoxLayout;
  row->addWidget(key_);
  for (PlotView* plot : plots_) row->addWidget(plot, plot == plots_.back() ? 2 : 3);
  column->addLayout(row, 1);

  connect(slider_, &QSlider::valueChanged, this, [this](int index) { results_.seek(index); });
  playback_.setInterval(100);
  connect(&playback_, &QTimer::timeout, this, &RunPlots::play_on);
  connect(&results, &RunResults::changed, this, &RunPlots::refresh);
  connect(&results, &RunResults::advanced, this, [this] {
    // Along with the progress bar, so that the window is drawn once for both.
    if (results_.is_live() && isVisible()) refresh_curves();
    refresh_time();
  });
}

void RunPlots::plot_openings(const std::vector<int>& openings) {
  if (std::exchange(asked_for_, openings) == openings) return;
  const QSignalBlocker quiet(key_);
  for (int row = 0; row < names_.size(); ++row)
    key_->topLevelItem(row)->setSelected(std::count(openings.begin(), openings.end(), row) > 0);
  refresh_curves();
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

void RunPlots::showEvent(QShowEvent*) {
  if (results_.is_live()) refresh_curves();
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

StepPlots RunPlots::step_plots() const {
  return {results_.steps(), results_.is_pulsatile(), unit_system()};
}

double RunPlots::x_of(const FrameEntry& frame) const {
  return step_plots().x_of(frame.step, frame.time);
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
  refresh_key();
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

void RunPlots::refresh_key() {
  QStringList names;
  if (const std::shared_ptr<const Frame>& frame = results_.last_frame()) {
    for (const Opening& opening : frame->geometry->vessel->openings) names << text_of(opening.name);
  }
  if (std::exchange(names_, names) == names) return;
  const QSignalBlocker quiet(key_);
  key_->clear();
  int widest = 0;
  for (int opening = 0; opening < names.size(); ++opening) {
    QPixmap swatch(2 * key_->iconSize());
    swatch.fill(Qt::transparent);
    QPainter painter(&swatch);
    paint_swatch(painter, swatch.rect(), series_curve(opening, {}));
    painter.end();
    auto* item = new QTreeWidgetItem(key_, {names[opening]});
    item->setIcon(0, swatch);
    item->setToolTip(
        0, plain_tip(names[opening] + ". Click to plot it alone; Ctrl click adds it or takes it away."));
    widest = std::max(widest, fontMetrics().horizontalAdvance(names[opening]));
  }
  key_->setFixedWidth(std::min(widest, 90) + 48);
}

Plot RunPlots::third_plot() const {
  if (measurement_ < 0 || measurement_ >= std::ssize(results_.histories()) ||
      results_.histories()[measurement_].readings.size() < 2) {
    return step_plots().convergence();
  }
  const MeasurementHistory& history = results_.histories()[measurement_];
  const Reading& kind = history.readings.front().front();
  Curve curve{text_of(results_.measurements()[measurement_].name), measurement_colour};
  for (std::size_t frame = 0; frame < history.readings.size(); ++frame) {
    curve.points.emplace_back(x_of(results_.stored()->reader.frames().at(frame)),
                              history.readings[frame].front().value / unit_for(kind.dimension).size);
  }
  return {step_plots().x_title(), axis_title(text_of(kind.label), kind.dimension), {curve}};
}

void RunPlots::refresh_curves() {
  std::vector<int> chosen = selected_rows(*key_);
  if (chosen.empty()) {
    chosen.resize(names_.size());
    std::iota(chosen.begin(), chosen.end(), 0);
  }
  Plot flows = step_plots().flows(names_, chosen), pressures = step_plots().pressures(names_, chosen);
  flows.has_legend = pressures.has_legend = false;
  plots_[0]->set_plot(std::move(flows));
  plots_[1]->set_plot(std::move(pressures));
  plots_[2]->set_plot(third_plot());
}

}  // namespace vibflow::ui
