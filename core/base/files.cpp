#include "core/base/files.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <fstream>

#include "core/base/errors.hpp"

namespace vibflow {

namespace fs = std::filesystem;

namespace {

/// Returns 0, or the errno of the call that failed.
int write_and_close(int descriptor, std::string_view bytes) {
  int failure = 0;
  while (!bytes.empty() && failure == 0) {
    const ssize_t written = ::write(descriptor, bytes.data(), bytes.size());
    if (written >= 0) {
      bytes.remove_prefix(static_cast<std::size_t>(written));
    } else if (errno != EINTR) {
      failure = errno;
    }
  }
  // EINVAL: a pipe or a terminal, which has nothing to synchronise.
  if (failure == 0 && ::fdatasync(descriptor) != 0 && errno != EINVAL) failure = errno;
  if (::close(descriptor) != 0 && failure == 0) failure = errno;
  return failure;
}

}  // namespace

std::string read_file(const fs::path& file, std::size_t byte_limit) {
  const auto refuse = [&](std::string_view reason) {
    return InputError(fmt::format("Cannot read \"{}\": {}", file.string(), reason));
  };
  std::error_code failure;
  if (fs::is_directory(file, failure)) throw refuse("it is a folder. Choose a file.");
  const std::size_t size = fs::file_size(file, failure);
  if (failure) throw refuse(failure.message() + ". Check the name and the folder.");
  if (size > byte_limit) {
    throw refuse(
        fmt::format("it has {} MB and the limit for such a file is {} MB. Check that it is the right one.",
                    size >> 20, byte_limit >> 20));
  }
  std::string bytes(size, '\0');
  std::ifstream stream(file, std::ios::binary);
  if (!stream || !stream.read(bytes.data(), static_cast<std::streamsize>(size))) {
    throw refuse(std::generic_category().message(errno) + ". Check its permissions.");
  }
  return bytes;
}

void write_file(const fs::path& file, std::string_view bytes) {
  std::error_code ignored;
  // Renaming would replace a device or a pipe, such as /dev/stdout, with a plain file.
  const bool in_place = fs::is_other(file, ignored);
  const fs::path target =
      fs::is_symlink(file, ignored) && !in_place ? fs::weakly_canonical(file, ignored) : file;
  const std::string draft = target.string() + std::string(in_place ? "" : unfinished_suffix);
  const int descriptor = ::open(draft.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
  int failure = descriptor < 0 ? errno : write_and_close(descriptor, bytes);
  if (failure == 0 && !in_place && ::rename(draft.c_str(), target.c_str()) != 0) failure = errno;
  if (failure == 0) return;
  if (!in_place) ::unlink(draft.c_str());
  const bool full = failure == ENOSPC || failure == EDQUOT || failure == EFBIG;
  throw OutputError(fmt::format("Cannot write \"{}\": {}. {}", file.string(),
                                std::generic_category().message(failure),
                                full ? "Free some space or choose another disk."
                                     : "Choose a folder that exists and that you may write to."));
}

}  // namespace vibflow
