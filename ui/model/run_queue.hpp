#pragma once

#include <QObject>
#include <QTimer>
#include <deque>

#include "core/job/job.hpp"
#include "core/study/case.hpp"

namespace vibflow::ui {

/// A folder for a new run of `name` under `parent`, such as "carotid-run-2", that nothing is using.
std::filesystem::path unused_run_folder(const std::filesystem::path& parent, const QString& name,
                                        const std::vector<std::filesystem::path>& reserved);

/// Runs cases one after another, and watches the one that is running.
class RunQueue : public QObject {
  Q_OBJECT

 public:
  struct Request {
    Case study;
    JobOptions options;
  };

  RunQueue();

  void add(Request request);
  /// Takes a request that is still waiting off the queue.
  void withdraw(std::size_t index);
  const std::deque<Request>& waiting() const { return waiting_; }
  /// Those of the running job and of the waiting ones.
  std::vector<std::filesystem::path> folders() const;

  /// Null while nothing runs.
  Job* job() const { return job_.get(); }
  /// The request that is running, or that ran last.
  const Request& current() const { return current_; }
  const JobStatus& status() const { return status_; }
  /// Why the last job ended early. Empty if it did not, or was cancelled.
  const QString& failure() const { return failure_; }

  void toggle_pause();
  void cancel();
  bool is_cancelling() const { return cancelling_; }

 signals:
  void started();
  /// A few times a second while a job runs, and whenever the queue changes.
  void progressed();
  /// The job is still there to be read. `solved`: it got far enough to leave results.
  void ended(bool solved);

 private:
  void start_next();
  void poll();

  std::deque<Request> waiting_;
  Request current_;
  std::unique_ptr<Job> job_;
  JobStatus status_;
  QString failure_;
  bool cancelling_ = false;
  QTimer timer_;
};

}  // namespace vibflow::ui
