#pragma once

#include <QFrame>
#include <functional>
#include <vector>

class QAbstractButton;
class QBoxLayout;
class QButtonGroup;
class QComboBox;
class QGridLayout;
class QLabel;
class QPushButton;
class QSlider;
class QTreeWidget;

/// The small pieces that the window's panels are made of. A `kind` picks a look from resources/window.qss.
namespace vibflow::ui {

/// Plain text, whatever it holds, that wraps to the width it is given.
QLabel* make_label(const QString& text, const char* kind = "");
QPushButton* make_button(const QString& text, const QString& tip, std::function<void()> action,
                         const char* kind = "");
QAbstractButton* make_glyph_button(const QString& glyph_name, const QString& tip,
                                   std::function<void()> action);
/// Ignores the mouse wheel, so that scrolling a panel never changes a setting.
QComboBox* make_combo(const QStringList& items);
/// From 0 to `slider_steps`. A click on its groove goes straight there.
QSlider* make_slider(const QString& name, const QString& tip);
inline constexpr int slider_steps = 1000;
/// Its first column takes the spare width.
QTreeWidget* make_table(const QString& name, const QStringList& columns);
/// Keeps the rows that are there, and so the selection, and is as tall as up to `most_rows` of them.
void fill_table(QTreeWidget& table, const std::vector<QStringList>& rows, int most_rows);
/// Sets that height again, as after icons have made the rows taller.
void fit_table(QTreeWidget& table, int most_rows);

QBoxLayout* make_column(QWidget* owner, int margin = 0, int spacing = 6);
/// Side by side. A null widget is stretchable space.
QWidget* make_row(const std::vector<QWidget*>& widgets, int spacing = 6);

/// Text for a tooltip, which Qt would otherwise read as markup.
QString plain_tip(const QString& text);

/// A few choices, side by side.
class Segments : public QWidget {
 public:
  Segments(const QStringList& items, std::function<void(int)> chosen);
  /// -1 for none.
  void set_current(int index);

 private:
  QButtonGroup* group_;
};

/// A heading that shows or hides what is below it.
class Fold : public QWidget {
 public:
  explicit Fold(const QString& title, std::function<void()> toggled = {});
  QBoxLayout& body() { return *body_; }

 private:
  QBoxLayout* body_;
};

struct Notice {
  enum class Level { error, warning, note, good };

  Level level = Level::note;
  QString text;
  bool operator==(const Notice&) const = default;
};

void append_notices(std::vector<Notice>& notices, Notice::Level level, const std::vector<std::string>& texts);

/// Messages, each behind the sign of its level. Hidden while there are none.
class NoticeList : public QWidget {
 public:
  NoticeList();
  void set_notices(const std::vector<Notice>& notices);

 private:
  std::vector<Notice> notices_;
};

/// Named figures on a card. Hidden while there are none.
class FactCard : public QFrame {
 public:
  struct Fact {
    Fact(QString its_name, QString its_value, QString its_tip = {})
        : name(std::move(its_name)), value(std::move(its_value)), tip(std::move(its_tip)) {}
    QString name, value, tip;
  };
  using Facts = std::vector<Fact>;

  FactCard();
  void set_facts(const Facts& facts);

 private:
  QGridLayout* grid_;
  std::vector<std::pair<QLabel*, QLabel*>> rows_;
};

}  // namespace vibflow::ui
