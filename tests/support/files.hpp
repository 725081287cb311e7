#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace vibflow::testing {

/// A new empty folder, removed with all it holds at the end of the scope.
class ScratchFolder {
 public:
  ScratchFolder();
  ~ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;

  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path operator/(const std::filesystem::path& name) const { return path_ / name; }
  std::filesystem::path write(const std::filesystem::path& name, std::string_view bytes) const;

 private:
  std::filesystem::path path_;
};

std::filesystem::path source_folder();

/// A file of the public data set that VIBFLOW_DATA_DIR names. Tests skip where it does not exist.
std::filesystem::path data_file(const std::filesystem::path& name);

}  // namespace vibflow::testing
