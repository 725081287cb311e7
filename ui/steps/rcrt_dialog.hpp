#pragma once

#include <QDialog>

#include "core/io/study/rcrt_file.hpp"
#include "ui/model/case_document.hpp"
#include "ui/widgets/readouts.hpp"
#include "ui/widgets/tables.hpp"

namespace vibflow::ui {

/// Asks which opening each outlet of an rcrt.dat file belongs to, and gives them its values.
class RcrtDialog : public QDialog {
 public:
  RcrtDialog(const std::filesystem::path& file, CaseDocument& document, QWidget* parent);

 private:
  void list(const std::vector<RcrtOutlet>& outlets);
  void check();
  void apply();

  CaseDocument& document_;
  std::vector<RcrtOutlet> outlets_;
  std::vector<QComboBox*> openings_;
  QTreeWidget* table_;
  NoticeList* notices_ = new NoticeList;
  QPushButton* use_;
  BackgroundTask reader_;
};

}  // namespace vibflow::ui
