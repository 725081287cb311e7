#include "core/base/workers.hpp"

#include <sched.h>

#include <algorithm>
#include <numeric>
#include <utility>

namespace vibflow {

namespace {

/// Waking a sleeping thread costs more than most of our loops take, so look for a while first.
void wait_for_change(const std::atomic<int>& value, int old) {
  for (int look = 0; look < 2000 && value.load() == old; ++look) std::this_thread::yield();
  value.wait(old);
}

}  // namespace

Workers::Workers(int count) {
  failures_.resize(std::max(count, 1));
  for (int worker = 1; worker < count; ++worker) threads_.emplace_back([this, worker] { serve(worker); });
}

Workers::~Workers() {
  task_ = nullptr;
  ++generation_;
  generation_.notify_all();
  for (std::thread& thread : threads_) thread.join();
}

Range Workers::share(int size, int worker) const {
  const auto edge = [&](long part) { return static_cast<int>(size * part / count()); };
  return {edge(worker), edge(worker + 1)};
}

void Workers::run(const std::function<void(int)>& task) {
  if (threads_.empty()) return task(0);
  task_ = &task;
  finished_ = 0;
  ++generation_;
  generation_.notify_all();
  perform(0);
  for (int seen = finished_; seen < count() - 1; seen = finished_) wait_for_change(finished_, seen);
  std::exception_ptr first;
  for (std::exception_ptr& failure : failures_) {
    if (const std::exception_ptr taken = std::exchange(failure, nullptr); !first) first = taken;
  }
  if (first) std::rethrow_exception(first);
}

double Workers::sum(int size, const std::function<double(Range)>& task) {
  std::vector<double> parts(count());
  run([&](int worker) { parts[worker] = task(share(size, worker)); });
  return std::accumulate(parts.begin(), parts.end(), 0.0);
}

void Workers::serve(int worker) {
  for (int seen = 0;; ++seen) {
    wait_for_change(generation_, seen);
    if (task_ == nullptr) return;
    perform(worker);
    ++finished_;
    finished_.notify_one();
  }
}

void Workers::perform(int worker) {
  try {
    (*task_)(worker);
  } catch (...) {
    failures_[worker] = std::current_exception();
  }
}

int available_cores() {
  cpu_set_t allowed;
  return sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
}

}  // namespace vibflow
