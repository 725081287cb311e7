#pragma once

#include <QColor>
#include <QIcon>

namespace vibflow::ui {

struct Theme {
  bool dark = false;
  QColor window, panel, field, border, hover, selection;
  QColor text, muted, faint;
  QColor accent, good, warning, error;
  QColor sky, ground;  ///< The top and the bottom of a viewport.
};

const Theme& theme();
/// Restyles every widget. Those that keep colours of their own hear of it by QEvent::PaletteChange.
void apply_theme(bool dark);

/// A glyph of resources/icons.svg. It takes the colour from whichever theme is in force when it is drawn.
QIcon glyph(const QString& name, QColor Theme::*colour = &Theme::text);
void paint_glyph(QPainter& painter, const QString& name, const QRectF& box, const QColor& colour);

}  // namespace vibflow::ui
