#include "ui/widgets/file_dialogs.hpp"

#include <QFileDialog>
#include <QSettings>

#include "ui/common/text.hpp"

namespace vibflow::ui {
namespace {

QFileDialog* make_dialog(QWidget* parent, const QString& title, const QString& filters,
                         QFileDialog::FileMode mode) {
  auto* dialog = new QFileDialog(parent, title, QSettings().value("last_folder").toString(), filters);
  dialog->setAttribute(Qt::WA_DeleteOnClose);
  dialog->setFileMode(mode);
  QObject::connect(dialog, &QDialog::accepted, dialog,
                   [dialog] { QSettings().setValue("last_folder", dialog->directory().absolutePath()); });
  return dialog;
}

void ask_for_one(QFileDialog* dialog, PathAction chosen) {
  QObject::connect(dialog, &QDialog::accepted, dialog, [dialog, chosen = std::move(chosen)] {
    chosen(path_of(dialog->selectedFiles().front()));
  });
  dialog->open();
}

}  // namespace

void choose_files(QWidget* parent, const QString& title, const QString& filters,
                  std::function<void(const std::vector<std::filesystem::path>&)> chosen) {
  QFileDialog* dialog = make_dialog(parent, title, filters, QFileDialog::ExistingFiles);
  QObject::connect(dialog, &QDialog::accepted, dialog, [dialog, chosen = std::move(chosen)] {
    std::vector<std::filesystem::path> files;
    for (const QString& file : dialog->selectedFiles()) files.push_back(path_of(file));
    chosen(files);
  });
  dialog->open();
}

void choose_file(QWidget* parent, const QString& title, const QString& filters, PathAction chosen) {
  ask_for_one(make_dialog(parent, title, filters, QFileDialog::ExistingFile), std::move(chosen));
}

void choose_folder(QWidget* parent, const QString& title, const std::filesystem::path& start,
                   PathAction chosen) {
  QFileDialog* dialog = make_dialog(parent, title, {}, QFileDialog::Directory);
  dialog->setOption(QFileDialog::ShowDirsOnly);
  if (QDir(path_text(start)).exists()) dialog->setDirectory(path_text(start));
  ask_for_one(dialog, std::move(chosen));
}

void choose_target(QWidget* parent, const QString& title, const QString& filters,
                   const QString& suggested_name, PathAction chosen) {
  QFileDialog* dialog = make_dialog(parent, title, filters, QFileDialog::AnyFile);
  dialog->setAcceptMode(QFileDialog::AcceptSave);
  const auto take_ending = [dialog](const QString& filter) {
    dialog->setDefaultSuffix(filter.section("*.", 1, 1).section(')', 0, 0));
  };
  take_ending(filters);
  QObject::connect(dialog, &QFileDialog::filterSelected, dialog, take_ending);
  dialog->selectFile(suggested_name + '.' + dialog->defaultSuffix());
  ask_for_one(dialog, std::move(chosen));
}

}  // namespace vibflow::ui
