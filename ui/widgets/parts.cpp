#include "ui/widgets/parts.hpp"

#include <QBoxLayout>
#include <QButtonGroup>
#include <QComboBox>
#include <QHeaderView>
#include <QLabel>
#include <QListView>
#include <QMouseEvent>
#include <QPainter>
#include <QPushButton>
#include <QSlider>
#include <QStyle>
#include <QStyledItemDelegate>
#include <QToolButton>
#include <QTreeWidget>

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

class NoticeSign : public QWidget {
 public:
  explicit NoticeSign(Notice::Level level) : level_(static_cast<int>(level)) { setFixedSize(17, 17); }

 private:
  void paintEvent(QPaintEvent*) override {
    const char* names[] = {"error", "warning", "info", "check"};
    const QColor colours[] = {theme().error, theme().warning, theme().muted, theme().good};
    QPainter painter(this);
    paint_glyph(painter, names[level_], rect(), colours[level_]);
  }

  int level_;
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

QTreeWidget* make_table(const QString& name, const QStringList& columns) {
  auto* table = new QTreeWidget;
  table->setObjectName(name);
  table->setAccessibleName(name);
  table->setHeaderLabels(columns);
  table->setRootIsDecorated(false);
  table->setIndentation(0);
  table->setUniformRowHeights(true);
  table->setHorizontalScrollBarPolicy(Qt::ScrollBarAlwaysOff);
  table->header()->setStretchLastSection(false);
  table->header()->setMinimumSectionSize(30);
  table->header()->setSectionResizeMode(QHeaderView::ResizeToContents);
  table->header()->setSectionResizeMode(0, QHeaderView::Stretch);
  return table;
}

void fill_table(QTreeWidget& table, const std::vector<QStringList>& rows, int most_rows) {
  const int count = static_cast<int>(rows.size());
  while (table.topLevelItemCount() > count) delete table.topLevelItem(count);
  for (int row = 0; row < count; ++row) {
    QTreeWidgetItem* item =
        row < table.topLevelItemCount() ? table.topLevelItem(row) : new QTreeWidgetItem(&table);
    for (int column = 0; column < rows[row].size(); ++column) item->setText(column, rows[row][column]);
    item->setToolTip(0, plain_tip(rows[row].front()));
  }
  fit_table(table, most_rows);
}

void fit_table(QTreeWidget& table, int most_rows) {
  const int count = table.topLevelItemCount();
  table.setVisible(count > 0);
  table.ensurePolished();
  const int header = table.isHeaderHidden() ? 0 : table.header()->sizeHint().height();
  if (count > 0) table.setFixedHeight(header + std::min(count, most_rows) * table.sizeHintForRow(0) + 6);
}

QBoxLayout* make_column(QWidget* owner, int margin, int spacing) {
  auto* column = new QVBoxLayout(owner);
  column->setContentsMargins(margin, margin, margin, margin);
  column->setSpacing(spacing);
  return column;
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

void append_notices(std::vector<Notice>& notices, Notice::Level level,
                    const std::vector<std::string>& texts) {
  for (const std::string& text : texts) notices.push_back({level, QString::fromStdString(text)});
}

NoticeList::NoticeList() {
  make_column(this);
  hide();
}

void NoticeList::set_notices(const std::vector<Notice>& notices) {
  if (notices == notices_) return;
  notices_ = notices;
  qDeleteAll(findChildren<QWidget*>(Qt::FindDirectChildrenOnly));
  for (const Notice& notice : notices) {
    auto* sign = new NoticeSign(notice.level);
    QLabel* label = make_label(notice.text, notice.level == Notice::Level::error  ? "error"
                                            : notice.level == Notice::Level::note ? "hint"
                                                                                  : "");
    label->setTextInteractionFlags(Qt::TextSelectableByMouse);
    QWidget* row = make_row({sign, label});
    row->layout()->setAlignment(sign, Qt::AlignTop);
    layout()->addWidget(row);
  }
  setVisible(!notices.empty());
}

FactCard::FactCard() : grid_(new QGridLayout(this)) {
  setProperty("kind", "card");
  grid_->setContentsMargins(10, 8, 10, 8);
  grid_->setVerticalSpacing(4);
  grid_->setColumnStretch(0, 1);
  hide();
}

void FactCard::set_facts(const Facts& facts) {
  while (rows_.size() < facts.size()) {
    const int row = static_cast<int>(rows_.size());
    QLabel *name = make_label({}, "hint"), *value = make_label({});
    value->setWordWrap(false);
    value->setAlignment(Qt::AlignRight | Qt::AlignTop);
    value->setTextInteractionFlags(Qt::TextSelectableByMouse);
    grid_->addWidget(name, row, 0);
    grid_->addWidget(value, row, 1);
    rows_.emplace_back(name, value);
  }
  for (std::size_t row = 0; row < rows_.size(); ++row) {
    const auto [name, value] = rows_[row];
    name->setVisible(row < facts.size());
    value->setVisible(row < facts.size());
    if (row >= facts.size()) continue;
    name->setText(facts[row].name);
    value->setText(facts[row].value);
    value->setObjectName(facts[row].name);
    for (QLabel* label : {name, value})
      label->setToolTip(facts[row].tip.isEmpty() ? "" : plain_tip(facts[row].tip));
  }
  setVisible(!facts.empty());
}

}  // namespace vibflow::ui
