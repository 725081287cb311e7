#include "ui/report/document.hpp"

#include <QFontMetricsF>
#include <QPainter>
#include <QTextLayout>
#include <algorithm>

#include "core/base/errors.hpp"
#include "core/base/version.hpp"
#include "ui/common/text.hpp"

namespace vibflow {

namespace {

constexpr double side_margin = 170, top_margin = 150, body_height = 2620;
constexpr double heading_height = 125, cell_padding = 11;
constexpr TextStyle table_text{8};

}  // namespace

QFont TextStyle::font() const {
  QFont result("DejaVu Sans");
  result.setStyleHint(QFont::SansSerif);
  // A ligature would keep a search of the PDF from finding "flow".
  result.setLetterSpacing(QFont::PercentageSpacing, 100.1);
  result.setHintingPreference(QFont::PreferNoHinting);
  result.setPointSizeF(points);
  result.setBold(bold);
  return result;
}

void draw_text(QPainter& painter, const QRectF& box, const QString& text, const TextStyle& style,
               Qt::Alignment alignment) {
  painter.setFont(style.font());
  painter.setPen(QColor(style.colour));
  const QFontMetricsF metrics(painter.font(), painter.device());
  painter.drawText(box,
                   static_cast<int>(alignment | Qt::AlignVCenter) | Qt::TextSingleLine | Qt::TextDontClip,
                   metrics.elidedText(text, Qt::ElideRight, box.width() + 4));
}

Document::Document(const QString& title, QString footer) : writer_(&buffer_), footer_(std::move(footer)) {
  buffer_.open(QIODevice::WriteOnly);
  writer_.setResolution(254);
  writer_.setPageSize(QPageSize(QPageSize::A4));
  writer_.setPageMargins(QMarginsF());
  writer_.setTitle(title);
  writer_.setCreator("vibflow " + text_of(version()));
}

double Document::line_height(const TextStyle& style) const {
  return 1.16 * QFontMetricsF(style.font(), &writer_).height();
}

QStringList Document::wrapped(const QString& text, const TextStyle& style, double room) const {
  QStringList lines;
  for (QString part : text.split('\n')) {
    std::replace_if(
        part.begin(), part.end(), [](QChar c) { return c.category() == QChar::Other_Control; }, QChar(' '));
    QTextLayout layout(part, style.font(), &writer_);
    QTextOption option;
    option.setWrapMode(QTextOption::WrapAtWordBoundaryOrAnywhere);
    layout.setTextOption(option);
    layout.beginLayout();
    for (QTextLine line = layout.createLine(); line.isValid(); line = layout.createLine()) {
      line.setLineWidth(room);
      lines << part.mid(line.textStart(), line.textLength()).trimmed();
    }
    layout.endLayout();
  }
  return lines;
}

void Document::make_room(double height) {
  if (y_ == 0 || y_ + height + (waiting_heading_.isEmpty() ? 0 : heading_height) <= body_height) return;
  pages_.emplace_back();
  y_ = 0;
}

void Document::block(double height, Drawing drawing) {
  make_room(height);
  if (!waiting_heading_.isEmpty()) {
    const double room = y_ == 0 ? 75 : heading_height;
    pages_.back().emplace_back(QRectF(0, y_ + room - 75, width, 58),
                               [text = waiting_heading_](QPainter& painter, const QRectF& box) {
                                 draw_text(painter, box, text, {12, ink::accent, true});
                                 painter.setPen(QPen(QColor(ink::accent), 2));
                                 painter.drawLine(box.bottomLeft(), box.bottomRight());
                               });
    y_ += room;
    waiting_heading_.clear();
  }
  pages_.back().emplace_back(QRectF(0, y_, width, height), std::move(drawing));
  y_ += height;
}

void Document::heading(const QString& text) {
  waiting_heading_ = text;
}

void Document::paragraph(const QString& text, const TextStyle& style) {
  for (const QString& line : wrapped(text, style, width)) {
    block(line_height(style),
          [=](QPainter& painter, const QRectF& box) { draw_text(painter, box, line, style); });
  }
  space(12);
}

void Document::bullets(const QStringList& items) {
  constexpr TextStyle style{8.5};
  constexpr double indent = 40;
  for (const QString& item : items) {
    const QStringList lines = wrapped(item, style, width - indent);
    make_room(line_height(style) * static_cast<double>(std::min<qsizetype>(lines.size(), 4)));
    bool first = true;
    for (const QString& line : lines) {
      block(line_height(style), [=](QPainter& painter, const QRectF& box) {
        if (first) draw_text(painter, box, "•", style);
        draw_text(painter, box.adjusted(indent, 0, 0, 0), line, style);
      });
      first = false;
    }
    space(8);
  }
}

void Document::banner(const QString& text, QRgb colour) {
  const TextStyle style{9, colour};
  const QStringList lines = wrapped(text, style, width - 70);
  const double line = line_height(style);
  block(line * static_cast<double>(lines.size()) + 36, [=](QPainter& painter, const QRectF& box) {
    const auto tint = [](int channel) { return 255 - (255 - channel) / 11; };
    painter.fillRect(box, QColor(tint(qRed(colour)), tint(qGreen(colour)), tint(qBlue(colour))));
    painter.fillRect(QRectF(box.left(), box.top(), 10, box.height()), QColor(colour));
    for (int i = 0; i < lines.size(); ++i) {
      draw_text(painter, QRectF(box.left() + 40, box.top() + 18 + i * line, width - 70, line), lines[i],
                style);
    }
  });
  space(20);
}

void Document::table_row(const Table& table, const std::vector<Table::Cell>& cells, bool is_heading) {
  struct Placed {
    QStringList lines;
    TextStyle style;
    double left, room;
    Qt::Alignment alignment;
  };
  constexpr qsizetype most_lines = 12;
  double shares = 0, left = 0;
  for (const Table::Column& column : table.columns) shares += column.share;
  std::vector<Placed> placed;
  qsizetype lines = 1;
  for (std::size_t c = 0; c < cells.size(); ++c) {
    const double room = width * table.columns[c].share / shares - 2 * cell_padding;
    const TextStyle style = is_heading
                                ? TextStyle{7.5, ink::muted}
                                : TextStyle{table_text.points, cells[c].colour, cells[c].colour != ink::text};
    placed.push_back({wrapped(cells[c].text, style, room).mid(0, most_lines), style, left + cell_padding,
                      room, table.columns[c].numeric ? Qt::AlignRight : Qt::AlignLeft});
    lines = std::max(lines, placed.back().lines.size());
    left += room + 2 * cell_padding;
  }
  const double line = line_height(table_text);
  const double height = line * static_cast<double>(lines) + 16;
  const std::size_t pages = pages_.size();
  make_room(height);
  if (pages_.size() > pages && !is_heading) table_heading(table);
  block(height, [=](QPainter& painter, const QRectF& box) {
    if (is_heading) painter.fillRect(box, QColor(ink::panel));
    for (const Placed& cell : placed) {
      for (int i = 0; i < cell.lines.size(); ++i) {
        draw_text(painter, QRectF(box.left() + cell.left, box.top() + 8 + i * line, cell.room, line),
                  cell.lines[i], cell.style, cell.alignment);
      }
    }
    painter.setPen(QPen(QColor(ink::rule), 1.5));
    painter.drawLine(box.bottomLeft(), box.bottomRight());
  });
}

void Document::table_heading(const Table& table) {
  std::vector<Table::Cell> titles;
  bool has_titles = false;
  for (const Table::Column& column : table.columns) {
    titles.emplace_back(column.numeric ? QString(column.title).replace(" (", "\n(") : column.title);
    has_titles = has_titles || !column.title.isEmpty();
  }
  if (has_titles) table_row(table, titles, true);
}

void Document::table(const Table& table, const QString& introduction) {
  constexpr TextStyle introduction_text{8.5};
  const qsizetype lines =
      introduction.isEmpty() ? 0 : wrapped(introduction, introduction_text, width).size() + 1;
  // A short table stays whole, and a long one starts with several rows.
  make_room(static_cast<double>(lines) * line_height(introduction_text) +
            2 * line_height(table_text) *
                static_cast<double>(1 + std::min<std::size_t>(table.rows.size(), 7)));
  if (lines > 0) paragraph(introduction, introduction_text);
  table_heading(table);
  for (const std::vector<Table::Cell>& cells : table.rows) table_row(table, cells, false);
  space(18);
}

QByteArray Document::finish() {
  QPainter painter;
  if (!painter.begin(&writer_))
    throw OutputError("The PDF could not be started. Check that Qt is installed whole.");
  painter.setRenderHint(QPainter::LosslessImageRendering);
  for (std::size_t page = 0; page < pages_.size(); ++page) {
    if (page > 0) writer_.newPage();
    for (const auto& [box, drawing] : pages_[page]) {
      painter.save();
      drawing(painter, box.translated(side_margin, top_margin));
      painter.restore();
    }
    const QRectF foot(side_margin, top_margin + body_height + 50, width, 50);
    painter.setPen(QPen(QColor(ink::rule), 1.5));
    painter.drawLine(foot.topLeft(), foot.topRight());
    draw_text(painter, foot.adjusted(0, 0, -220, 0), footer_, {7, ink::muted});
    draw_text(painter, foot, QString("Page %1 of %2").arg(page + 1).arg(pages_.size()), {7, ink::muted},
              Qt::AlignRight);
  }
  painter.end();
  return buffer_.data();
}

}  // namespace vibflow
