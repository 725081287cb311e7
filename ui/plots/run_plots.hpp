#pragma once

#include <QTimer>
#include <QWidget>

#include "ui/common/chart_painters.hpp"
#include "ui/model/run_results.hpp"
#include "ui/viewport/result_view.hpp"
#include "ui/widgets/parts.hpp"

namespace vibflow::ui {

class PlotView;

/// The time slider with playback, over the plots of flow, pressure, and convergence or a measurement.
class RunPlots : public QWidget {
 public:
  RunPlots(RunResults& results, ResultView& view);

  /// Of the vessel's openings; none means the largest few.
  void plot_openings(std::vector<int> openings);
  /// In place of convergence; -1 for none.
  void plot_measurement(int index);
  void toggle_playback();
  void refresh();

 private:
  void hideEvent(QHideEvent* event) override;
  void play_on();
  void seek_along_axis(double x);
  void refresh_time();
  void refresh_curves();
  Plot opening_plot(const QString& name, Dimension dimension, double OpeningReading::*value) const;
  Plot third_plot() const;
  double x_of(const FrameEntry& frame) const;

  RunResults& results_;
  ResultView& view_;
  std::vector<int> openings_;
  int measurement_ = -1;
  QAbstractButton* play_;
  QSlider* slider_;
  QLabel* clock_;
  QWidget* time_bar_;
  std::array<PlotView*, 3> plots_;
  QTimer playback_, live_refresh_;
};

}  // namespace vibflow::ui
