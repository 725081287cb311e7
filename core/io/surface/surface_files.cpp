#include "core/io/surface/surface_files.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/base/errors.hpp"
#include "core/base/files.hpp"
#include "core/geometry/shapes.hpp"
#include "core/io/surface/formats.hpp"
#include "core/io/text/text.hpp"

namespace vibflow {

namespace fs = std::filesystem;

namespace {

constexpr std::size_t most_model_bytes = std::size_t{64} << 20;

fs::path without_gz(const fs::path& file) {
  return lower_case(file.extension().string()) == ".gz" ? fs::path(file).replace_extension() : file;
}

std::string format_ending(const fs::path& file) {
  return lower_case(without_gz(file).extension().string());
}

/// What a file holds counts for more than its name.
RawSurface parse_any(std::string_view bytes, const fs::path& file, std::string_view model) {
  if (bytes.empty()) throw InputError("it is empty. Copy or export it again.");
  const std::string_view start = bytes.substr(0, 1024);
  const std::string ending = format_ending(file);
  if (start.starts_with("version https://git-lfs")) {
    throw InputError("it is only a Git LFS pointer. Fetch the surface itself with \"git lfs pull\".");
  }
  if (start.starts_with("# vtk DataFile") || start.starts_with("PK\3\4") || ending == ".vtu") {
    throw InputError("it is not an STL, VTP, PLY or OBJ file. Save or unpack its surface as one of those.");
  }
  if (start.find("<VTKFile") != std::string_view::npos || ending == ".vtp") return parse_vtp(bytes, model);
  if (start.starts_with("ply\n") || start.starts_with("ply\r") || ending == ".ply") return parse_ply(bytes);
  return ending == ".obj" ? parse_obj(bytes) : parse_stl(bytes);
}

std::optional<LengthUnit> unit_hint(std::string_view bytes, const fs::path& file) {
  const std::string stem = lower_case(without_gz(file).stem().string());
  if (const std::size_t mark = stem.find_last_of("_-. "); mark != std::string::npos) {
    if (const auto unit = parse_length_unit(stem.substr(mark + 1))) return unit;
  }
  // 3D Slicer, which works in millimetres, notes its axes so.
  const std::string_view start = bytes.substr(0, 256);
  if (start.find("SPACE=LPS") != std::string_view::npos ||
      start.find("SPACE=RAS") != std::string_view::npos) {
    return LengthUnit::mm;
  }
  return std::nullopt;
}

RawSurface read_one(const fs::path& file) {
  std::string bytes = read_file(file, most_surface_bytes), model;
  for (const fs::path& companion : companion_files(file)) model = read_file(companion, most_model_bytes);
  try {
    if (is_gzipped(bytes)) bytes = gunzip(bytes);
    RawSurface raw = parse_any(bytes, file, model);
    if (const auto hint = unit_hint(bytes, file)) raw.unit_hint = hint;
    if (raw.surface.triangles.empty() && has_surface_extension(file) && format_ending(file) != ".stl") {
      throw InputError("it holds no faces. Export the vessel as a surface.");
    }
    return raw;
  } catch (const InputError& error) {
    throw InputError(fmt::format("Cannot read \"{}\": {}", file.string(), error.what()));
  }
}

std::vector<fs::path> with_folders_opened(const std::vector<fs::path>& paths) {
  std::vector<fs::path> files;
  for (const fs::path& path : paths) {
    std::error_code failure;
    if (!fs::is_directory(path, failure)) {
      files.push_back(path);
      continue;
    }
    std::vector<fs::path> found;
    for (const fs::directory_entry& entry : fs::directory_iterator(path, failure)) {
      const bool hidden = entry.path().filename().string().starts_with('.');
      if (!hidden && has_surface_extension(entry.path())) found.push_back(entry.path());
    }
    if (found.empty()) {
      throw InputError(fmt::format(
          "The folder \"{}\" holds no STL, VTP, PLY or OBJ file. Choose a surface file.", path.string()));
    }
    std::sort(found.begin(), found.end());
    files.insert(files.end(), found.begin(), found.end());
  }
  return files;
}

}  // namespace

bool has_surface_extension(const fs::path& file) {
  const std::string ending = format_ending(file);
  return ending == ".stl" || ending == ".vtp" || ending == ".ply" || ending == ".obj";
}

std::vector<fs::path> companion_files(const fs::path& file) {
  const fs::path model = without_gz(file).replace_extension(".mdl");
  std::error_code failure;
  if (format_ending(file) == ".vtp" && fs::is_regular_file(model, failure)) return {model};
  return {};
}

RawSurface read_surface(const std::vector<fs::path>& paths, const Progress& progress) {
  const std::vector<fs::path> files = with_folders_opened(paths);
  if (files.empty()) throw InputError("No surface file was given. Choose an STL, VTP, PLY or OBJ file.");
  RawSurface all;
  for (std::size_t i = 0; i < files.size(); ++i) {
    progress.report("Reading the surface", static_cast<double>(i) / static_cast<double>(files.size()));
    RawSurface part = read_one(files[i]);
    if (files.size() == 1) return part;
    if (part.patches.size() == 1) part.patches[0].name = decode_text(without_gz(files[i]).stem().string());
    for (const int label : part.labels) all.labels.push_back(label + static_cast<int>(all.patches.size()));
    if (all.labels.size() > most_surface_triangles) {
      throw InputError(fmt::format("The surface files hold more than {} triangles in all. Reduce them.",
                                   most_surface_triangles));
    }
    all.patches.insert(all.patches.end(), part.patches.begin(), part.patches.end());
    all.warnings.insert(all.warnings.end(), part.warnings.begin(), part.warnings.end());
    all.surface = merged(std::move(all.surface), part.surface);
    if (!all.unit_hint) all.unit_hint = part.unit_hint;
  }
  return all;
}

PreparedVessel load_vessel(const std::vector<fs::path>& files, const SurfaceOptions& options,
                           const Progress& progress) {
  return prepare_vessel(read_surface(files, progress), options, progress);
}

}  // namespace vibflow
