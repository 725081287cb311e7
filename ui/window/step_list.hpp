#pragma once

#include <QWidget>
#include <array>

#include "ui/steps/step_panel.hpp"

namespace vibflow::ui {

class StepButton;

/// The steps down the side, each with what is settled or what it lacks.
class StepList : public QWidget {
 public:
  StepList(const QStringList& titles, const std::function<void(Step)>& chosen);

  /// Leaves the words of each status to its tooltip, so that a small window has room for the picture.
  void set_narrow(bool narrow);
  void set_current(Step step);
  void set_status(Step step, const StepStatus& status);

 private:
  std::array<StepButton*, step_count> buttons_;
};

}  // namespace vibflow::ui
