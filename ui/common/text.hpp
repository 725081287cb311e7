#pragma once

#include <QDir>
#include <QString>
#include <filesystem>
#include <string_view>

namespace vibflow {

inline QString text_of(std::string_view utf8) {
  return QString::fromUtf8(utf8.data(), static_cast<qsizetype>(utf8.size()));
}

inline QString path_text(const std::filesystem::path& path) {
  return QFile::decodeName(path.c_str());
}

inline std::filesystem::path path_of(const QString& text) {
  return QFile::encodeName(text).toStdString();
}

/// Absolute, with no dots and no slash at its end.
inline std::filesystem::path tidy_path(const std::filesystem::path& path) {
  return path_of(QDir::cleanPath(QDir().absoluteFilePath(path_text(path))));
}

/// A title as the stem of a file's name.
inline QString file_name_for(const QString& title) {
  QString stem = title.simplified().left(50);
  for (QChar& letter : stem) {
    if (!letter.isLetterOrNumber() && letter != '_') letter = '-';
  }
  return stem.isEmpty() ? "case" : stem;
}

/// A path that a label can wrap.
inline QString breakable(QString path) {
  return path.replace('/', QString('/') + QChar(0x200b));
}

inline QString capitalised(QString text) {
  if (!text.isEmpty()) text[0] = text[0].toUpper();
  return text;
}

/// Such as "1 outlet" or "2 outlets".
inline QString counted(std::size_t count, const QString& thing) {
  return QString::number(count) + ' ' + thing + (count == 1 ? "" : "s");
}

/// With its thousands set apart by spaces, which no reader takes for a decimal mark.
inline QString count_text(std::size_t count) {
  QString text = QString::number(count);
  for (qsizetype place = text.size() - 3; place > 0; place -= 3) text.insert(place, QChar(0x202f));
  return text;
}

/// Roughly, such as "40 s" or "3 min".
inline QString duration_text(double seconds) {
  if (seconds < 90) return QString("%1 s").arg(std::max(1.0, seconds), 0, 'f', 0);
  if (seconds < 90 * 60) return QString("%1 min").arg(seconds / 60, 0, 'f', 0);
  return QString("%1 h").arg(seconds / 3600, 0, 'f', 1);
}

/// To two digits, as befits an estimate.
inline QString bytes_text(double bytes) {
  const double megabytes = QString::number(std::max(1.0, bytes / 1e6), 'e', 1).toDouble();
  return megabytes < 1000 ? QString("%1 MB").arg(megabytes, 0, 'f', 0)
                          : QString("%1 GB").arg(megabytes / 1000);
}

}  // namespace vibflow
