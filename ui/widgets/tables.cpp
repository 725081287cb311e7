#include "ui/widgets/tables.hpp"

#include <QHeaderView>
#include <algorithm>

#include "ui/widgets/parts.hpp"

namespace vibflow::ui {

QTreeWidget* make_table(const QString& name, const QStringList& columns) {
  auto* table = new QTreeWidget;
  table->setObjectName(name);
  table->setAccessibleName(name);
  table->setHeaderLabels(columns);
  table->setRootIsDecorated(false);
  table->setIndentation(0);
  table->setUniformRowHeights(true);
  table->setTextElideMode(Qt::ElideMiddle);  // Names often differ only at their ends.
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
    const bool may_be_cut_short = rows[row].front().size() > 12;
    item->setToolTip(0, may_be_cut_short ? plain_tip(rows[row].front()) : "");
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

std::vector<int> selected_rows(const QTreeWidget& table) {
  std::vector<int> rows;
  for (int row = 0; row < table.topLevelItemCount(); ++row) {
    if (table.topLevelItem(row)->isSelected()) rows.push_back(row);
  }
  return rows;
}

int selected_row(const QTreeWidget& table, std::size_t count) {
  const std::vector<int> rows = selected_rows(table);
  return !rows.empty() && static_cast<std::size_t>(rows.front()) < count ? rows.front() : -1;
}

}  // namespace vibflow::ui
