#pragma once

#include <QObject>
#include <QString>
#include <atomic>
#include <exception>
#include <functional>
#include <thread>

#include "core/base/progress.hpp"

namespace vibflow::ui {

/// What to tell the user of a failure.
QString describe(const std::exception_ptr& failure);

/// Does one piece of work at a time off the GUI thread. Only the newest request counts: it cancels the work
/// in hand, whose result is dropped. Declare it after all that its work refers to, since its destructor
/// waits.
class BackgroundTask : public QObject {
  Q_OBJECT

 public:
  /// Runs on the GUI thread, to take the result in.
  using Delivery = std::function<void()>;
  using Work = std::function<Delivery(const Progress&)>;

  BackgroundTask() = default;
  ~BackgroundTask() override;

  void start(Work work);
  void cancel();
  bool busy() const { return thread_.joinable(); }

 signals:
  void progressed(const QString& activity, double fraction);
  void failed(const QString& message);
  /// After the delivery or the failure, unless more work has been asked for.
  void idle();

 private:
  void launch(Work work);
  void finish(const Delivery& delivery);

  std::thread thread_;
  std::atomic<bool> cancelled_ = false;
  Work waiting_;
};

}  // namespace vibflow::ui
