#include <fmt/core.h>
#include <vtkCallbackCommand.h>
#include <vtkCellArray.h>
#include <vtkCellData.h>
#include <vtkExecutive.h>
#include <vtkNew.h>
#include <vtkPolyData.h>
#include <vtkXMLDataElement.h>
#include <vtkXMLDataParser.h>
#include <vtkXMLPolyDataReader.h>

#include <algorithm>
#include <sstream>

#include "core/base/errors.hpp"
#include "core/io/study/text.hpp"
#include "core/io/surface/formats.hpp"
#include "core/io/surface/parsing.hpp"

namespace vibflow {

namespace {

constexpr int deepest_nesting = 64;
constexpr const char* damaged = "it is cut short, damaged or no VTK PolyData file. Copy or export it again.";

/// Notes the errors of VTK objects, which would otherwise be printed.
class ErrorWatch {
 public:
  ErrorWatch() {
    command_->SetClientData(this);
    command_->SetCallback([](vtkObject*, unsigned long event, void* watch, void*) {
      if (event == vtkCommand::ErrorEvent) static_cast<ErrorWatch*>(watch)->failed_ = true;
    });
  }
  vtkCommand* command() const { return command_; }
  void watch(vtkObject* object) {
    object->AddObserver(vtkCommand::ErrorEvent, command_);
    object->AddObserver(vtkCommand::WarningEvent, command_);
  }
  bool failed() const { return failed_; }

 private:
  vtkNew<vtkCallbackCommand> command_;
  bool failed_ = false;
};

/// VTK frees nested elements by recursion and expands entities, so neither may be endless.
void check_nesting(std::string_view xml) {
  if (xml.find("<!ENTITY") != std::string_view::npos)
    throw InputError("it defines XML entities. Export it again.");
  int depth = 0;
  for (std::size_t at = xml.find('<'); at != std::string_view::npos && at + 1 < xml.size();
       at = xml.find('<', at)) {
    const char kind = xml[at + 1];
    if (xml.substr(at).starts_with("<!--") || xml.substr(at).starts_with("<![") || kind == '?') {
      at = xml.find(kind == '?' ? "?>" : (xml[at + 2] == '-' ? "-->" : "]]>"), at);
      continue;
    }
    while ((at = xml.find_first_of("\"'>", at + 1)) != std::string_view::npos && xml[at] != '>') {
      if ((at = xml.find(xml[at], at + 1)) == std::string_view::npos) return;
    }
    if (at == std::string_view::npos) return;
    if (kind != '!' && xml[at - 1] != '/') depth += kind == '/' ? -1 : 1;
    if (depth > deepest_nesting) {
      throw InputError(fmt::format("its XML is nested more than {} deep. Export it again.", deepest_nesting));
    }
  }
}

/// VTK takes memory for the counts that a file claims before it reads any data.
void check_claims(std::string_view xml, std::size_t file_bytes) {
  double points = 0, cells = 0;
  for (std::size_t at = xml.find("NumberOf"); at != std::string_view::npos;
       at = xml.find("NumberOf", at + 1)) {
    const std::string_view attribute = xml.substr(at, 80);
    const std::size_t open = attribute.find_first_of("\"'"), close = attribute.find_first_of("\"'", open + 1);
    if (close == std::string_view::npos || attribute.substr(0, open).find('=') == std::string_view::npos)
      continue;
    const double count = parse_number(trimmed(attribute.substr(open + 1, close - open - 1))).value_or(0);
    if (attribute.starts_with("NumberOfComponents")) {
      check_count(count, 100, "components in an array");
    } else if (attribute.starts_with("NumberOfPoints")) {
      check_count(points += std::abs(count), most_surface_points, "points");
    } else {
      check_count(cells += std::abs(count), most_surface_triangles, "cells");
    }
    if (count < 0 || points + cells > 10.0 * static_cast<double>(file_bytes)) {
      throw InputError("it claims more points or cells than it can hold. Copy or export it again.");
    }
  }
}

void collect_faces(vtkXMLDataElement* element, std::map<std::string, SurfacePatch>& faces) {
  const auto attribute = [&](const char* name) {
    const char* value = element->GetAttribute(name);
    return std::string(trimmed(value ? value : ""));
  };
  if (std::string_view(element->GetName()) == "face") {
    SurfacePatch& face = faces[attribute("id")] = {attribute("name")};
    if (is_keyword(attribute("type"), "cap")) face.kind = SurfacePatch::Kind::cap;
    if (is_keyword(attribute("type"), "wall")) face.kind = SurfacePatch::Kind::wall;
  }
  for (int i = 0; i < element->GetNumberOfNestedElements(); ++i)
    collect_faces(element->GetNestedElement(i), faces);
}

/// The faces of a .mdl file by their numbers. It may have two top-level elements, so it is given a root.
std::map<std::string, SurfacePatch> read_face_names(std::string_view model) {
  std::string xml = decode_text(model);
  if (const std::size_t declaration = xml.find("<?xml"); declaration != std::string::npos) {
    xml.erase(declaration, xml.find('>', declaration) + 1 - declaration);
  }
  check_nesting(xml);
  std::istringstream stream("<root>" + xml + "</root>");
  ErrorWatch errors;
  vtkNew<vtkXMLDataParser> parser;
  errors.watch(parser);
  parser->SetStream(&stream);
  std::map<std::string, SurfacePatch> faces;
  if (parser->Parse() != 0 && !errors.failed()) collect_faces(parser->GetRootElement(), faces);
  return faces;
}

/// Calls `visit` with the points of each cell. VTK itself does not check that the offsets stay in the array.
template <class Visit>
void for_each_cell(vtkCellArray* cells, Visit visit) {
  vtkDataArray *offsets = cells->GetOffsetsArray(), *connectivity = cells->GetConnectivityArray();
  std::vector<std::int64_t> points;
  for (vtkIdType cell = 0; cell + 1 < offsets->GetNumberOfTuples(); ++cell) {
    const double first = offsets->GetTuple1(cell), last = offsets->GetTuple1(cell + 1);
    if (first < 0 || last < first || last > static_cast<double>(connectivity->GetNumberOfTuples()))
      throw InputError(damaged);
    points.clear();
    for (auto i = static_cast<vtkIdType>(first); i < static_cast<vtkIdType>(last); ++i) {
      points.push_back(static_cast<std::int64_t>(std::min(connectivity->GetTuple1(i), 1e10)));
    }
    visit(points);
  }
}

RawSurface surface_of(vtkPolyData* data, const std::map<std::string, SurfacePatch>& faces) {
  SurfaceBuilder builder;
  if (data->GetNumberOfPoints() > 0 && data->GetPoints()->GetData()->GetNumberOfComponents() != 3)
    throw InputError(damaged);
  for (vtkIdType i = 0; i < data->GetNumberOfPoints(); ++i) {
    const double* point = data->GetPoint(i);
    builder.add_point({point[0], point[1], point[2]});
  }
  vtkDataArray* const simvascular_labels = data->GetCellData()->GetArray("ModelFaceID");
  vtkDataArray* const labels =
      simvascular_labels ? simvascular_labels : data->GetCellData()->GetArray("CellEntityIds");
  vtkIdType cell = data->GetNumberOfVerts() + data->GetNumberOfLines();
  std::optional<double> last_label;
  const auto label_next_cell = [&] {
    if (!labels || cell >= labels->GetNumberOfTuples()) return;
    const double label = labels->GetComponent(cell++, 0);
    if (label == last_label) return;
    last_label = label;
    const std::string key = fmt::format("{:.0f}", label);
    builder.use_patch(key, faces.contains(key) ? faces.at(key) : SurfacePatch{});
  };
  for_each_cell(data->GetPolys(), [&](const std::vector<std::int64_t>& points) {
    label_next_cell();
    builder.add_polygon(points);
  });
  for_each_cell(data->GetStrips(), [&](const std::vector<std::int64_t>& points) {
    label_next_cell();
    for (std::size_t i = 0; i + 2 < points.size(); ++i)
      builder.add_polygon({points[i + i % 2], points[i + 1 - i % 2], points[i + 2]});
  });
  RawSurface raw = builder.finish();
  if (simvascular_labels) raw.unit_hint = LengthUnit::cm;
  return raw;
}

}  // namespace

RawSurface parse_vtp(std::string_view bytes, std::string_view model) {
  const std::string_view xml = bytes.substr(0, bytes.find("<AppendedData"));
  check_nesting(xml);
  check_claims(xml, bytes.size());
  if (xml.find("<PolyData") == std::string_view::npos ||
      bytes.rfind("</VTKFile>") == std::string_view::npos) {
    throw InputError(damaged);
  }
  ErrorWatch errors;
  vtkNew<vtkXMLPolyDataReader> reader;
  errors.watch(reader);
  errors.watch(reader->GetExecutive());
  reader->SetReaderErrorObserver(errors.command());
  reader->SetParserErrorObserver(errors.command());
  reader->ReadFromInputStringOn();
  reader->SetInputString(std::string(bytes));
  try {
    reader->Update();
  } catch (const std::exception&) {  // A false size in a compressed block asks for impossible memory.
    throw InputError(damaged);
  }
  if (errors.failed()) throw InputError(damaged);
  const std::map<std::string, SurfacePatch> faces = read_face_names(model);
  RawSurface raw = surface_of(reader->GetOutput(), faces);
  if (!model.empty() && faces.empty()) {
    raw.warnings.emplace_back(
        "The .mdl file beside the surface names no faces or is damaged, so the openings are numbered.");
  }
  return raw;
}

}  // namespace vibflow
