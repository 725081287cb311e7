#pragma once

#include <filesystem>
#include <memory>
#include <string_view>

namespace vibflow {

/// A log file that is appended to. Hides spdlog's headers. Failing to write it never stops a run.
class Log {
 public:
  /// Discards everything.
  Log();
  explicit Log(const std::filesystem::path& file);

  void info(std::string_view message) const;
  void warning(std::string_view message) const;
  void error(std::string_view message) const;

 private:
  struct Sink;
  std::shared_ptr<Sink> sink_;
};

}  // namespace vibflow
