#include "ui/model/run_queue.hpp"

#include <algorithm>

#include "core/base/errors.hpp"
#include "ui/common/text.hpp"
#include "ui/model/background_task.hpp"

namespace vibflow::ui {

std::filesystem::path unused_run_folder(const std::filesystem::path& parent, const QString& name,
                                        const std::vector<std::filesystem::path>& reserved) {
  for (int number = 1;; ++number) {
    auto folder = parent / path_of(file_name_for(name) + "-run-" + QString::number(number));
    std::error_code ignored;
    if (!std::filesystem::exists(folder, ignored) &&
        std::count(reserved.begin(), reserved.end(), folder) == 0) {
      return folder;
    }
  }
}

RunQueue::RunQueue() {
  // Without a graphics card, each change of the progress bar redraws the whole window on the solver's cores.
  timer_.setInterval(500);
  connect(&timer_, &QTimer::timeout, this, &RunQueue::poll);
}

void RunQueue::add(Request request) {
  waiting_.push_back(std::move(request));
  if (!job_) start_next();
  emit progressed();
}

void RunQueue::withdraw(std::size_t index) {
  if (index >= waiting_.size()) return;
  waiting_.erase(waiting_.begin() + static_cast<std::ptrdiff_t>(index));
  emit progressed();
}

std::vector<std::filesystem::path> RunQueue::folders() const {
  std::vector<std::filesystem::path> folders;
  if (job_) folders.push_back(current_.options.run_folder);
  for (const Request& request : waiting_) folders.push_back(request.options.run_folder);
  return folders;
}

void RunQueue::toggle_pause() {
  if (!job_) return;
  if (job_->status().stage == JobStatus::Stage::paused) {
    job_->resume();
  } else {
    job_->pause();
  }
}

void RunQueue::cancel() {
  if (!job_) return;
  cancelling_ = true;
  job_->cancel();
  emit progressed();
}

void RunQueue::start_next() {
  if (waiting_.empty()) return;
  current_ = std::move(waiting_.front());
  waiting_.pop_front();
  failure_.clear();
  status_ = {};
  job_ = std::make_unique<Job>(current_.study, current_.options);
  timer_.start();
  emit started();
}

void RunQueue::poll() {
  status_ = job_->status();
  if (status_.stage == JobStatus::Stage::ended) {
    timer_.stop();
    const JobOutcome outcome = job_->wait();
    try {
      if (outcome.failure) std::rethrow_exception(outcome.failure);
    } catch (const Cancelled&) {
      failure_.clear();
    } catch (const std::exception&) {
      failure_ = describe(outcome.failure);
    }
    emit ended(outcome.summary.has_value());
    job_.reset();
    cancelling_ = false;
    start_next();
  }
  emit progressed();
}

}  // namespace vibflow::ui
