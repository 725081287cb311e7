#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace vibflow {

/// The bytes of a file. Throws InputError, with the reason, if it cannot be read or exceeds `byte_limit`.
std::string read_file(const std::filesystem::path& file, std::size_t byte_limit = std::size_t{1} << 33);

/// Writes a file whole or not at all: what was there stays if this fails or the process dies.
/// Throws OutputError with the reason.
void write_file(const std::filesystem::path& file, std::string_view bytes);

/// The ending of a file that write_file has not finished.
inline constexpr std::string_view unfinished_suffix = ".unfinished";

}  // namespace vibflow
