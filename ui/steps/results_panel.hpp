#pragma once

#include "ui/model/workbench.hpp"
#include "ui/steps/measure_controls.hpp"
#include "ui/steps/step_panel.hpp"
#include "ui/steps/view_controls.hpp"

namespace vibflow::ui {

/// A run's figures, the choice of pictures, the measuring tools and the quality checks, a page each.
class ResultsPanel : public StepPanel {
 public:
  ResultsPanel(Workbench& bench, ResultView& view);

  StepStatus status() const override;
  void refresh() override;
  void click(const Click& click) override;
  QString prompt() const override { return measure_->prompt(); }
  void put_tool_down() override { measure_->put_tool_down(); }

  std::vector<int> selected_openings() const;
  int selected_measurement() const { return measure_->selected(); }
  bool is_checking() const { return checker_.busy(); }

 private:
  QWidget* make_summary_page();
  QWidget* make_checks_page();
  void turn_to(int page);
  void check_resolution();
  void refresh_summary();
  void refresh_checks();

  RunResults& results_;
  QComboBox* runs_;
  Segments* tabs_;
  std::array<QWidget*, 4> pages_;
  int page_ = 0;
  ViewControls* view_controls_;
  MeasureControls* measure_;
  NoticeList* state_ = new NoticeList;
  FactCard* headline_ = new FactCard;
  QLabel* basis_ = nullptr;
  QTreeWidget* openings_ = nullptr;
  FactCard* opening_ = new FactCard;
  NoticeList* checks_ = new NoticeList;
  QPushButton* check_ = nullptr;
  NoticeList* check_state_ = new NoticeList;
  FactCard* grid_errors_ = new FactCard;
  BackgroundTask checker_;
};

}  // namespace vibflow::ui
