#include "ui/steps/step_panel.hpp"

#include <QBoxLayout>
#include <QLabel>

namespace vibflow::ui {

StepPanel::StepPanel(const QString& title, const QString& purpose) : column_(new QVBoxLayout) {
  setObjectName(title);
  setProperty("kind", "panel");
  setAttribute(Qt::WA_StyledBackground);
  QBoxLayout* whole = make_column(this, 12, 4);
  whole->addWidget(make_label(title, "title"));
  if (!purpose.isEmpty()) whole->addWidget(make_label(purpose, "hint"));
  whole->addSpacing(4);
  whole->addLayout(column_);
  whole->addStretch(1);
  column_->setSpacing(7);
}

}  // namespace vibflow::ui
