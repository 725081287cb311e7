#include "ui/model/autosave.hpp"

#include <QDir>
#include <QStandardPaths>
#include <QUuid>

#include "core/base/files.hpp"
#include "core/io/study/case_file.hpp"
#include "ui/common/text.hpp"

namespace vibflow::ui {
namespace {

constexpr const char* copy_name = "case.json";
/// Holds the case's name, a line break, and the path of its own file.
constexpr const char* origin_name = "origin.txt";
constexpr const char* lock_name = "lock";

QDir recovery_folder() {
  return QStandardPaths::writableLocation(QStandardPaths::AppDataLocation) + "/recovery";
}

}  // namespace

Autosave::Autosave(CaseDocument& document)
    : document_(document),
      folder_(path_of(recovery_folder().filePath(QUuid::createUuid().toString(QUuid::Id128)))),
      lock_(path_text(folder_ / lock_name)),
      writer_(std::in_place) {
  QDir().mkpath(path_text(folder_));
  lock_.tryLock();
  delay_.setSingleShot(true);
  delay_.setInterval(1000);
  connect(&delay_, &QTimer::timeout, this, &Autosave::write);
  for (const auto signal : {&CaseDocument::changed, &CaseDocument::saved}) {
    connect(&document, signal, this, [this] {
      if (!delay_.isActive()) delay_.start();
    });
  }
  connect(&*writer_, &BackgroundTask::failed, this, &Autosave::failed);
}

Autosave::~Autosave() {
  writer_.reset();
  lock_.unlock();
  QDir(path_text(folder_)).removeRecursively();
}

void Autosave::write() {
  writer_->start([this, modified = document_.is_modified(), study = document_.study(),
                  origin = document_.name().simplified().toStdString() + '\n' +
                           document_.file().string()](const Progress&) {
    if (modified) {
      write_file(folder_ / origin_name, origin);
      write_case(folder_ / copy_name, study);
    } else {
      std::filesystem::remove(folder_ / copy_name);
    }
    return [this] { emit written(); };
  });
}

std::optional<AbandonedCase> Autosave::find_abandoned() {
  for (const QFileInfo& entry :
       recovery_folder().entryInfoList(QDir::Dirs | QDir::NoDotAndDotDot, QDir::Time)) {
    const std::filesystem::path folder = path_of(entry.absoluteFilePath());
    QLockFile lock(path_text(folder / lock_name));
    // Only a lock whose process has died is stale, however old it is.
    lock.setStaleLockTime(0);
    if (!lock.tryLock()) continue;
    const QFileInfo copy(path_text(folder / copy_name));
    QFile origin(path_text(folder / origin_name));
    if (copy.exists() && origin.open(QIODevice::ReadOnly)) {
      const QString name = QString::fromUtf8(origin.readLine()).trimmed();
      return AbandonedCase{folder / copy_name, origin.readAll().toStdString(), name, copy.lastModified()};
    }
    lock.unlock();
    QDir(entry.absoluteFilePath()).removeRecursively();
  }
  return std::nullopt;
}

void Autosave::discard(const AbandonedCase& abandoned) {
  QDir(path_text(abandoned.copy.parent_path())).removeRecursively();
}

}  // namespace vibflow::ui
