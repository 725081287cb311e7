#pragma once

#include <QTimer>
#include <QWidget>

#include "ui/common/step_plots.hpp"
#include "ui/model/run_results.hpp"
#include "ui/viewport/result_view.hpp"
#include "ui/widgets/parts.hpp"
#include "ui/widgets/tables.hpp"

namespace vibflow::ui {

class PlotView;

/// The time slider with playback, over the plots of flow, pressure, and convergence or a measurement.
class RunPlots : public QWidget {
 public:
  RunPlots(RunResults& results, ResultView& view);

  /// Of the vessel's openings; none means all. The key beside the plots chooses them too.
  void plot_openings(const std::vector<int>& openings);
  /// In place of convergence; -1 for none.
  void plot_measurement(int index);
  void toggle_playback();
  void refresh();

 private:
  void showEvent(QShowEvent* event) override;
  void hideEvent(QHideEvent* event) override;
  void play_on();
  void seek_along_axis(double x);
  void refresh_time();
  void refresh_curves();
  void refresh_key();
  StepPlots step_plots() const;
  Plot third_plot() const;
  double x_of(const FrameEntry& frame) const;

  RunResults& results_;
  ResultView& view_;
  QStringList names_;  ///< Of the openings.
  std::vector<int> asked_for_;
  int measurement_ = -1;
  QAbstractButton* play_;
  QSlider* slider_;
  QLabel* clock_;
  QWidget* time_bar_;
  QTreeWidget* key_;
  std::array<PlotView*, 3> plots_;
  QTimer playback_;
};

}  // namespace vibflow::ui
