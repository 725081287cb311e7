#include "ui/model/background_task.hpp"

#include <QElapsedTimer>
#include <new>

#include "core/base/errors.hpp"
#include "ui/common/text.hpp"

namespace vibflow::ui {

QString describe(const std::exception_ptr& failure) {
  try {
    std::rethrow_exception(failure);
  } catch (const std::bad_alloc&) {
    return "There is not enough memory. Close other programs, or choose a coarser grid.";
  } catch (const std::exception& error) {
    return QString::fromUtf8(error.what());
  }
}

BackgroundTask::~BackgroundTask() {
  cancel();
  if (busy()) thread_.join();
}

void BackgroundTask::start(Work work) {
  if (busy()) {
    cancelled_ = true;
    waiting_ = std::move(work);
  } else {
    launch(std::move(work));
  }
}

void BackgroundTask::cancel() {
  cancelled_ = true;
  waiting_ = nullptr;
}

void BackgroundTask::launch(Work work) {
  cancelled_ = false;
  thread_ = std::thread([this, work = std::move(work)] {
    QElapsedTimer since_report;
    const Progress progress([&](std::string_view activity, double fraction) {
      if (cancelled_) throw Cancelled();
      if (since_report.isValid() && since_report.elapsed() < 100) return;
      since_report.start();
      const QString text = text_of(activity);
      QMetaObject::invokeMethod(this, [this, text, fraction] { emit progressed(text, fraction); });
    });
    Delivery delivery;
    try {
      delivery = work(progress);
    } catch (const std::exception&) {
      delivery = [this, message = describe(std::current_exception())] { emit failed(message); };
    }
    QMetaObject::invokeMethod(this, [this, delivery = std::move(delivery)] { finish(delivery); });
  });
}

void BackgroundTask::finish(const Delivery& delivery) {
  thread_.join();
  if (waiting_) return launch(std::exchange(waiting_, nullptr));
  if (delivery && !cancelled_) delivery();
  if (!busy()) emit idle();
}

}  // namespace vibflow::ui
