#include <QPainter>
#include <algorithm>

#include "core/analysis/error_bars.hpp"
#include "core/analysis/fields.hpp"
#include "core/analysis/quality.hpp"
#include "core/analysis/run_warnings.hpp"
#include "ui/common/headlines.hpp"
#include "ui/report/sections.hpp"

namespace vibflow {

namespace {

using Verdict = QualityCheck::Verdict;

QRgb ink_of(Verdict verdict) {
  return verdict == Verdict::good ? ink::good : (verdict == Verdict::caution ? ink::caution : ink::poor);
}

/// One number of decimals for all the openings' pressures, which gives their spread three digits.
int pressure_decimals(const ReportData& data) {
  ValueRange range{HUGE_VAL, -HUGE_VAL};
  for (const OpeningSummary& opening : data.summary.openings)
    range = joined(range, {opening.pressure, opening.pressure});
  const double spread = (range.high - range.low) / display_unit(Dimension::pressure, data.units).size;
  return spread > 0 ? static_cast<int>(std::clamp(2 - std::floor(std::log10(spread)), 0.0, 5.0)) : 2;
}

}  // namespace

void add_verdict(Document& document, const RunSummary& run) {
  if (run.status == RunStatus::diverged) {
    return document.banner(
        "The run diverged and has no results. The pictures show its last good state. " + text_of(run.message),
        ink::poor);
  }
  QStringList doubts;
  Verdict worst = Verdict::good;
  for (const QualityCheck& check : check_quality(run)) {
    if (check.verdict != Verdict::good) doubts << text_of(check.name);
    worst = std::max(worst, check.verdict);
  }
  QString text = run.status == RunStatus::converged ? "The run converged. " : "The run came to its end. ";
  if (run.time_averaged) text = "The flow did not settle, so the figures are means over time. ";
  if (run.status == RunStatus::cancelled || run.status == RunStatus::running) {
    text = "The run is not complete, and its figures are not final. ";
    worst = Verdict::poor;
  }
  text += doubts.isEmpty() ? "Every quality check is good."
                           : "Read these quality checks before using the figures: " + doubts.join(", ") + ".";
  if (const std::size_t warnings = warnings_beside_checks(run).size(); warnings > 0) {
    text +=
        warnings == 1 ? QString(" There is a warning.") : QString(" There are %1 warnings.").arg(warnings);
    worst = std::max(worst, Verdict::caution);
  }
  document.banner(text, ink_of(worst));
}

void add_bullets(Document& document, const QString& heading, const std::vector<std::string>& items) {
  if (items.empty()) return;
  QStringList texts;
  for (const std::string& item : items) texts << text_of(item);
  document.heading(heading);
  document.bullets(texts);
}

void add_headlines(Document& document, const ReportData& data) {
  const std::vector<Headline> tiles =
      headlines(data.summary, *data.vessel, data.study.patient.hyperaemia, data.units);
  if (tiles.empty()) return;
  const int columns = (static_cast<int>(tiles.size()) + 1) / 2;
  const double height = data.summary.wall_uncertainty ? 205 : 170, gap = 16;
  double points = 13.5;
  for (const Headline& tile : tiles)
    points = std::min(points, 660.0 / columns / static_cast<double>(tile.value.size()));
  document.block(2 * height + gap, [=](QPainter& painter, const QRectF& box) {
    const double width = (box.width() + gap) / columns - gap;
    for (int t = 0; t < std::ssize(tiles); ++t) {
      const int column = t % columns, row = t / columns;
      const QRectF tile(box.left() + column * (width + gap), box.top() + row * (height + gap), width, height);
      painter.fillRect(tile, QColor(ink::panel));
      const auto band = [&](double top, double size) {
        return QRectF(tile.left() + 22, tile.top() + top, width - 30, size);
      };
      draw_text(painter, band(12, 40), tiles[t].label, {8, ink::muted});
      draw_text(painter, band(50, 70), tiles[t].value, {points, ink::accent, true});
      draw_text(painter, band(116, 38), tiles[t].by_wall, {8, ink::accent});
      draw_text(painter, band(height - 50, 36), tiles[t].detail, {7, ink::muted});
    }
  });
}

void add_openings(Document& document, const ReportData& data) {
  const RunSummary& run = data.summary;
  if (run.status == RunStatus::diverged) return;
  Table means{{{"", 0.35},
               {"Opening", 1.4},
               {"Role", 0.65},
               {data.titled("Diameter", Dimension::length), 0.95, true},
               {data.titled("Flow", Dimension::flow), 1.3, true},
               {"Of inflow (%)", 0.85, true},
               {data.titled("Pressure", Dimension::pressure), 1.0, true},
               {data.titled("Drop from inlet", Dimension::pressure), 1.45, true},
               {"Pressure ratio", 1.55, true}}};
  Table extremes{{{"", 0.35},
                  {"Opening", 1.9},
                  {data.titled("Highest flow", Dimension::flow), 1.4, true},
                  {data.titled("Lowest flow", Dimension::flow), 1.4, true},
                  {data.titled("Systolic pressure", Dimension::pressure), 1.5, true},
                  {data.titled("Diastolic pressure", Dimension::pressure), 1.5, true},
                  {"Backflow (%)", 1.0, true}}};
  const int decimals = pressure_decimals(data);
  const double unit = display_unit(Dimension::pressure, data.units).size;
  const auto pressure = [&](double value) {
    const double scale = std::pow(10.0, decimals), rounded = std::round(value / unit * scale) / scale + 0.0;
    return std::isfinite(value) ? QString::number(rounded, 'f', decimals) : format_number(NAN);
  };
  bool has_ratios = false;
  for (std::size_t o = 0; o < run.openings.size(); ++o) {
    const OpeningSummary &opening = run.openings[o], *inlet = reference_inlet(run, *data.vessel, o);
    const double reference = inlet == nullptr || inlet == &opening ? NAN : inlet->pressure;
    has_ratios = has_ratios || is_blood_pressure(reference);
    const Figures::OfOpening errors = run.errors.opening(o);
    const auto estimate = [&](double value, double error, Dimension dimension, const QString& plain) {
      if (!std::isfinite(value) || run.errors.openings.empty() || error == 0) return plain;
      return format_estimate(value, error, dimension, data.units, 2) + (std::isnan(error) ? " ± ?" : "");
    };
    const Table::Cell number{QString::number(o + 1), opening.role == Role::inlet ? ink::poor : ink::accent};
    means.rows.push_back(
        {number, text_of(opening.name), QString(opening.role == Role::inlet ? "inlet" : "outlet"),
         data.number(Opening{.area = opening.area}.diameter(), Dimension::length),
         estimate(opening.flow, errors.flow, Dimension::flow, data.number(opening.flow, Dimension::flow)),
         total_inflow(run) > 0 ? QString::number(100 * opening.flow / total_inflow(run), 'f', 1)
                               : format_number(NAN),
         pressure(opening.pressure),
         estimate(reference - opening.pressure, errors.drop, Dimension::pressure,
                  pressure(reference - opening.pressure)),
         is_blood_pressure(reference) ? estimate(opening.pressure / reference, errors.ratio, Dimension::ratio,
                                                 QString::number(opening.pressure / reference, 'f', 3))
                                      : format_number(NAN)});
    extremes.rows.push_back({number, text_of(opening.name), data.number(opening.max_flow, Dimension::flow),
                             data.number(opening.min_flow, Dimension::flow),
                             pressure(opening.systolic_pressure), pressure(opening.diastolic_pressure),
                             QString::number(100 * opening.backflow_share, 'f', 1)});
  }
  if (!has_ratios) {
    means.columns.pop_back();
    for (std::vector<Table::Cell>& row : means.rows) row.pop_back();
  }
  document.heading(data.is_pulsatile() ? "Openings: means over the last cycle" : "Openings");
  document.table(means);
  if (!has_ratios)
    document.paragraph("No blood pressure was set: only differences between these pressures have a meaning.",
                       {7.5, ink::muted});
  Table ages{{{"Outlet", 3}, {"Mean age, weighted by flow (s)", 2, true}}};
  for (const OpeningSummary& opening : run.openings) {
    if (opening.mean_age) ages.rows.push_back({text_of(opening.name), format_number(*opening.mean_age)});
  }
  if (!ages.rows.empty()) {
    document.heading("The blood's age");
    document.table(ages);
  }
  if (!data.is_pulsatile()) return;
  document.heading("Openings: extremes of the last cycle");
  document.table(extremes);
}

void add_quality(Document& document, const ReportData& data) {
  Table table{{{"Check", 1.5}, {"Verdict", 0.8}, {"Finding", 5.7}}};
  for (const QualityCheck& check : check_quality(data.summary)) {
    table.rows.push_back({text_of(check.name),
                          {text_of(verdict_name(check.verdict)), ink_of(check.verdict)},
                          text_of(check.text)});
  }
  document.heading("Quality checks");
  document.table(table);
  add_bullets(document, "Warnings", warnings_beside_checks(data.summary));
}

void add_wall_errors(Document& document, const ReportData& data) {
  const RunSummary& run = data.summary;
  if (!run.wall_uncertainty) return;
  Table table{
      {{"Quantity", 2.6}, {"Value", 1, true}, {"Numerical error", 1.3, true}, {"By the wall", 1.3, true}}};
  for (const GridError& quantity : list_figures(run, figures_of(run, *data.vessel)).quantities) {
    const auto error = [&](std::optional<double> size) {
      return size ? "± " + data.number(*size, quantity.dimension, 2) : QString("unknown");
    };
    table.rows.push_back({data.titled(text_of(quantity.label), quantity.dimension),
                          data.number(quantity.values[0], quantity.dimension), error(quantity.error),
                          error(quantity.wall_error)});
  }
  document.heading("Dependence on the wall's position");
  document.table(table, "A coarse grid was solved again with the whole wall moved inward by " +
                            data.quantity(*run.wall_uncertainty, Dimension::length, 2) +
                            ", and the same conditions at the openings. No finer grid removes this error.");
}

void add_grid_errors(Document& document, const ReportData& data) {
  document.heading("Dependence on the grid");
  const bool is_ladder = !data.summary.errors.openings.empty();
  const std::optional<GridErrors> errors = is_ladder ? compare_rungs(data.summary) : data.run.grid_errors();
  if (!errors) {
    return document.paragraph(data.summary.tolerance ? text_of(data.summary.error_note)
                                                     : "Not estimated. \"Check resolution\" reruns the case "
                                                       "on coarser grids and gives each headline number "
                                                       "a grid error.",
                              {8.5});
  }
  Table table{{{"Quantity", 2.6}}};
  for (const double size : errors->voxel_sizes) {
    table.columns.push_back(
        {(table.columns.size() == 1 ? "This run\n" : "Coarser\n") + data.quantity(size, Dimension::length), 1,
         true});
  }
  table.columns.push_back({"Estimated error", 1.9, true});
  for (const GridError& quantity : errors->quantities) {
    std::vector<Table::Cell> row{data.titled(text_of(quantity.label), quantity.dimension)};
    for (std::size_t grid = 0; grid < errors->voxel_sizes.size(); ++grid) {
      row.emplace_back(
          data.number(grid < quantity.values.size() ? quantity.values[grid] : NAN, quantity.dimension, 4));
    }
    if (quantity.error && !quantity.values.empty()) {
      row.emplace_back("± " + data.number(*quantity.error, quantity.dimension, 2) + " (" +
                       data.quantity(std::abs(*quantity.error / quantity.values[0]), Dimension::share, 2) +
                       ")");
    } else {
      row.emplace_back(is_ladder ? "unknown" : "not converged", ink::poor);
    }
    table.rows.push_back(std::move(row));
  }
  document.table(table);
  if (is_ladder && !data.summary.error_note.empty())
    document.paragraph(text_of(data.summary.error_note), {8.5});
  document.paragraph(
      "These errors are numerical: of the grid, the time step, and what is left to settle. The segmentation "
      "and the conditions at the openings add their own.",
      {7.5, ink::muted});
}

}  // namespace vibflow
