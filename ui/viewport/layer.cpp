#include "ui/viewport/layer.hpp"

#include <vtkActor.h>
#include <vtkLookupTable.h>
#include <vtkNew.h>
#include <vtkPolyData.h>
#include <vtkPolyDataMapper.h>
#include <vtkProperty.h>
#include <vtkRenderer.h>
#include <vtkShaderProperty.h>

#include "ui/viewport/viewport.hpp"

namespace vibflow::ui {

struct Layer::Pipeline {
  vtkNew<vtkPolyDataMapper> mapper;
  vtkNew<vtkActor> actor;
};

Layer::Layer(Viewport& viewport, Style style) : viewport_(viewport), pipeline_(std::make_unique<Pipeline>()) {
  vtkActor& actor = *pipeline_->actor;
  vtkProperty& look = *actor.GetProperty();
  const auto light = [&look](double ambient, double diffuse, double specular) {
    look.SetAmbient(ambient);
    look.SetDiffuse(diffuse);
    look.SetSpecular(specular);
    look.SetSpecularPower(40);
  };
  switch (style) {
    case Style::solid:
      light(0.3, 0.74, 0.2);
      break;
    case Style::glass:
      light(0.7, 0.3, 0);
      look.SetOpacity(0.55);
      look.BackfaceCullingOn();
      actor.GetShaderProperty()->AddFragmentShaderReplacement(
          "//VTK::Light::Impl", true,
          "opacity *= 0.14 + 0.86 * pow(max(0.0, 1.0 - abs(normalVCVSOutput.z)), 2.0);\n//VTK::Light::Impl",
          false);
      break;
    case Style::map:
      light(0.5, 0.52, 0.06);
      break;
    case Style::unlit:
      look.LightingOff();
      break;
    case Style::lines:
      look.LightingOff();
      look.SetLineWidth(static_cast<float>(1.8 * viewport.devicePixelRatioF()));
      break;
  }
  pipeline_->mapper->InterpolateScalarsBeforeMappingOn();
  pipeline_->mapper->UseLookupTableScalarRangeOn();
  actor.SetMapper(pipeline_->mapper);
  actor.VisibilityOff();
  viewport.renderer().AddActor(&actor);
}

Layer::~Layer() {
  viewport_.makeCurrent();
  viewport_.renderer().RemoveActor(pipeline_->actor);
  viewport_.redraw();
}

void Layer::set_mesh(Mesh mesh) {
  if (mesh == mesh_) return;
  mesh_ = std::move(mesh);
  pipeline_->mapper->SetInputData(mesh_.get());
  pipeline_->actor->SetVisibility(is_shown());
  if (visible_) viewport_.redraw();
}

void Layer::set_visible(bool visible) {
  if (visible == visible_) return;
  visible_ = visible;
  pipeline_->actor->SetVisibility(is_shown());
  if (mesh_) viewport_.redraw();
}

void Layer::set_colour(const QColor& colour) {
  vtkProperty& look = *pipeline_->actor->GetProperty();
  const vtkMTimeType before = look.GetMTime();
  look.SetAmbientColor(colour.redF(), colour.greenF(), colour.blueF());
  look.SetDiffuseColor(colour.redF(), colour.greenF(), colour.blueF());
  if (is_shown() && look.GetMTime() != before) viewport_.redraw();
}

void Layer::set_colour_scale(ColourMap map, const ValueRange& range) {
  constexpr int shades = 256;
  vtkNew<vtkLookupTable> table;
  table->SetNumberOfTableValues(shades);
  for (int shade = 0; shade < shades; ++shade) {
    const QColor colour = colour_at(map, shade / (shades - 1.0));
    table->SetTableValue(shade, colour.redF(), colour.greenF(), colour.blueF());
  }
  table->SetNanColor(0.6, 0.6, 0.6, 1);
  table->SetTableRange(range.low, range.high);
  pipeline_->mapper->SetLookupTable(table);
  if (is_shown()) viewport_.redraw();
}

}  // namespace vibflow::ui
