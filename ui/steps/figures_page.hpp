#pragma once

#include "ui/model/run_results.hpp"
#include "ui/widgets/readouts.hpp"
#include "ui/widgets/tables.hpp"

namespace vibflow::ui {

/// A run's headline numbers beside those of a compared run, and those of its openings.
class FiguresPage : public QWidget {
 public:
  /// `changed` hears of another selection.
  FiguresPage(RunResults& results, const std::function<void()>& changed);

  void refresh();
  std::vector<int> selected_openings() const { return selected_rows(*openings_); }

 private:
  RunResults& results_;
  QLabel* basis_ = make_label({}, "hint");
  FactCard* headline_ = new FactCard;
  QLabel* other_name_ = make_label({}, "hint");
  FactCard* other_headline_ = new FactCard;
  QTreeWidget* openings_ = make_table("Results by opening", {"Opening", "Flow", "Pressure"});
  FactCard* opening_ = new FactCard;
};

}  // namespace vibflow::ui
