#pragma once

#include <QDateTime>
#include <QLockFile>
#include <QTimer>

#include "ui/model/case_document.hpp"

namespace vibflow::ui {

/// Unsaved work that a window left when it crashed.
struct AbandonedCase {
  std::filesystem::path copy;      ///< A case file.
  std::filesystem::path original;  ///< Empty if the case had never been saved.
  QString name;
  QDateTime saved;
};

/// Keeps a copy of the document while it has unsaved edits. Each window has a folder of its own for that,
/// locked while it lives and removed when it closes properly.
class Autosave : public QObject {
  Q_OBJECT

 public:
  explicit Autosave(CaseDocument& document);
  ~Autosave() override;

  /// The latest, if there is any.
  static std::optional<AbandonedCase> find_abandoned();
  static void discard(const AbandonedCase& abandoned);

 signals:
  /// The copy on disk is up to date.
  void written();
  void failed(const QString& message);

 private:
  void write();

  CaseDocument& document_;
  std::filesystem::path folder_;
  QLockFile lock_;
  QTimer delay_;
  std::optional<BackgroundTask> writer_;
};

}  // namespace vibflow::ui
