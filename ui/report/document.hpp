#pragma once

#include <QBuffer>
#include <QColor>
#include <QFont>
#include <QPdfWriter>
#include <QRectF>
#include <QStringList>
#include <functional>
#include <vector>

class QPainter;

namespace vibflow {

/// The colours of the report.
namespace ink {
inline constexpr QRgb text = 0x22272e, muted = 0x626c78, accent = 0x1f4e79, rule = 0xd5dae0, panel = 0xf2f5f8;
inline constexpr QRgb good = 0x1e7d4f, caution = 0xa86400, poor = 0xb3261e;
}  // namespace ink

struct TextStyle {
  double points = 9;
  QRgb colour = ink::text;
  bool bold = false;

  QFont font() const;
};

struct Table {
  struct Column {
    QString title;
    double share = 1;  ///< Of the width, relative to the others.
    bool numeric = false;
  };
  struct Cell {
    Cell(QString content, QRgb emphasis = ink::text) : text(std::move(content)), colour(emphasis) {}

    QString text;
    QRgb colour;  ///< A cell of another colour than plain text's is also bold.
  };

  std::vector<Column> columns;  ///< With no title at all, the table has no heading row.
  std::vector<std::vector<Cell>> rows;
};

/// Blocks that flow down A4 pages. Lengths are in tenths of a millimetre. All text is plain, never markup.
class Document {
 public:
  using Drawing = std::function<void(QPainter&, const QRectF&)>;

  static constexpr double width = 1760;

  Document(const QString& title, QString footer);

  /// Stays on the page of the block that follows it.
  void heading(const QString& text);
  void paragraph(const QString& text, const TextStyle& style = {});
  void bullets(const QStringList& items);
  /// The introduction stays on the page on which the table starts.
  void table(const Table& table, const QString& introduction = {});
  /// Text on a tinted band.
  void banner(const QString& text, QRgb colour);
  /// A block that is never split between pages.
  void block(double height, Drawing drawing);
  /// Starts a new page unless this one has that much left.
  void make_room(double height);
  void space(double height) { y_ += height; }

  /// Draws the pages and returns the PDF.
  QByteArray finish();

 private:
  QStringList wrapped(const QString& text, const TextStyle& style, double room) const;
  double line_height(const TextStyle& style) const;
  void table_heading(const Table& table);
  void table_row(const Table& table, const std::vector<Table::Cell>& cells, bool is_heading);

  QBuffer buffer_;
  QPdfWriter writer_;
  QString footer_, waiting_heading_;
  std::vector<std::vector<std::pair<QRectF, Drawing>>> pages_{1};
  double y_ = 0;
};

/// One line, elided to the box.
void draw_text(QPainter& painter, const QRectF& box, const QString& text, const TextStyle& style,
               Qt::Alignment alignment = Qt::AlignLeft);

}  // namespace vibflow
