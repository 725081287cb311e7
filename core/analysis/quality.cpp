#include "core/analysis/quality.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <numbers>

#include "core/analysis/coarse_grid.hpp"
#include "core/analysis/error_bars.hpp"
#include "core/analysis/passage_check.hpp"
#include "core/analysis/run_warnings.hpp"
#include "core/base/units.hpp"

namespace vibflow {

namespace {

using Verdict = QualityCheck::Verdict;

/// NaN is poor.
Verdict judge(double value, double good_up_to, double caution_up_to) {
  if (value <= good_up_to) return Verdict::good;
  return value <= caution_up_to ? Verdict::caution : Verdict::poor;
}

std::string percent(double share) {
  if (share < 1e-4) return "less than 0.01%";
  return fmt::format("{:.{}f}%", 100 * share, share < 0.01 ? 2 : 1);
}

/// The advice follows the finding unless all is well.
QualityCheck check(std::string name, Verdict verdict, double value, std::string finding,
                   std::string_view advice) {
  if (verdict != Verdict::good) finding += fmt::format(" {}", advice);
  return {std::move(name), verdict, value, std::move(finding)};
}

Verdict judge_error(double share) {
  return judge(share, 0.05, 0.15);
}

/// Of a finished ladder.
std::optional<RelativeErrors> measured_errors(const RunSummary& run) {
  if (run.rungs.empty() || run.errors.openings.empty()) return std::nullopt;
  return relative_errors(run.rungs.back().figures, run.errors);
}

/// A rule of thumb gives way to an error that was measured.
Verdict overruled(Verdict by_rule, const RunSummary& run, double RelativeErrors::*figure) {
  const std::optional<RelativeErrors> errors = measured_errors(run);
  return errors && std::isfinite(*errors.*figure) ? std::min(by_rule, judge_error(*errors.*figure)) : by_rule;
}

QualityCheck error_bars(const RunSummary& run, const RelativeErrors& errors) {
  const auto size = [](double share) {
    return std::isfinite(share) ? "within " + percent(share) : "of unknown error";
  };
  const double worst = errors.steering();
  std::string text = fmt::format("Flows and pressure drops are {}, and mean WSS is {}.",
                                 size(errors.openings), size(errors.mean_wss));
  if (!run.error_note.empty()) text += " " + run.error_note;
  // Without a second cycle, say, there is no reason to think the figures far off.
  const bool for_want_of_time = std::isnan(time_error(run));
  return {"Error bars", for_want_of_time ? Verdict::caution : judge_error(worst),
          std::isfinite(worst) ? worst : NAN, text};
}

QualityCheck settling(const RunSummary& run) {
  const double change = run.steady_change;
  if (run.time_averaged) {
    const std::string span = span_of_means(run);
    return {
        "Convergence", Verdict::caution, change,
        fmt::format(
            "The flow keeps fluctuating although the inflow is steady, so the figures and the last frame are "
            "means over time{}. That is common behind a narrowing and at high Reynolds numbers.",
            span.empty() ? "" : " (" + span + ")")};
  }
  if (run.status == RunStatus::converged) {
    return {"Convergence", Verdict::good, change,
            fmt::format("The flow has settled: its velocity would change by {} more.", percent(change))};
  }
  return {"Convergence", Verdict::poor, change,
          "The run ended before the flow had settled, so the figures are not final. Resume it, with more "
          "steps (max_steps) "
          "if it reached their limit."};
}

QualityCheck periodicity(const RunSummary& run) {
  if (!run.cycle_change) {
    return {"Periodicity", run.cycles == 0 ? Verdict::poor : Verdict::caution, NAN,
            run.cycles == 0
                ? "No cycle was completed, so there are no means over a heartbeat. Resume the run."
                : "Only one cycle was run, and it still holds the start from rest. Run more cycles."};
  }
  if (const std::optional<double> error = run.sampling_error) {
    return check("Periodicity", judge(*error, 0.02, 0.1), *error,
                 fmt::format("The flow differs from beat to beat, which leaves its means uncertain by {}.",
                             percent(*error)),
                 "Run more cycles.");
  }
  const Verdict verdict =
      run.status == RunStatus::converged ? Verdict::good : judge(*run.cycle_change, 0.01, 0.05);
  return check("Periodicity", verdict, *run.cycle_change,
               fmt::format("The last of {} cycles differs from the one before by {}.", run.cycles,
                           percent(*run.cycle_change)),
               "Run more cycles. If that does not help, the flow itself varies from beat to beat.");
}

QualityCheck time_step(const RunSummary& run, double error) {
  const char* remedy =
      run.mode == TimeMode::pulsatile
          ? "Rerun with half the Courant limit (max_courant), or half a fixed step, and compare."
          : "To check it, run the same flow as pulsatile, with a Courant limit (max_courant) of 5.";
  const double first_order = run.first_order_share.value_or(0);
  return check(
      "Time step", judge(error, 0.015, 0.04), error,
      fmt::format("The error that the steps cause is estimated at {} of the velocity.{}", percent(error),
                  first_order > 0 ? fmt::format(" Steps of first order, at the start, cover {} of the time.",
                                                percent(first_order))
                                  : ""),
      fmt::format("The flow changes faster than the steps follow. Pressure drops, and mean WSS at a point, "
                  "may be off by "
                  "several times that. {}",
                  remedy));
}

QualityCheck narrowest_passage(const RunSummary& run) {
  const GridSummary& grid = run.grid;
  const double across = grid.narrowest_diameter / grid.voxel_at_narrowest();
  const double needed = fewest_trusted_voxels(grid.wall);
  if (!grid.coarse_passages.empty() && !run.openings.empty()) {
    const WeighedPassages passages = weigh_passages(grid.coarse_passages, run.openings);
    const Verdict of_small = passages.need_a_warning() ? Verdict::caution : Verdict::good;
    const Verdict verdict =
        passages.main.empty() ? of_small : judge(needed / passages.main.front().across(), 1, 2);
    return {"Narrowest passage", overruled(verdict, run, &RelativeErrors::openings), across,
            describe_passages(passages, run.openings, grid.wall)};
  }
  const Vec3 at = grid.narrowest_at / units::mm;
  return check(
      "Narrowest passage", overruled(judge(needed / across, 1, 2), run, &RelativeErrors::openings), across,
      fmt::format("There are {:.1f} voxels across the narrowest passage, which is {:.1f} mm wide and "
                  "lies at ({:.1f}, {:.1f}, {:.1f}) mm.",
                  across, grid.narrowest_diameter / units::mm, at.x, at.y, at.z),
      describe_coarse_passage(grid.narrowest_diameter, grid.voxel_at_narrowest(), grid.wall));
}

std::string section_text(const std::optional<Vec3>& position) {
  if (!position) return "";
  const Vec3 at = *position / units::mm;
  return fmt::format(" in the section at ({:.1f}, {:.1f}, {:.1f}) mm", at.x, at.y, at.z);
}

QualityCheck mass_balance(const RunSummary& run) {
  const std::string finding =
      run.mass_imbalance_at
          ? fmt::format(
                "The flow inside the vessel differs most from that of the openings{}: by {} of the inflow.",
                section_text(run.mass_imbalance_at), percent(run.mass_imbalance))
          : fmt::format("Outflow differs from inflow by {}. No section inside the vessel was checked.",
                        percent(run.mass_imbalance));
  return check(
      "Mass balance", judge(run.mass_imbalance, 0.005, 0.02), run.mass_imbalance, finding,
      run.grid.wall == WallMethod::sharp
          ? "Velocities there are uncertain by at least as much. Use smaller voxels."
          : "Velocities there are uncertain by at least as much. Use smaller voxels, or the sharp wall.");
}

QualityCheck wall_layer(const RunSummary& run) {
  // Velocity is linear in the distance from the wall up to about five wall units.
  const Verdict verdict = judge(run.voxel_in_wall_units, 5, 12);
  const char* finding = verdict == Verdict::good      ? "resolves"
                        : verdict == Verdict::caution ? "barely resolves"
                                                      : "does not resolve";
  return check(
      "Wall layer", overruled(verdict, run, &RelativeErrors::peak_wss), run.voxel_in_wall_units,
      fmt::format("The grid {} the layer of slow blood at the wall: a voxel is {:.1f} viscous lengths "
                  "wide{}, and up to 5 is good.",
                  finding, run.voxel_in_wall_units, section_text(run.thinnest_layer_at)),
      run.rungs.empty() ? "WSS may change on a finer grid, and more than flows and pressures do. Check the "
                          "resolution before relying on it."
                        : "WSS at a point may be off by more than the error of its mean.");
}

QualityCheck reynolds(const RunSummary& run) {
  // Acceleration keeps a pulse laminar to a higher peak than a steady flow.
  const double laminar = run.mode == TimeMode::steady ? 2000 : 3000;
  const Verdict verdict = judge(run.reynolds, laminar, 8000);
  return check(
      "Reynolds number", verdict, run.reynolds,
      fmt::format("The Reynolds number reaches {:.0f}{}.{}", run.reynolds, section_text(run.reynolds_at),
                  verdict == Verdict::good ? " Flow in a plain vessel is laminar at that." : ""),
      run.large_eddies
          ? "The flow may be partly turbulent, and the error bars leave out the error of its model."
          : "The flow may be partly turbulent, and eddies smaller than the voxels are not computed.");
}

QualityCheck turbulence(const RunSummary& run, const Transition& transition) {
  const std::string place =
      fmt::format("The Reynolds number is {:.0f}{}, and {} breaks down from about {:.0f}.",
                  transition.reynolds, section_text(transition.position),
                  transition.is_jet ? "a jet behind such a narrowing" : "such a flow", transition.critical);
  if (!run.large_eddies) {
    return check(
        "Turbulence", judge(transition.share(), 1, transition.is_jet ? 1.5 : 2), transition.share(),
        place + " The flow is computed as laminar.",
        "Real blood would be turbulent there, which changes the pressure drop and WSS by more than their "
        "error bars. Set turbulence to les.");
  }
  const bool has_wall_law = run.wall_law_length > 0;
  const std::string choice =
      place + (transition.share() >= 1 ? " So this" : " This") +
      " is a large-eddy simulation, whose short steps take several times as long." +
      (has_wall_law ? fmt::format(" Along {:.0f} mm the layer at the wall is itself turbulent, and follows "
                                  "the law of the wall. WSS and the drop there come from that model, and may "
                                  "be off by 15% or more beyond their error bars.",
                                  run.wall_law_length / units::mm)
                    : "");
  const Verdict best = has_wall_law ? Verdict::caution : Verdict::good;
  if (!run.eddies || !run.eddies->resolved_share) return {"Turbulence", best, transition.share(), choice};
  // Pope (2004) asks for four fifths.
  const double resolved = *run.eddies->resolved_share;
  const Vec3 at = run.eddies->peak_at / units::mm;
  QualityCheck eddies =
      check("Turbulence", judge(1 - resolved, 0.2, 0.4), transition.share(),
            fmt::format(
                "{} Its eddies are strongest at ({:.1f}, {:.1f}, {:.1f}) mm, with {:.3g} J/m³, and the grid "
                "resolves {:.0f}% of their energy.",
                choice, at.x, at.y, at.z, run.eddies->peak_energy, 100 * resolved),
            "Under 80%, the result leans on the model. Use a higher quality.");
  eddies.verdict = std::max(eddies.verdict, best);
  return eddies;
}

QualityCheck womersley(const RunSummary& run) {
  const auto largest = std::max_element(run.openings.begin(), run.openings.end(),
                                        [](const auto& a, const auto& b) { return a.area < b.area; });
  const double layer = std::sqrt(2 * largest->area / std::numbers::pi) / run.womersley;
  const double voxels = layer / run.grid.voxel_size;
  return check(
      "Womersley number", overruled(judge(1 / voxels, 1, 2.5), run, &RelativeErrors::mean_wss), run.womersley,
      fmt::format("The Womersley number is {:.1f}. The layer in which the flow reverses with each beat "
                  "is {:.2g} mm thick, or {:.1f} voxels.",
                  run.womersley, layer / units::mm, voxels),
      "With less than one voxel in it, OSI and the timing of WSS are rough. Use smaller voxels.");
}

QualityCheck backflow(const RunSummary& run) {
  const OpeningSummary* worst = nullptr;
  for (const OpeningSummary& opening : run.openings) {
    if (opening.role != Role::outlet) continue;
    if (opening.backflow_share > (worst != nullptr ? worst->backflow_share : 1e-4)) worst = &opening;
  }
  if (worst == nullptr) return {"Backflow", Verdict::good, 0, "No blood flows back in through an outlet."};
  return check("Backflow", judge(worst->backflow_share, 0.1, 0.35), worst->backflow_share,
               fmt::format("Of the blood that crosses \"{}\", {} flows back in, the most of any outlet.",
                           worst->name, percent(worst->backflow_share)),
               "Results near that outlet are less certain. A flow extension moves it away from them.");
}

}  // namespace

std::vector<QualityCheck> check_quality(const RunSummary& run) {
  if (run.status == RunStatus::diverged) {
    return {{"Convergence", Verdict::poor, NAN,
             "The run diverged, and none of its figures can be trusted. " + run.message}};
  }
  std::vector<QualityCheck> checks{run.mode == TimeMode::steady ? settling(run) : periodicity(run)};
  if (const auto errors = measured_errors(run)) checks.push_back(error_bars(run, *errors));
  checks.push_back(mass_balance(run));
  if (run.step_error) checks.push_back(time_step(run, *run.step_error));
  if (run.grid.narrowest_diameter > 0) checks.push_back(narrowest_passage(run));
  if (run.voxel_in_wall_units > 0) checks.push_back(wall_layer(run));
  checks.push_back(reynolds(run));
  if (run.transition && (run.large_eddies || run.transition->share() > 1))
    checks.push_back(turbulence(run, *run.transition));
  if (run.womersley > 0 && !run.openings.empty()) checks.push_back(womersley(run));
  checks.push_back(backflow(run));
  return checks;
}

const OpeningSummary* reference_inlet(const RunSummary& summary, const Vessel& vessel, std::size_t opening) {
  if (vessel.openings.size() != summary.openings.size()) return nullptr;
  const OpeningSummary* idle = nullptr;
  for (std::size_t o = 0; o < summary.openings.size(); ++o) {
    const OpeningSummary& inlet = summary.openings[o];
    if (inlet.role != Role::inlet || vessel.openings[o].lumen != vessel.openings[opening].lumen) continue;
    // Not a drop crosses a closed inlet.
    if (inlet.flow != 0 || inlet.min_flow != 0 || inlet.max_flow != 0) return &inlet;
    if (idle == nullptr) idle = &inlet;
  }
  return idle;
}

std::string_view status_name(RunStatus status) {
  constexpr std::array names{"running", "converged", "finished", "cancelled", "diverged"};
  return names[static_cast<int>(status)];
}

std::string_view verdict_name(Verdict verdict) {
  constexpr std::array names{"good", "caution", "poor"};
  return names[static_cast<int>(verdict)];
}

}  // namespace vibflow
