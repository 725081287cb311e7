#include "ui/widgets/form_row.hpp"

#include <QBoxLayout>
#include <QLabel>
#include <QStyle>

namespace vibflow::ui {

FormRow::FormRow(const QString& label, const QString& tip, QWidget* editor)
    : editor_(editor), notices_(new NoticeList) {
  QLabel* name = make_label(label);
  name->setFixedWidth(fontMetrics().horizontalAdvance("Distal resistance") + 4);
  name->setBuddy(editor);
  if (!label.isEmpty()) {
    editor->setObjectName(label);
    editor->setAccessibleName(label);
  }
  if (!tip.isEmpty()) setToolTip(plain_tip(tip));
  QBoxLayout* column = make_column(this, 0, 3);
  column->addWidget(make_row({name, editor}));
  column->addWidget(notices_);
  name->setHidden(label.isEmpty());
}

void FormRow::set_notices(const std::vector<Notice>& notices) {
  notices_->set_notices(notices);
  const bool invalid = std::any_of(notices.begin(), notices.end(),
                                   [](const Notice& notice) { return notice.level == Notice::Level::error; });
  if (editor_->property("invalid").toBool() == invalid) return;
  editor_->setProperty("invalid", invalid);
  editor_->style()->polish(editor_);
}

}  // namespace vibflow::ui
