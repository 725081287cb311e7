#pragma once

#include <QWidget>
#include <array>

#include "ui/model/run_forecast.hpp"

namespace vibflow::ui {

class PlotView;

/// The flows and pressures that a pulsatile run of the case would be given, over one cycle.
class WaveformPlots : public QWidget {
 public:
  explicit WaveformPlots(RunForecast& forecast);

  void refresh();

 private:
  RunForecast& forecast_;
  std::array<PlotView*, 2> plots_;
};

}  // namespace vibflow::ui
