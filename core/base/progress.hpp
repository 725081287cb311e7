#pragma once

#include <functional>
#include <string_view>
#include <utility>

namespace vibflow {

/// How long work tells its caller where it is. The listener cancels the work by throwing Cancelled.
class Progress {
 public:
  using Listener = std::function<void(std::string_view activity, double fraction)>;

  Progress() = default;
  explicit Progress(Listener listener) : listener_(std::move(listener)) {}

  void report(std::string_view activity, double fraction) const {
    if (listener_) listener_(activity, fraction);
  }

 private:
  Listener listener_;
};

}  // namespace vibflow
