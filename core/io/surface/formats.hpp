#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "core/geometry/raw_surface.hpp"

namespace vibflow {

inline constexpr std::size_t most_surface_triangles = 20'000'000;
inline constexpr std::size_t most_surface_points = 3 * most_surface_triangles;
/// Of a file, also once it is unpacked. An ASCII STL file takes about 270 bytes a triangle.
inline constexpr std::size_t most_surface_bytes = std::size_t{6} << 30;

// These throw InputError with a clause that follows 'Cannot read "name": '.

RawSurface parse_stl(std::string_view bytes);
RawSurface parse_ply(std::string_view bytes);
RawSurface parse_obj(std::string_view bytes);
/// `model` is the text of the SimVascular .mdl file that names the faces, or empty.
RawSurface parse_vtp(std::string_view bytes, std::string_view model);

bool is_gzipped(std::string_view bytes);
std::string gunzip(std::string_view bytes);

}  // namespace vibflow
