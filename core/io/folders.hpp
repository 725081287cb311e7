#pragma once

#include <filesystem>
#include <vector>

namespace vibflow {

/// Makes a folder and its parents. An empty path is the present folder. Throws OutputError.
void make_folder(const std::filesystem::path& folder);
/// What a folder holds; nothing if it cannot be listed.
std::vector<std::filesystem::path> folder_entries(const std::filesystem::path& folder);

}  // namespace vibflow
