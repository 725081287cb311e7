#include "core/io/results/vtk_xml.hpp"

#include <fmt/core.h>
#include <libdeflate.h>

#include <algorithm>
#include <bit>
#include <memory>
#include <new>

#include "core/base/files.hpp"

namespace vibflow {

namespace {

static_assert(std::endian::native == std::endian::little);

/// Levels of compression.
constexpr int stored = 0, fastest = 1;

/// Holds whole scalars and whole vectors.
constexpr std::size_t block_size = 3 << 18;

/// VTK's layout: the number of blocks, their size, the last one's, each one's packed size, and the blocks.
std::string packed_blocks(std::size_t size, int level,
                          const std::function<const void*(std::size_t start, std::size_t length)>& block_at) {
  std::vector<std::uint64_t> header{(size + block_size - 1) / block_size, block_size, size % block_size};
  const std::size_t header_size = (header.size() + header[0]) * sizeof header[0];
  const std::unique_ptr<libdeflate_compressor, void (*)(libdeflate_compressor*)> compressor(
      libdeflate_alloc_compressor(level), libdeflate_free_compressor);
  if (!compressor) throw std::bad_alloc();
  std::string blocks(header_size, '\0');
  if (level == stored)
    blocks.reserve(header_size + header[0] * 1024 + libdeflate_zlib_compress_bound(compressor.get(), size));
  for (std::size_t start = 0; start < size; start += block_size) {
    const std::size_t length = std::min(block_size, size - start), end = blocks.size();
    blocks.resize(end + libdeflate_zlib_compress_bound(compressor.get(), length));
    header.push_back(libdeflate_zlib_compress(compressor.get(), block_at(start, length), length, &blocks[end],
                                              blocks.size() - end));
    blocks.resize(end + header.back());
  }
  return blocks.replace(0, header_size, reinterpret_cast<const char*>(header.data()), header_size);
}

template <typename Value>
std::string packed(const std::vector<Value>& values, int level) {
  return packed_blocks(values.size() * sizeof(Value), level, [&](std::size_t start, std::size_t) {
    return reinterpret_cast<const char*>(values.data()) + start;
  });
}

VtkArray point_array(const std::vector<Vec3>& points, double unit) {
  std::vector<FloatVector> scaled(points.size());
  std::transform(points.begin(), points.end(), scaled.begin(),
                 [&](const Vec3& point) { return shortened(point / unit); });
  return {"Points", "Float32", 3, packed(scaled, fastest)};
}

std::string escaped(std::string_view text) {
  std::string result;
  for (const char c : text) {
    const bool is_markup = std::string_view("&<>\"'\t\n\r").find(c) != std::string_view::npos;
    result += is_markup ? fmt::format("&#{};", static_cast<int>(c)) : std::string(1, c);
  }
  return result;
}

std::string opening_tags(std::string_view type) {
  return fmt::format(
      "<?xml version=\"1.0\"?>\n<VTKFile type=\"{}\" version=\"1.0\" byte_order=\"LittleEndian\" "
      "header_type=\"UInt64\" compressor=\"vtkZLibDataCompressor\">\n",
      type);
}

std::string attributes(const VtkArray& array) {
  return fmt::format(
      R"(type="{}" Name="{}"{})", array.type, escaped(array.name),
      array.components == 1 ? "" : fmt::format(" NumberOfComponents=\"{}\"", array.components));
}

}  // namespace

// The digits of a computed field hardly compress, so no time is spent on trying.
VtkArray vtk_array(std::string name, const std::vector<float>& values) {
  return {std::move(name), "Float32", 1, packed(values, stored)};
}

VtkArray vtk_array(std::string name, const std::vector<double>& values) {
  return vtk_array(std::move(name), std::vector<float>(values.begin(), values.end()));
}

VtkArray vtk_array(std::string name, std::size_t count, const FillVectors& fill) {
  std::vector<FloatVector> block;
  return {std::move(name), "Float32", 3,
          packed_blocks(count * sizeof(FloatVector), stored, [&](std::size_t start, std::size_t length) {
            block.resize(length / sizeof(FloatVector));
            fill(start / sizeof(FloatVector), block);
            return block.data();
          })};
}

VtkArray vtk_array(std::string name, const std::vector<Vec3>& values) {
  return {std::move(name), "Float32", 3, packed(shortened(values), stored)};
}

VtkArray vtk_array(std::string name, const std::vector<int>& values) {
  return {std::move(name), "Int32", 1, packed(values, fastest)};
}

VtkMesh::VtkMesh(const std::vector<Vec3>& points, double unit, const std::vector<CellNodes>& hexahedra,
                 const std::vector<std::array<int, 4>>& tetrahedra)
    : type_("UnstructuredGrid"),
      counts_(fmt::format(R"(NumberOfPoints="{}" NumberOfCells="{}")", points.size(),
                          hexahedra.size() + tetrahedra.size())),
      cells_tag_("Cells"),
      points_{point_array(points, unit)} {
  constexpr std::uint8_t vtk_tetrahedron = 10, vtk_hexahedron = 12;
  std::vector<int> connectivity, offsets;
  connectivity.reserve(8 * hexahedra.size() + 4 * tetrahedra.size());
  offsets.reserve(hexahedra.size() + tetrahedra.size());
  for (const CellNodes& corners : hexahedra) {
    for (const int c : {0, 1, 3, 2, 4, 5, 7, 6}) connectivity.push_back(corners[c]);
    offsets.push_back(static_cast<int>(connectivity.size()));
  }
  for (const std::array<int, 4>& corners : tetrahedra) {
    connectivity.insert(connectivity.end(), corners.begin(), corners.end());
    offsets.push_back(static_cast<int>(connectivity.size()));
  }
  std::vector<std::uint8_t> types(hexahedra.size(), vtk_hexahedron);
  types.resize(offsets.size(), vtk_tetrahedron);
  cells_ = {vtk_array("connectivity", connectivity),
            vtk_array("offsets", offsets),
            {"types", "UInt8", 1, packed(types, fastest)}};
}

VtkMesh::VtkMesh(const Surface& surface, double unit)
    : type_("PolyData"),
      counts_(fmt::format(R"(NumberOfPoints="{}" NumberOfPolys="{}")", surface.points.size(),
                          surface.triangles.size())),
      cells_tag_("Polys"),
      points_{point_array(surface.points, unit)} {
  std::vector<int> offsets(surface.triangles.size());
  for (std::size_t t = 0; t < offsets.size(); ++t) offsets[t] = static_cast<int>(3 * (t + 1));
  cells_ = {{"connectivity", "Int32", 1, packed(surface.triangles, fastest)}, vtk_array("offsets", offsets)};
}

VtkMesh::Groups VtkMesh::groups(const std::vector<VtkArray>& point_arrays,
                                const std::vector<VtkArray>& cell_arrays) const {
  return {{{"PointData", &point_arrays},
           {"CellData", &cell_arrays},
           {"Points", &points_},
           {cells_tag_, &cells_}}};
}

std::string VtkMesh::piece_tags(const Groups& groups, std::size_t& offset) const {
  std::string text = fmt::format("<Piece {}>\n", counts_);
  for (const auto& [tag, arrays] : groups) {
    text += fmt::format("<{}>\n", tag);
    for (const VtkArray& array : *arrays) {
      text += fmt::format("<DataArray {} format=\"appended\" offset=\"{}\"/>\n", attributes(array), offset);
      offset += array.bytes.size();
    }
    text += fmt::format("</{}>\n", tag);
  }
  return text + "</Piece>\n";
}

void VtkMesh::write_in_two_passes(const std::filesystem::path& file,
                                  const std::function<void(const PieceUse&)>& for_pieces) {
  std::string type, tags;
  std::size_t offset = 0;
  for_pieces([&](const VtkMesh& mesh, const Groups& groups) {
    type = mesh.type_;
    tags += mesh.piece_tags(groups, offset);
  });
  FileDraft draft(file);
  draft.append(opening_tags(type) +
               fmt::format("<{0}>\n{1}</{0}>\n<AppendedData encoding=\"raw\">\n_", type, tags));
  for_pieces([&](const VtkMesh&, const Groups& groups) {
    for (const auto& group : groups) {
      for (const VtkArray& array : *group.second) draft.append(array.bytes);
    }
  });
  draft.append("\n</AppendedData>\n</VTKFile>\n");
  draft.finish();
}

void VtkMesh::write(const std::filesystem::path& file, const std::vector<VtkArray>& point_arrays,
                    const std::vector<VtkArray>& cell_arrays) const {
  write_in_two_passes(file, [&](const PieceUse& use) { use(*this, groups(point_arrays, cell_arrays)); });
}

void VtkMesh::write_pieces(const std::filesystem::path& file, int count,
                           const std::function<Piece(int)>& make_piece) {
  if (count == 1) {
    const auto [mesh, arrays] = make_piece(0);
    return mesh.write(file, arrays);
  }
  write_in_two_passes(file, [&](const PieceUse& use) {
    for (int index = 0; index < count; ++index) {
      const auto [mesh, arrays] = make_piece(index);
      use(mesh, mesh.groups(arrays, {}));
    }
  });
}

void VtkMesh::write_parallel(const std::filesystem::path& file, const std::vector<VtkArray>& point_arrays,
                             const std::vector<std::string>& pieces) const {
  std::string text = opening_tags("P" + type_) + fmt::format("<P{} GhostLevel=\"0\">\n<PPointData>\n", type_);
  for (const VtkArray& array : point_arrays) text += fmt::format("<PDataArray {}/>\n", attributes(array));
  text += fmt::format("</PPointData>\n<PPoints>\n<PDataArray {}/>\n</PPoints>\n", attributes(points_[0]));
  for (const std::string& piece : pieces) text += fmt::format("<Piece Source=\"{}\"/>\n", escaped(piece));
  write_file(file, text + fmt::format("</P{}>\n</VTKFile>\n", type_));
}

void write_pvd(const std::filesystem::path& file, const std::vector<SeriesEntry>& entries) {
  std::string text = "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n";
  for (const SeriesEntry& entry : entries) {
    text += fmt::format("<DataSet timestep=\"{:.12g}\" part=\"0\" file=\"{}\"/>\n", entry.time,
                        escaped(entry.file));
  }
  write_file(file, text + "</Collection>\n</VTKFile>\n");
}

}  // namespace vibflow
