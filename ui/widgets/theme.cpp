#include "ui/widgets/theme.hpp"

#include <QApplication>
#include <QFile>
#include <QIconEngine>
#include <QPainter>
#include <QPalette>
#include <QSvgRenderer>
#include <map>
#include <memory>

namespace vibflow::ui {
namespace {

// clang-format off
const Theme light_theme{
    .dark = false, .window = 0xf1f3f6, .panel = 0xfcfcfd, .field = 0xffffff, .border = 0xd3d9e0,
    .hover = 0xe5e9ef, .selection = 0xd9e8fc, .text = 0x1c2530, .muted = 0x5a6675, .faint = 0xa0a9b5,
    .accent = 0x1f6fd6, .good = 0x1c8a52, .warning = 0xa96a00, .error = 0xc62f3b,
    .sky = 0xfbfcfe, .ground = 0xd8dfe9};
const Theme dark_theme{
    .dark = true, .window = 0x191d24, .panel = 0x21262f, .field = 0x2a303b, .border = 0x39414e,
    .hover = 0x333b48, .selection = 0x27446b, .text = 0xe5e9ef, .muted = 0x9da8b7, .faint = 0x606b7b,
    .accent = 0x3b86e8, .good = 0x43bd7e, .warning = 0xe8ae45, .error = 0xff7d85,
    .sky = 0x333c4b, .ground = 0x14181f};
// clang-format on

const Theme* current_theme = &light_theme;

QByteArray resource(const char* name) {
  QFile file(name);
  file.open(QIODevice::ReadOnly);
  return file.readAll();
}

QPalette palette_of(const Theme& colours) {
  QPalette palette(colours.field, colours.window);
  for (const auto role :
       {QPalette::WindowText, QPalette::Text, QPalette::ButtonText, QPalette::ToolTipText}) {
    palette.setColor(role, colours.text);
    palette.setColor(QPalette::Disabled, role, colours.faint);
  }
  palette.setColor(QPalette::Base, colours.field);
  palette.setColor(QPalette::AlternateBase, colours.panel);
  palette.setColor(QPalette::PlaceholderText, colours.muted);
  palette.setColor(QPalette::Highlight, colours.selection);
  palette.setColor(QPalette::HighlightedText, colours.text);
  palette.setColor(QPalette::Link, colours.accent);
  return palette;
}

QString style_sheet_of(const Theme& colours) {
  QString sheet = QString::fromUtf8(resource(":/window.qss"));
  const std::pair<const char*, QColor> names[] = {
      {"@window", colours.window}, {"@panel", colours.panel}, {"@field", colours.field},
      {"@border", colours.border}, {"@hover", colours.hover}, {"@selection", colours.selection},
      {"@text", colours.text},     {"@muted", colours.muted}, {"@faint", colours.faint},
      {"@accent", colours.accent}, {"@error", colours.error}};
  for (const auto& [name, colour] : names) sheet.replace(name, colour.name());
  return sheet;
}

class GlyphEngine : public QIconEngine {
 public:
  GlyphEngine(QString name, QColor Theme::*colour) : name_(std::move(name)), colour_(colour) {}

  QIconEngine* clone() const override { return new GlyphEngine(name_, colour_); }

  void paint(QPainter* painter, const QRect& box, QIcon::Mode mode, QIcon::State) override {
    paint_glyph(*painter, name_, box, mode == QIcon::Disabled ? theme().faint : theme().*colour_);
  }

  QPixmap pixmap(const QSize& size, QIcon::Mode mode, QIcon::State state) override {
    QPixmap picture(size);
    picture.fill(Qt::transparent);
    QPainter painter(&picture);
    paint(&painter, picture.rect(), mode, state);
    return picture;
  }

 private:
  QString name_;
  QColor Theme::*colour_;
};

}  // namespace

const Theme& theme() {
  return *current_theme;
}

void apply_theme(bool dark) {
  current_theme = dark ? &dark_theme : &light_theme;
  if (qApp->styleSheet().isEmpty()) QApplication::setStyle("Fusion");
  QApplication::setPalette(palette_of(theme()));
  qApp->setStyleSheet(style_sheet_of(theme()));
}

QIcon glyph(const QString& name, QColor Theme::*colour) {
  return QIcon(new GlyphEngine(name, colour));
}

void paint_glyph(QPainter& painter, const QString& name, const QRectF& box, const QColor& colour) {
  static std::map<QRgb, std::unique_ptr<QSvgRenderer>> sheets;
  auto& sheet = sheets[colour.rgb()];
  if (!sheet) {
    sheet = std::make_unique<QSvgRenderer>(
        resource(":/icons.svg").replace("currentColor", colour.name().toLatin1()));
  }
  // The renderer stretches a glyph's own bounds over the target, so the target is where those fall in the
  // box.
  const double scale = std::min(box.width(), box.height()) / sheet->viewBoxF().width();
  const QRectF bounds = sheet->boundsOnElement(name);
  const QPointF corner = box.center() + scale * (bounds.topLeft() - sheet->viewBoxF().center());
  painter.save();
  painter.setRenderHint(QPainter::Antialiasing);
  sheet->render(&painter, name, QRectF(corner, scale * bounds.size()));
  painter.restore();
}

}  // namespace vibflow::ui
