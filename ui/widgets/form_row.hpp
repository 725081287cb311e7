#pragma once

#include "ui/widgets/readouts.hpp"

namespace vibflow::ui {

/// An editor behind its label, with room below for what is wrong with its value.
class FormRow : public QWidget {
 public:
  /// With no label, the editor takes the whole width.
  FormRow(const QString& label, const QString& tip, QWidget* editor);

  void set_notices(const std::vector<Notice>& notices);

 private:
  QWidget* editor_;
  NoticeList* notices_;
};

}  // namespace vibflow::ui
