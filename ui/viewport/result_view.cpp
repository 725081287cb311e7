#include "ui/viewport/result_view.hpp"

#include <QBoxLayout>
#include <QElapsedTimer>

#include "ui/common/chart_painters.hpp"
#include "ui/model/display.hpp"
#include "ui/model/text.hpp"
#include "ui/widgets/parts.hpp"
#include "ui/widgets/theme.hpp"

namespace vibflow::ui {
namespace {

const QColor measurement_colour = 0xf0308c;

/// A live picture is followed by a rest this many times as long as it took, to leave the cores to the solver.
constexpr double live_rest_factor = 6;

ValueRange with_ends(ValueRange range, std::optional<double> low, std::optional<double> high) {
  const ValueRange chosen{low.value_or(range.low), high.value_or(range.high)};
  return chosen.high > chosen.low ? chosen : range;
}

/// The frame of `other` at the same point of its last heartbeat.
std::size_t matching_frame(const StoredRun& run, std::size_t index, const StoredRun& other) {
  if (other.period() == 0 || run.period() == 0) return other.showcase_frame;
  const double phase = run.reader.frames()[index].time / run.period();
  const double last_phase = other.last->time / other.period();
  return other.frame_nearest(other.period() * (phase + std::floor(last_phase - phase + 1e-6)));
}

}  // namespace

ResultPane::ResultPane()
    : glass_(*this, Layer::Style::glass),
      streamlines_(*this, Layer::Style::lines),
      slice_(*this, Layer::Style::unlit),
      vortices_(*this, Layer::Style::map),
      wall_(*this, Layer::Style::map),
      marks_(*this, Layer::Style::lines) {
  marks_.set_colour(measurement_colour);
  wall_.set_colour(0xc4cad2);
}

void ResultPane::clear() {
  for (Layer* layer : {&glass_, &streamlines_, &slice_, &vortices_, &wall_, &marks_})
    layer->set_mesh(nullptr);
  ranges_.clear();
  overlay().set_legends({});
  overlay().set_labels({});
  overlay().set_caption({});
}

void ResultPane::display(const FlowPicture& picture, bool wall, const FlowOptions& options,
                         const ColourScales& scales, const QString& name, bool pulsatile) {
  clear();
  std::vector<Overlay::Legend> legends;
  const auto colour = [&](std::initializer_list<Layer*> layers, const FieldStyle& style,
                          const ValueRange& range) {
    for (Layer* layer : layers) layer->set_colour_scale(style.map, range);
    if (std::none_of(layers.begin(), layers.end(), std::mem_fn(&Layer::is_shown))) return;
    ranges_.push_back(range);
    legends.emplace_back([style, range](QPainter& painter, const QRectF& box) {
      const double size = unit_for(style.dimension).size;
      paint_colour_bar(painter, box, axis_title(style.name, style.dimension), style.map,
                       {range.low / size, range.high / size}, {theme().text, theme().muted});
    });
  };
  QString caption = pulsatile ? "t = " + format_number(picture.frame->time) + " s"
                              : QString("Step %1").arg(picture.frame->step);
  marks_.set_mesh(wall ? picture.wall_marks : picture.flow_marks);
  if (wall) {
    wall_.set_mesh(picture.wall);
    const FieldStyle style = style_of(options.wall_field);
    const int field = static_cast<int>(options.wall_field);
    if (picture.scales.wall[field]) {
      colour({&wall_}, style, with_ends(*scales.wall[field], options.wall_low, options.wall_high));
      if (pulsatile && options.wall_field >= WallField::pressure_ratio) caption = "Over the last cycle";
    } else {
      caption = "No " + style.name + " in this frame";
    }
  } else {
    glass_.set_mesh(picture.glass);
    glass_.set_colour(theme().muted);
    streamlines_.set_mesh(picture.streamlines);
    vortices_.set_mesh(picture.vortices);
    slice_.set_mesh(picture.slice);
    const ValueRange speeds = with_ends(scales.speed, {}, options.speed_high);
    if (options.slice_field == SliceField::speed) {
      colour({&streamlines_, &vortices_, &slice_}, speed_style(), speeds);
    } else {
      colour({&streamlines_, &vortices_}, speed_style(), speeds);
      if (options.slice_field == SliceField::pressure) {
        colour({&slice_}, style_of(WallField::pressure),
               scales.wall[static_cast<int>(WallField::pressure)].value_or(ValueRange{}));
      } else {
        colour({&slice_}, {"Vorticity", {}, Dimension::rate, ColourMap::cividis},
               {0, std::max(scales.peak_vorticity, 1e-9)});
      }
    }
  }
  overlay().set_legends(std::move(legends));
  overlay().set_caption(name.isEmpty() ? caption : name + '\n' + caption);
}

ResultView::ResultView(RunResults& results) : results_(results), panes_{new ResultPane, new ResultPane} {
  QBoxLayout* row = make_column(this, 0, 1);
  row->setDirection(QBoxLayout::LeftToRight);
  for (int side = 0; side < 2; ++side) {
    ResultPane *own = panes_[side], *other = panes_[1 - side];
    row->addWidget(own, 1);
    connect(own, &Viewport::camera_moved, this, [own, other] {
      if (own->isVisible()) other->follow(*own);
    });
    connect(own, &Viewport::clicked, this, [this, side](const Click& click) {
      if (side == 0 || !pictures_[1].frame) emit clicked(click);
    });
  }
  rest_.setSingleShot(true);
  connect(&rest_, &QTimer::timeout, this, &ResultView::build);
  connect(&builder_, &BackgroundTask::idle, this, &ResultView::build);
  connect(&builder_, &BackgroundTask::failed, this, &ResultView::failed);
  connect(&results, &RunResults::advanced, this, &ResultView::build);
  connect(&results, &RunResults::changed, this, [this] {
    if (std::exchange(folder_, results_.folder()) != results_.folder()) {
      builder_.cancel();
      requested_ = {};
      pictures_ = {};
      restyle();
    }
    rest_.stop();
    build();
  });
}

void ResultView::set_options(const FlowOptions& options) {
  options_ = options;
  rest_.stop();
  build();
}

void ResultView::set_pending_mark(std::optional<Vec3> place) {
  if (std::exchange(pending_mark_, place) != place) restyle();
}

void ResultView::showEvent(QShowEvent*) {
  build();
}

ResultView::Requests ResultView::wanted() const {
  if (!results_.last_frame()) return {};
  const auto& run = results_.stored();
  Requests requests{PictureMaker::Request{.run = run,
                                          .frame_index = results_.frame_index(),
                                          .live_frame = run ? nullptr : results_.last_frame(),
                                          .pulsatile = results_.is_pulsatile(),
                                          .options = options_,
                                          .measurements = results_.measurements()}};
  if (const auto& other = results_.compared(); run && other) {
    if (options_.panes == FlowOptions::Panes::both) requests[0]->options.panes = FlowOptions::Panes::wall;
    requests[0]->vortex_level = std::max(run->scales.vortex_level, other->scales.vortex_level);
    requests[1] = PictureMaker::Request{.run = other,
                                        .frame_index = matching_frame(*run, results_.frame_index(), *other),
                                        .options = requests[0]->options,
                                        .vortex_level = requests[0]->vortex_level};
  }
  return requests;
}

void ResultView::build() {
  // A picture in hand is left to finish: cancelling it for each newer frame would never show any.
  if (builder_.busy() || rest_.isActive() || !isVisible()) return;
  const Requests requests = wanted();
  if (std::exchange(requested_, requests) == requests || !requests[0]) return;
  builder_.start([this, requests](const Progress& progress) {
    QElapsedTimer clock;
    clock.start();
    std::array<FlowPicture, 2> pictures{makers_[0].make(*requests[0], progress)};
    if (requests[1]) {
      pictures[1] = makers_[1].make(*requests[1], progress);
    } else {
      makers_[1] = {};
    }
    return
        [this, pictures, seconds = 1e-3 * static_cast<double>(clock.elapsed())] { take(pictures, seconds); };
  });
}

void ResultView::take(const std::array<FlowPicture, 2>& pictures, double seconds) {
  const bool first = !pictures_[0].frame;
  pictures_ = pictures;
  drawn_options_ = requested_[0]->options;
  restyle();
  if (first) {
    for (ResultPane* own : {panes_[1], panes_[0]})
      own->set_subject(pictures[0].frame->geometry->vessel->surface, true);
  }
  if (results_.is_live()) {
    // The first picture also pays for what all of them share.
    const double cost = first ? 0 : seconds + panes_[0]->render_seconds() + panes_[1]->render_seconds();
    rest_.start(static_cast<int>(1000 * std::clamp(live_rest_factor * cost, 0.4, 20.0)));
  }
  emit pictured();
}

std::vector<Label> ResultView::labels(const FlowPicture& picture, bool first_run, bool wall) const {
  std::vector<Label> labels;
  if (!first_run) return labels;
  const std::vector<Opening>& openings = picture.frame->geometry->vessel->openings;
  // On a tree of many outlets, their names would hide the flow.
  for (std::size_t i = 0; !wall && openings.size() <= 8 && i < openings.size(); ++i) {
    labels.push_back({.anchor = openings[i].centre,
                      .outward = 0.3 * openings[i].diameter() * openings[i].normal,
                      .text = text_of(openings[i].name),
                      .colour = series_colour(i),
                      .radius = openings[i].diameter() / 2});
  }
  int id = 0;
  for (const Measurement& measurement : results_.measurements()) {
    labels.push_back({.anchor = measurement.site.point,
                      .text = text_of(measurement.name),
                      .colour = measurement_colour,
                      .id = id++,
                      .radius = measurement.site.radius});
  }
  if (pending_mark_)
    labels.push_back({.anchor = *pending_mark_, .text = "First click", .colour = measurement_colour});
  return labels;
}

void ResultView::restyle() {
  using Panes = FlowOptions::Panes;
  const bool comparing = pictures_[1].frame && results_.compared();
  const bool two = comparing || (pictures_[0].frame && drawn_options_.panes == Panes::both);
  panes_[1]->setVisible(two);
  ColourScales scales = pictures_[0].scales;
  if (comparing) scales.include(pictures_[1].scales);
  for (int side = 0; side < 2; ++side) {
    const bool first_run = side == 0 || !comparing;
    const FlowPicture& picture = pictures_[first_run ? 0 : 1];
    if (!picture.frame || (side == 1 && !two)) {
      panes_[side]->clear();
      continue;
    }
    const bool wall =
        drawn_options_.panes == Panes::wall || (drawn_options_.panes == Panes::both && side == 1);
    const std::filesystem::path& folder =
        first_run ? results_.folder() : results_.compared()->reader.folder();
    panes_[side]->display(picture, wall, drawn_options_, scales,
                          comparing ? path_text(folder.filename()) : "",
                          first_run ? results_.is_pulsatile() : results_.compared()->period() > 0);
    panes_[side]->overlay().set_labels(labels(picture, first_run, wall));
  }
}

}  // namespace vibflow::ui
