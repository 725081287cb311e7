#pragma once

#include <QWidget>
#include <functional>
#include <vector>

class QAbstractButton;
class QBoxLayout;
class QButtonGroup;
class QComboBox;
class QLabel;
class QPushButton;
class QSlider;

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

QBoxLayout* make_column(QWidget* owner, int margin = 0, int spacing = 6);
void add_all(QBoxLayout& layout, const std::vector<QWidget*>& widgets);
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

}  // namespace vibflow::ui
