#include "ui/widgets/parts.hpp"

#include <QBoxLayout>
#include <QButtonGroup>
#include <QComboBox>
#include <QLabel>
#include <QMouseEvent>
#include <QPushButton>
#include <QSlider>
#include <QStyle>
#include <QStyledItemDelegate>
#include <QToolButton>

#include "ui/widgets/theme.hpp"

namespace vibflow::ui {
namespace {

class SteadyCombo : public QComboBox {
  void wheelEvent(QWheelEvent* event) override { event->ignore(); }
};

class DirectSlider : public QSlider {
  void wheelEvent(QWheelEvent* event) override { event->ignore(); }
  void mousePressEvent(QMouseEvent* event) override {
    constexpr int handle = 14;
    setValue(QStyle::sliderValueFromPosition(minimum(), maximum(), event->pos().x() - handle / 2,
                                             width() - handle));
    QSlider::mousePressEvent(event);
  }
};

}  // namespace

QLabel* make_label(const QString& text, const char* kind) {
  auto* label = new QLabel;
  label->setTextFormat(Qt::PlainText);
  label->setText(text);
  label->setProperty("kind", kind);
  label->setWordWrap(true);
  label->setIndent(0);
  // Otherwise one long file name would widen its whole panel.
  label->setMinimumWidth(1);
  return label;
}

QPushButton* make_button(const QString& text, const QString& tip, std::function<void()> action,
                         const char* kind) {
  auto* button = new QPushButton(text);
  button->setObjectName(text);
  button->setToolTip(tip);
  button->setProperty("kind", kind);
  button->setFocusPolicy(Qt::StrongFocus);
  if (action) QObject::connect(button, &QPushButton::clicked, button, std::move(action));
  return button;
}

QAbstractButton* make_glyph_button(const QString& glyph_name, const QString& tip,
                                   std::function<void()> action) {
  auto* button = new QToolButton;
  button->setIcon(glyph(glyph_name));
  button->setObjectName(tip);
  button->setAccessibleName(tip);
  button->setToolTip(tip);
  QObject::connect(button, &QToolButton::clicked, button, std::move(action));
  return button;
}

QComboBox* make_combo(const QStringList& items) {
  auto* combo = new SteadyCombo;
  combo->setItemDelegate(new QStyledItemDelegate(combo));
  combo->setFocusPolicy(Qt::StrongFocus);
  combo->setSizeAdjustPolicy(QComboBox::AdjustToMinimumContentsLengthWithIcon);
  combo->setMaxVisibleItems(16);
  combo->addItems(items);
  return combo;
}

QSlider* make_slider(const QString& name, const QString& tip) {
  auto* slider = new DirectSlider;
  slider->setOrientation(Qt::Horizontal);
  slider->setRange(0, slider_steps);
  slider->setSingleStep(slider_steps / 100);
  slider->setPageStep(slider_steps / 10);
  slider->setObjectName(name);
  slider->setAccessibleName(name);
  slider->setToolTip(tip);
  return slider;
}

QBoxLayout* make_column(QWidget* owner, int margin, int spacing) {
  auto* column = new QVBoxLayout(owner);
  column->setContentsMargins(margin, margin, margin, margin);
  column->setSpacing(spacing);
  return column;
}

void add_all(QBoxLayout& layout, const std::vector<QWidget*>& widgets) {
  for (QWidget* widget : widgets) layout.addWidget(widget);
}

QWidget* make_row(const std::vector<QWidget*>& widgets, int spacing) {
  auto* row = new QWidget;
  QBoxLayout* layout = make_column(row, 0, spacing);
  layout->setDirection(QBoxLayout::LeftToRight);
  for (QWidget* widget : widgets) {
    if (widget) {
      layout->addWidget(widget);
    } else {
      layout->addStretch(1);
    }
  }
  return row;
}

QString plain_tip(const QString& text) {
  return "<p>" + text.toHtmlEscaped() + "</p>";
}

Segments::Segments(const QStringList& items, std::function<void(int)> chosen)
    : group_(new QButtonGroup(this)) {
  QBoxLayout* layout = make_column(this, 0, 3);
  layout->setDirection(QBoxLayout::LeftToRight);
  for (int index = 0; index < items.size(); ++index) {
    QPushButton* button = make_button(items[index], {}, {}, "segment");
    button->setCheckable(true);
    group_->addButton(button, index);
    layout->addWidget(button);
  }
  connect(group_, &QButtonGroup::idClicked, this, std::move(chosen));
}

void Segments::set_current(int index) {
  group_->setExclusive(false);
  for (QAbstractButton* button : group_->buttons()) button->setChecked(group_->id(button) == index);
  group_->setExclusive(true);
}

Fold::Fold(const QString& title, std::function<void()> toggled) {
  auto* content = new QWidget;
  body_ = make_column(content);
  QPushButton* heading = make_button(title, {}, {}, "fold");
  heading->setIcon(glyph("collapsed"));
  heading->setFocusPolicy(Qt::TabFocus);
  QBoxLayout* column = make_column(this);
  column->addWidget(heading);
  column->addWidget(content);
  content->hide();
  connect(heading, &QPushButton::clicked, this, [heading, content, toggled = std::move(toggled)] {
    content->setVisible(content->isHidden());
    heading->setIcon(glyph(content->isHidden() ? "collapsed" : "expanded"));
    if (toggled) toggled();
  });
}

}  // namespace vibflow::ui
