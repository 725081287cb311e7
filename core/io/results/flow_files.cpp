#include "core/io/results/flow_files.hpp"

#include <fmt/core.h>

#include "core/analysis/fields.hpp"
#include "core/base/units.hpp"

namespace vibflow {

VolumeFile::VolumeFile(const ResultGeometry& geometry, LumenMesh lumen)
    : mesh(lumen.points, geometry.vessel->file_unit, lumen.hexahedra, lumen.tetrahedra),
      sources(std::move(lumen.sources)) {}

std::vector<VtkArray> VolumeFile::arrays(const Frame& frame) const {
  std::vector<VtkArray> result;
  result.push_back(vtk_array("velocity", interpolate(frame.geometry->mesh, frame.velocity, sources)));
  result.push_back(vtk_array("pressure", interpolate(frame.geometry->mesh, frame.pressure, sources)));
  return result;
}

std::vector<VtkArray> wall_arrays(const Frame& frame) {
  std::vector<VtkArray> arrays{vtk_array("wss", frame.wss), vtk_array("pressure", frame.wall_pressure)};
  if (is_blood_pressure(frame.inlet_pressure)) {
    arrays.push_back(vtk_array("pressure_ratio", wall_values(frame, WallField::pressure_ratio)));
  }
  return arrays;
}

std::vector<VtkArray> index_arrays(const Frame& frame) {
  const WallIndices& indices = *frame.indices;
  return {vtk_array("tawss", indices.tawss), vtk_array("osi", indices.osi), vtk_array("rrt", indices.rrt),
          vtk_array("ecap", indices.ecap), vtk_array("mean_pressure", indices.mean_pressure)};
}

std::string csv_text(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t\r\n");
  const bool like_formula =
      first != std::string_view::npos && std::string_view("=+-@").find(text[first]) != std::string_view::npos;
  std::string field = like_formula ? "'" : "";
  for (const char c : text) field.append(c == '"' ? 2 : 1, c);
  return field.find_first_of(",;\"\t\r\n") == std::string::npos ? field : '"' + field + '"';
}

std::string openings_rows(const Vessel& vessel, const StepRecord& record) {
  std::string rows;
  for (std::size_t o = 0; o < record.openings.size(); ++o) {
    rows += fmt::format("{:.10g},{},{:.10g},{:.10g}\n", record.time, csv_text(vessel.openings.at(o).name),
                        record.openings[o].flow / units::ml, record.openings[o].pressure);
  }
  return rows;
}

}  // namespace vibflow
