#pragma once

#include <QScrollArea>
#include <filesystem>

class QLabel;
class QListWidget;

namespace vibflow::ui {

/// Puts a case, surface or run at the head of the recent ones.
void remember_recent(const std::filesystem::path& path);

/// Open, the recent cases and the examples.
class StartPage : public QScrollArea {
  Q_OBJECT

 public:
  StartPage();

 signals:
  void file_wanted();
  void run_wanted();
  void recent_chosen(const QString& path);
  void example_chosen(const QString& name);

 private:
  void showEvent(QShowEvent* event) override;
  QWidget* make_opening_column();
  QWidget* make_example_tiles();

  QListWidget* recent_ = nullptr;
  QLabel* no_recent_ = nullptr;
};

}  // namespace vibflow::ui
