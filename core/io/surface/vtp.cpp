// VTK's own reader is not used: fuzzing crashed it within seconds, and it takes memory for any claimed count.

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "core/base/errors.hpp"
#include "core/io/surface/formats.hpp"
#include "core/io/surface/parsing.hpp"
#include "core/io/surface/vtk_arrays.hpp"
#include "core/io/text/text.hpp"

namespace vibflow {

namespace {

using Faces = std::map<std::string, SurfacePatch>;

/// The faces of a .mdl file by their numbers.
Faces read_face_names(std::string_view model) {
  Faces faces;
  for (const XmlElement& element : parse_xml(model).value_or(std::vector<XmlElement>())) {
    if (element.name != "face") continue;
    SurfacePatch& face =
        faces[std::string(element.attribute("id"))] = {std::string(element.attribute("name"))};
    if (is_keyword(element.attribute("type"), "cap")) face.kind = SurfacePatch::Kind::cap;
    if (is_keyword(element.attribute("type"), "wall")) face.kind = SurfacePatch::Kind::wall;
  }
  return faces;
}

class PieceReader {
 public:
  using Iterator = std::vector<XmlElement>::const_iterator;

  PieceReader(Iterator piece, Iterator end, const VtkDocument& document, const Faces& faces,
              SurfaceBuilder& builder)
      : piece_(piece),
        end_(end),
        document_(document),
        faces_(faces),
        builder_(builder),
        first_point_(builder.point_count()) {}

  bool is_from_simvascular() const { return find("CellData", "ModelFaceID"); }

  void read() {
    const std::vector<double> xyz = numbers("Points", "", 3 * claimed("Points"));
    for (std::size_t i = 0; i < xyz.size(); i += 3) builder_.add_point({xyz[i], xyz[i + 1], xyz[i + 2]});
    next_cell_ = claimed("Verts") + claimed("Lines");
    const char* labels = is_from_simvascular() ? "ModelFaceID" : "CellEntityIds";
    if (find("CellData", labels))
      labels_ = numbers("CellData", labels, next_cell_ + claimed("Polys") + claimed("Strips"));
    read_cells("Polys");
    read_cells("Strips");
  }

 private:
  std::size_t claimed(const std::string& things) const {
    const double count = parse_number(piece_->attribute("NumberOf" + things)).value_or(0);
    check_count(count, things == "Points" ? most_surface_points : most_surface_triangles,
                things == "Points" ? "points" : "cells");
    return static_cast<std::size_t>(count);
  }

  /// An empty name stands for any.
  const XmlElement* find(std::string_view parent, std::string_view name) const {
    const auto found = std::find_if(piece_, end_, [&](const XmlElement& element) {
      return element.parent_name == parent && (name.empty() || element.attribute("Name") == name);
    });
    return found == end_ ? nullptr : &*found;
  }

  std::vector<double> numbers(std::string_view parent, std::string_view name, std::size_t count) const {
    if (count == 0) return {};
    const XmlElement* array = find(parent, name);
    if (!array || (parent == "Points" && array->attribute("NumberOfComponents") != "3"))
      throw InputError(damaged_vtp);
    return document_.numbers(*array, count);
  }

  void label_next_cell() {
    if (labels_.empty()) return;
    const double label = labels_[next_cell_++];
    if (std::exchange(last_label_, label) == label) return;
    const std::string key = fmt::format("{:.0f}", label);
    builder_.use_patch(key, faces_.contains(key) ? faces_.at(key) : SurfacePatch{});
  }

  void read_cells(const std::string& kind) {
    const std::vector<double> ends = numbers(kind, "offsets", claimed(kind));
    if (ends.empty()) return;
    check_count(ends.back(), most_surface_points, "corners");
    const std::vector<double> corners = numbers(kind, "connectivity", static_cast<std::size_t>(ends.back()));
    std::vector<std::int64_t> points;
    std::size_t corner = 0;
    for (const double end : ends) {
      if (!(end >= static_cast<double>(corner) && end <= static_cast<double>(corners.size())))
        throw InputError(damaged_vtp);
      for (points.clear(); corner < static_cast<std::size_t>(end); ++corner) {
        if (!(corners[corner] >= 0 && corners[corner] < 1e10)) throw InputError(damaged_vtp);
        points.push_back(static_cast<std::int64_t>(corners[corner]) +
                         static_cast<std::int64_t>(first_point_));
      }
      label_next_cell();
      if (kind == "Polys") builder_.add_polygon(points);
      for (std::size_t i = 0; kind == "Strips" && i + 2 < points.size(); ++i) {
        builder_.add_polygon({points[i + i % 2], points[i + 1 - i % 2], points[i + 2]});
      }
    }
  }

  Iterator piece_, end_;
  const VtkDocument& document_;
  const Faces& faces_;
  SurfaceBuilder& builder_;
  std::size_t first_point_, next_cell_ = 0;
  std::vector<double> labels_;
  std::optional<double> last_label_;
};

}  // namespace

RawSurface parse_vtp(std::string_view bytes, std::string_view model) {
  const VtkDocument document(bytes, "PolyData");
  const std::vector<XmlElement>& elements = document.elements();
  const Faces faces = read_face_names(model);
  SurfaceBuilder builder;
  bool from_simvascular = false;
  const auto is_piece = [](const XmlElement& element) { return element.name == "Piece"; };
  for (auto piece = std::find_if(elements.begin(), elements.end(), is_piece); piece != elements.end();) {
    const auto next = std::find_if(piece + 1, elements.end(), is_piece);
    PieceReader reader(piece, next, document, faces, builder);
    reader.read();
    from_simvascular = from_simvascular || reader.is_from_simvascular();
    piece = next;
  }
  RawSurface raw = builder.finish();
  if (from_simvascular) raw.unit_hint = LengthUnit::cm;
  if (!model.empty() && faces.empty()) {
    raw.warnings.emplace_back(
        "The .mdl file beside the surface names no faces or is damaged, so the openings are numbered.");
  }
  return raw;
}

}  // namespace vibflow
