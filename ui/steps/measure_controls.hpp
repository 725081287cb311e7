#pragma once

#include <QWidget>

#include "ui/viewport/result_view.hpp"
#include "ui/widgets/readouts.hpp"
#include "ui/widgets/tables.hpp"

class QLineEdit;

namespace vibflow::ui {

/// The measuring tools, and what the measurements read.
class MeasureControls : public QWidget {
 public:
  /// `changed` hears of another tool, prompt or selection.
  MeasureControls(RunResults& results, ResultView& view, std::function<void()> changed);

  void refresh();
  void click(const Click& click);
  QString prompt() const;
  void put_tool_down();
  /// An index into the run's measurements, or -1.
  int selected() const;

 private:
  void pick_tool(int tool);
  void take(int tool, const Site& site);
  void add(Measurement measurement);
  void refresh_readings();

  RunResults& results_;
  ResultView& view_;
  std::function<void()> changed_;
  int tool_ = -1;  ///< A Measurement::Kind, or the tool that picks a parent artery.
  std::optional<Site> first_site_;
  QButtonGroup* tools_;
  QTreeWidget* table_;
  QLineEdit* name_;
  QWidget* details_;
  QPushButton* parent_artery_;
  QLabel *now_heading_, *cycle_heading_;
  FactCard* now_ = new FactCard;
  FactCard* over_cycle_ = new FactCard;
  NoticeList* notices_ = new NoticeList;
  BackgroundTask picker_;
};

}  // namespace vibflow::ui
