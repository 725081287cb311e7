#pragma once

#include <QStringList>
#include <QTreeWidget>
#include <vector>

namespace vibflow::ui {

/// Its first column takes the spare width.
QTreeWidget* make_table(const QString& name, const QStringList& columns);
/// Keeps the rows that are there, and so the selection, and is as tall as up to `most_rows` of them.
void fill_table(QTreeWidget& table, const std::vector<QStringList>& rows, int most_rows);
/// Sets that height again, as after icons have made the rows taller.
void fit_table(QTreeWidget& table, int most_rows);

/// Rising.
std::vector<int> selected_rows(const QTreeWidget& table);
/// The first that is selected, if it is below `count`; or else -1. A table may lag behind what it lists.
int selected_row(const QTreeWidget& table, std::size_t count);

}  // namespace vibflow::ui
