#include "ui/report/report.hpp"

#include <gtest/gtest.h>

#include <QGuiApplication>
#include <future>

#include <QPainter>
#include <set>
#include "core/base/errors.hpp"
#include "core/base/files.hpp"
#include "core/io/results/run_reader.hpp"
#include "core/io/results/run_writer.hpp"
#include "tests/support/files.hpp"
#include "tests/support/frames.hpp"
#include "ui/common/chart_painters.hpp"
#include "ui/common/display_units.hpp"
#include "ui/common/tag_placement.hpp"
#include "ui/report/document.hpp"
#include "ui/report/renderer.hpp"

namespace vibflow::testing {
namespace {

constexpr double mmhg = 133.322387415;

/// One cycle in a pipe, with a mean flow of 6 mL/s and a mean drop of 2 mmHg from 100.
void write_run(const ScratchFolder& folder, RunStatus status) {
  const auto geometry = geometry_of({oblique_pipe}, 0.001);
  RunWriter writer(folder.path(), FolderUse::create);
  folder.write("pipe.stl", "abc");
  folder.write(
      "case.json",
      R"({"format": 1, "surface": {"file": "pipe.stl", "unit": "mm"}, "time": {"mode": "pulsatile", "period_s": 0.8},
      "openings": [{"name": "<b>in</b> %1", "near_mm": [0, 0, 0], "role": "inlet", "type": "flow", "flow_ml_s": 6},
                   {"name": "=1+1", "near_mm": [0, 0, 16], "role": "outlet", "type": "resistance", "r_pa_s_ml": 2177.6}]})");
  for (long step = 1; step <= 8; ++step) {
    const double time = 0.1 * static_cast<double>(step),
                 pulse = 1 + 0.5 * std::sin(2 * std::numbers::pi * time / 0.8);
    Frame frame = frame_of(
        geometry, [&](const Vec3& p) { return oblique_pipe.poiseuille(p, 0.24 * pulse); },
        [&](const Vec3& p) { return mmhg * pulse * (100 - 125 * oblique_pipe.along(p)); });
    frame.step = step;
    frame.time = time;
    frame.inlet_pressure = 100 * mmhg;
    const std::vector<double> tenths(frame.wss.size(), 0.1);
    frame.indices =
        std::make_shared<WallIndices>(WallIndices{tenths, tenths, tenths, tenths, frame.wall_pressure});
    writer.add_step(*geometry->vessel,
                    {time, 0.1, {{6e-6 * pulse, 100 * mmhg * pulse}, {6e-6 * pulse, 98 * mmhg * pulse}}});
    writer.add_frame(frame);
  }
  writer.write_summary(
      {.status = status,
       .mode = TimeMode::pulsatile,
       .steps = 8,
       .cycles = 1,
       .period = 0.8,
       .grid = {.voxel_size = 0.001},
       .openings = {{"<b>in</b> %1", Role::inlet, 5e-5, 6e-6, 3e-6, 9e-6, 100 * mmhg, 50 * mmhg, 150 * mmhg},
                    {"=1+1", Role::outlet, 5e-5, 6e-6, 3e-6, 9e-6, 98 * mmhg, 49 * mmhg, 147 * mmhg}},
       .mean_wss = 0.4137,
       .assumptions = {"The walls are smooth."},
       .warnings = {"Mind the gap."}});
  save_measurements(folder.path(),
                    {{Measurement::Kind::probe, "Midway", {oblique_pipe.motion.position({0, 0, 0.008})}}});
  save_grid_errors(folder.path(), {{0.001, 0.002},
                                   {{"Mean WSS", Dimension::stress, {0.4, 0.5}, 0.04},
                                    {"Peak", Dimension::stress, {1, 3}}}});
}

struct OffscreenApplication {
  std::string name = "test", option = "-platform", platform = "offscreen";
  std::array<char*, 4> arguments{name.data(), option.data(), platform.data(), nullptr};
  int count = 3;
  QGuiApplication application{count, arguments.data()};
};

std::string text_of_report(const ScratchFolder& folder) {
  ::setenv("VIBFLOW_TEST_FOLDER", folder.path().c_str(), 1);
  EXPECT_EQ(std::system(R"(cd "$VIBFLOW_TEST_FOLDER" && pdftotext -layout report.pdf)"), 0);
  return read_file(folder / "report.txt");
}

TEST(Report, HoldsTheRunsFiguresAndTheUsersTextAsItIs) {
  const ScratchFolder folder;
  write_run(folder, RunStatus::finished);
  ::unsetenv("DISPLAY");
  write_report(folder.path(), folder / "report.pdf",
               {"Zoë & <i>Co</i>", "First line\n" + std::string(20000, 'x') + " the end"});
  const std::string text = text_of_report(folder);
  // The checksum is the published SHA-256 of "abc".
  for (const char* part : {"Zoë & <i>Co</i>",
                           "<b>in</b> %1",
                           "=1+1",
                           "the end",
                           "360 mL/min",
                           "2.00 mmHg",
                           "0.980",
                           "0.414 Pa",
                           "150 / 50 mmHg",
                           "at peak inflow (0.200 s)",
                           "TAWSS",
                           "ECAP",
                           "Midway",
                           "99.00 mmHg",
                           "± 0.040 (10%)",
                           "not converged",
                           "Mind the gap.",
                           "The walls are smooth.",
                           "16.33 mmHg·s/mL",
                           "not a certified medical device",
                           "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"}) {
    EXPECT_NE(text.find(part), std::string::npos) << part;
  }
}

TEST(Report, OfADivergedRunGivesNoFiguresAndCanBeMadeOnAWorkerThread) {
  const ScratchFolder folder;
  write_run(folder, RunStatus::diverged);
  const OffscreenApplication application;
  std::async(std::launch::async, [&] { write_report(folder.path(), folder / "report.pdf"); }).get();
  const std::string text = text_of_report(folder);
  EXPECT_NE(text.find("The run diverged"), std::string::npos);
  for (const char* figure : {"0.414 Pa", "99.00 mmHg"})
    EXPECT_EQ(text.find(figure), std::string::npos) << figure;
  EXPECT_THROW(write_report(folder / "store", folder / "none.pdf"), InputError);
}

TEST(Plot, NamesEveryCurveOfManyAndTellsThemApart) {
  const OffscreenApplication application;
  Plot plot{"Time (s)", "Flow"};
  std::set<std::pair<QRgb, Qt::PenStyle>> looks;
  for (int i = 0; i < 24; ++i) {
    Curve& curve = plot.curves.emplace_back(series_curve(i, QString("branch_%1_").arg(i)));
    curve.points = {{0, 1.0 * i}, {1, 2.0 * i}};
    looks.emplace(curve.colour.rgb(), curve.style);
  }
  EXPECT_EQ(looks.size(), 24U);
  Document document({}, {});
  document.block(600, [&](QPainter& painter, const QRectF& box) {
    painter.setFont(TextStyle{7.5}.font());
    paint_plot(painter, box, plot);
  });
  const ScratchFolder folder;
  folder.write("report.pdf", document.finish().toStdString());
  const std::string text = text_of_report(folder);
  for (const Curve& curve : plot.curves) EXPECT_NE(text.find(curve.name.toStdString()), std::string::npos);
}

TEST(Plot, KeepsOneSpikeAmongManyPoints) {
  const OffscreenApplication application;
  Curve curve{{}, Qt::red};
  for (int i = 0; i <= 100000; ++i) curve.points.emplace_back(i, i == 70001 ? 1 : 0);
  QImage image(400, 200, QImage::Format_RGB32);
  image.fill(Qt::white);
  QPainter painter(&image);
  const QRectF area = paint_plot(painter, image.rect(), {{}, {}, {curve}}).rectangle;
  const auto is_drawn_high = [&](double along) {
    const QColor colour = image.pixelColor(
        (area.topLeft() + QPointF(along * area.width() - 0.5, 0.2 * area.height())).toPoint());
    return colour.red() > colour.green() + 60;
  };
  EXPECT_TRUE(is_drawn_high(0.7));
  EXPECT_FALSE(is_drawn_high(0.68) || is_drawn_high(0.72));
}

TEST(Tags, KeepClearOfTheVesselAndOfEachOther) {
  const QRectF room(0, 0, 400, 300), vessel(170, 0, 60, 300);
  std::vector<TagRequest> requests;
  for (int i = 0; i < 6; ++i) requests.push_back({{200, 130.0 + 8 * i}, {0, 1}, {80, 20}});
  const std::vector<QRectF> tags =
      place_tags(requests, room, {}, [&](const QPointF& place) { return vessel.contains(place); });
  for (std::size_t i = 0; i < tags.size(); ++i) {
    EXPECT_TRUE(room.contains(tags[i]) && !vessel.intersects(tags[i]));
    for (std::size_t other = 0; other < i; ++other) EXPECT_FALSE(tags[i].intersects(tags[other]));
  }
  requests[1].dispensable = true;
  const std::vector<QRectF> crowded = place_tags(requests, room, {}, [](const QPointF&) { return true; });
  EXPECT_TRUE(!crowded[0].isNull() && crowded[1].isNull());
}

TEST(Picture, ShowsTheNearSideOfTheWallAtItsTrueSize) {
  const auto geometry = geometry_of({oblique_pipe}, 0.001);
  const View view = fitted_view(*geometry->vessel, true, {400, 400}, 40);
  EXPECT_NEAR(std::abs(dot(view.up, oblique_pipe.axis())), 1, 1e-3);
  EXPECT_NEAR(view.scale * oblique_pipe.length, 320, 2);
  std::vector<double> nearness;
  for (const Vec3& normal : geometry->wall.normals) nearness.push_back(dot(normal, view.toward_eye()));
  for (const bool from_behind : {false, true}) {
    Picture picture(from_behind ? view.from_behind(true) : view);
    picture.add_wall(*geometry, nearness, {ColourMap::viridis, {-1, 1}});
    const QImage image = picture.image();
    const QColor middle = image.pixelColor(image.rect().center()),
                 expected = colour_at(ColourMap::viridis, from_behind ? 0 : 1);
    EXPECT_NEAR(middle.green(), expected.green(), 12);
    int covered = 0;
    for (int x = 0; x < image.width(); ++x)
      covered += image.pixel(x, image.height() / 2) != qRgb(255, 255, 255) ? 1 : 0;
    EXPECT_NEAR(1.0 * covered / image.width(), 160.0 / 400, 0.01);
  }
}

TEST(ColourMaps, RiseEvenlyInLightness) {
  const auto lightness = [](const QColor& colour) {
    const auto linear = [](double value) {
      return value < 0.04045 ? value / 12.92 : std::pow((value + 0.055) / 1.055, 2.4);
    };
    return 116 * std::cbrt(0.2126 * linear(colour.redF()) + 0.7152 * linear(colour.greenF()) +
                           0.0722 * linear(colour.blueF())) -
           16;
  };
  for (const ColourMap map : {ColourMap::viridis, ColourMap::plasma, ColourMap::cividis}) {
    const double dark = lightness(colour_at(map, 0)), light = lightness(colour_at(map, 1));
    EXPECT_GT(light - dark, 70);
    // The maps are even in CAM02-UCS, which CIELAB's lightness follows only roughly.
    for (int i = 0; i < 10; ++i) {
      const double rise = lightness(colour_at(map, (i + 1) / 10.0)) - lightness(colour_at(map, i / 10.0));
      EXPECT_NEAR(10 * rise / (light - dark), 1, 0.3);
    }
  }
}

TEST(DisplayUnits, ConvertAndRound) {
  EXPECT_EQ(format_quantity(13332.2, Dimension::pressure, UnitSystem::clinical), "100 mmHg");
  EXPECT_EQ(format_quantity(5e-6, Dimension::flow, UnitSystem::clinical), "300 mL/min");
  EXPECT_EQ(format_quantity(5e-6, Dimension::flow, UnitSystem::si), "5.00e-06 m³/s");
  EXPECT_EQ(format_quantity(-0.09996, Dimension::velocity, UnitSystem::clinical), "-10.0 cm/s");
  EXPECT_EQ(format_quantity(2.17, Dimension::stress, UnitSystem::clinical), "2.17 Pa");
  EXPECT_EQ(format_quantity(NAN, Dimension::stress, UnitSystem::si), "–");
}

}  // namespace
}  // namespace vibflow::testing
