#include "tests/support/files.hpp"

#include <cstdlib>
#include <fstream>
#include <stdexcept>

namespace vibflow::testing {

namespace fs = std::filesystem;

ScratchFolder::ScratchFolder() {
  std::string pattern = (fs::temp_directory_path() / "vibflow-test-XXXXXX").string();
  if (mkdtemp(pattern.data()) == nullptr) throw std::runtime_error("cannot make a scratch folder");
  path_ = pattern;
}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

fs::path ScratchFolder::write(const fs::path& name, std::string_view bytes) const {
  fs::path file = path_ / name;
  fs::create_directories(file.parent_path());
  std::ofstream(file, std::ios::binary).write(bytes.data(), static_cast<std::streamsize>(bytes.size()));
  return file;
}

fs::path source_folder() {
  return VIBFLOW_SOURCE_DIR;
}

fs::path data_file(const fs::path& name) {
  const char* folder = std::getenv("VIBFLOW_DATA_DIR");
  return (folder != nullptr ? fs::path(folder) : source_folder().parent_path() / "shared" / "data") / name;
}

}  // namespace vibflow::testing
