#pragma once

#include <QString>
#include <filesystem>
#include <functional>
#include <vector>

class QWidget;

/// Each shows a dialog and returns at once. `chosen` is called only if the user accepts.
namespace vibflow::ui {

using PathAction = std::function<void(const std::filesystem::path&)>;

void choose_files(QWidget* parent, const QString& title, const QString& filters,
                  std::function<void(const std::vector<std::filesystem::path>&)> chosen);
void choose_file(QWidget* parent, const QString& title, const QString& filters, PathAction chosen);
void choose_folder(QWidget* parent, const QString& title, const std::filesystem::path& start,
                   PathAction chosen);
/// Asks before replacing a file. A name with no ending gets that of the chosen filter, such as "Table
/// (*.csv)".
void choose_target(QWidget* parent, const QString& title, const QString& filters,
                   const QString& suggested_name, PathAction chosen);

}  // namespace vibflow::ui
