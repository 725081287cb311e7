#include "core/job/grid_plan.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/analysis/coarse_grid.hpp"
#include "core/base/errors.hpp"
#include "core/base/lists.hpp"
#include "core/base/units.hpp"
#include "core/flow/scales.hpp"
#include "core/job/ladder.hpp"
#include "core/job/schedule.hpp"
#include "core/parallel/machine.hpp"
#include "core/parallel/ranks.hpp"
#include "core/study/treated_problem.hpp"

namespace vibflow {

namespace {

/// Fewer voxels than this across an opening are refused.
constexpr double fewest_usable = 1;

/// Such as "need 9 GB of memory, and this machine allows 8 GB".
std::string memory_shortage(double need) {
  const bool alone = ranks::count() == 1;
  return fmt::format("need {:.3g} GB of memory{}, and this machine allows {:.3g} GB{}", need / 1e9,
                     alone ? "" : fmt::format(" for each of {} ranks", ranks::count()),
                     memory_per_rank() / 1e9, alone ? "" : " a rank");
}

bool has_changing_pressure(const OpeningCondition& opening) {
  using Kind = OpeningCondition::Kind;
  return opening.kind == Kind::windkessel || opening.kind == Kind::split ||
         (opening.kind == Kind::pressure && !opening.value.is_constant());
}

void require_room(const SizedLayout& grid, const GridSettings& settings) {
  const GridSize& size = grid.size;
  const double h = grid.layout.voxel_size, memory = memory_per_rank();
  if (size.memory(h, ranks::count()) > 0.9 * memory) {
    double fitting = h;
    while (size.memory(fitting, ranks::count()) > 0.5 * memory && fitting < 1e6 * h) fitting *= 1.05;
    if (!settings.refine.empty() || settings.is_ladder()) {
      throw InputError(fmt::format(
          "This grid would have about {:.3g} million nodes and {}. The largest that fits has {:.2g} million, "
          "with "
          "voxels {:.2g} times as large. {}",
          size.nodes(h) / 1e6, memory_shortage(size.memory(h, ranks::count())), size.nodes(fitting) / 1e6,
          fitting / h,
          settings.refine.empty() ? "Choose a lower quality."
                                  : "Make the refined regions smaller, or raise their voxel_mm."));
    }
    throw InputError(fmt::format(
        "Voxels of {:.3g} mm would make about {:.3g} million nodes and {}. Raise voxel_mm to {:.2g} or "
        "more, or check the surface's unit.",
        h / units::mm, size.nodes(h) / 1e6, memory_shortage(size.memory(h, ranks::count())),
        fitting / units::mm));
  }
}

void require_open(const Vessel& vessel, const FlowProblem& problem, const GridPlan& plan) {
  for (std::size_t k = 0; k < vessel.openings.size(); ++k) {
    const double diameter = vessel.openings[k].diameter(), h = plan.voxel_size_at(vessel.openings[k].centre);
    if (problem.openings[k].kind == OpeningCondition::Kind::closed || diameter >= fewest_usable * h) continue;
    throw InputError(
        fmt::format("The opening \"{}\" is {:.3g} mm wide, less than one voxel of {:.3g} mm. Lower voxel_mm "
                    "to {:.2g} or less, or "
                    "close that opening.",
                    problem.openings[k].name, diameter / units::mm, h / units::mm,
                    diameter / fewest_trusted_voxels(problem.grid.wall) / units::mm));
  }
}

/// Of the places that are narrower than the ends on both sides of them.
void warn_of_unresolved_lesions(const Vessel& vessel, GridPlan& plan) {
  constexpr double fewest_image_voxels = 3;
  std::vector<Passage> lesions;
  for (const Passage& passage : plan.passages) {
    const double end =
        std::min(vessel.openings[passage.opening].diameter(), vessel.openings.at(1).diameter());
    const auto same = [&](const Passage& other) {
      return norm(other.centre - passage.centre) < 2 * passage.diameter;
    };
    if (passage.diameter < std::min(fewest_image_voxels * vessel.image_voxel, 0.7 * end) &&
        std::ranges::none_of(lesions, same))
      lesions.push_back(passage);
  }
  if (lesions.empty()) return;
  const Vec3 at = lesions[0].centre / units::mm;
  plan.warnings.push_back(
      fmt::format("The narrowing at ({:.1f}, {:.1f}, {:.1f}) mm is {:.2g} mm wide, only {:.1f} voxels of the "
                  "image{}. Under {:g}, the "
                  "image cannot tell its width, and the pressure drop over it may be several times off. "
                  "Check the segmentation "
                  "there, or use a finer scan.",
                  at.x, at.y, at.z, lesions[0].diameter / units::mm, lesions[0].diameter / vessel.image_voxel,
                  lesions.size() > 1 ? fmt::format(", and there are {} more such", lesions.size() - 1) : "",
                  fewest_image_voxels));
}

std::vector<Passage> flowing_passages(const Vessel& vessel, const FlowProblem& problem) {
  std::vector<Passage> passages = find_narrowest_passages(vessel, problem.bodies, *problem.centrelines);
  std::erase_if(passages, [&](const Passage& passage) {
    return problem.openings[passage.opening].kind == OpeningCondition::Kind::closed || passage.diameter <= 0;
  });
  std::stable_sort(passages.begin(), passages.end(),
                   [](const Passage& a, const Passage& b) { return a.diameter < b.diameter; });
  if (passages.empty())
    passages.push_back({0, vessel.openings.back().centre, vessel.openings.back().diameter()});
  return passages;
}

SizedLayout layout_for(const Vessel& vessel, const FlowProblem& problem,
                       const std::vector<Passage>& passages) {
  if (!problem.treated) return layout_for_anatomy(vessel, problem, passages);
  const auto& [before, untreated, devices] = *problem.treated;
  return layout_for_treatment(vessel, problem, passages,
                              layout_for_anatomy(before, untreated, flowing_passages(before, untreated)));
}

}  // namespace

double given_voxel_size(const Vessel& vessel, const GridSettings& settings) {
  if (settings.voxel_size) return *settings.voxel_size;
  if (settings.voxels_across) return vessel.openings.front().diameter() / *settings.voxels_across;
  double wall_area = 0, facets = 0;
  for (std::size_t t = 0; t < vessel.tags.size(); ++t) {
    if (vessel.tags[t] != wall_tag) continue;
    wall_area += norm(vessel.surface.area_vector(t));
    ++facets;
  }
  return std::sqrt(wall_area / facets);
}

double GridPlan::crossing_time() const {
  return voxel_size_at(narrowest().centre) / top_speed;
}

double usable_memory() {
  return 0.9 * memory_per_rank();
}

GridPlan plan_grid(const Vessel& vessel, const FlowProblem& problem) {
  const GridSettings& settings = problem.grid;
  std::optional<SizedLayout> given;
  if (!settings.is_ladder())
    require_room(
        given.emplace(SizedLayout{
            {given_voxel_size(problem.treated ? problem.treated->untreated_vessel : vessel, settings)},
            {vessel, settings}}),
        {.voxel_size = 1});
  const std::vector<Passage> passages = flowing_passages(vessel, problem);

  GridPlan plan{given ? *given : layout_for(vessel, problem, passages), passages};
  add_regions(vessel, settings, plan, plan.warnings);
  plan.size.response_fields =
      static_cast<int>(std::ranges::count_if(problem.openings, has_changing_pressure));
  if (vessel.image_voxel > 0) warn_of_unresolved_lesions(vessel, plan);
  require_room(plan, settings);
  require_open(vessel, problem, plan);
  // The main passage takes all the flow, and a side branch about as much as keeps its speed.
  double narrowing = 1;
  for (const Passage& passage : passages) {
    narrowing = std::max(narrowing, vessel.openings[passage.opening].diameter() / passage.diameter);
  }
  plan.top_speed = typical_speed(vessel, problem) * std::max(2.5, 1.2 * narrowing * narrowing);
  return plan;
}

CostEstimate estimate_cost(const Vessel& vessel, const FlowProblem& problem, const GridPlan& plan,
                           int threads) {
  const GridSize& size = plan.size;
  const double speed_up = std::pow(threads * ranks::count(), 0.7);
  // What the flow's own refinement adds, as a rule; and the last rung's flow, which the next one holds too.
  const double for_flow = problem.grid.is_ladder() && problem.grid.wall == WallMethod::sharp ? 1.5 : 1,
               for_last_rung = problem.grid.is_ladder() ? 1.3 : 1;
  const auto work_on = [&](double h) {
    GridPlan rung = plan;
    rung.layout.voxel_size = h;
    return problem.time.mode == TimeMode::steady ? expected_steady_work(vessel, problem, rung)
                                                 : expected_pulsatile_work(problem, rung);
  };
  const auto add_rung = [&](Cost& cost, double h, double steps, double frames, bool is_kept_whole) {
    // Fitted to the benchmark of real vessels, on a fifth-generation EPYC.
    const double step_seconds = for_flow * (0.25e-6 * size.nodes(h) + 0.4e-6 * size.cut_cells(h)) / speed_up,
                 set_up = 0.1 + for_flow * (8e-6 + 3e-6 * size.response_fields / speed_up) * size.nodes(h);
    cost.seconds += set_up + steps * step_seconds;
    cost.memory_bytes = for_last_rung * size.memory(h / std::cbrt(for_flow), 1);
    const double stored_frame = 20 * size.nodes(h) + 40 * size.wall_cells(h),
                 frame = 2 * stored_frame + 140 * size.wall_cells(h);
    const double kept_frames = std::min<double>(frames, problem.time.frames_per_cycle + 1);
    cost.disk_bytes +=
        for_flow * (200 * size.nodes(h) + (is_kept_whole ? frames * frame : kept_frames * stored_frame));
  };
  CostEstimate cost{{.seconds = 0.5}, {.seconds = 0.5}};
  double h = 0;
  for (const double coarsening :
       problem.grid.is_ladder() ? planned_coarsenings(problem.grid) : std::vector{1.0}) {
    h = coarsening * plan.layout.voxel_size;
    const ExpectedWork work = work_on(h);
    add_rung(cost, h, work.steps, work.frames, coarsening == 1);
    add_rung(cost.at_most, h, std::max(work.steps, work.unsettled_steps), work.frames, coarsening == 1);
  }
  while (problem.grid.is_ladder()) {
    const auto ratio = std::ranges::find_if(rung_ratios, [&](double finer) {
      const double nodes = for_flow * size.nodes(h / finer);
      return is_within_budget(problem, nodes, nodes * work_on(h / finer).steps);
    });
    if (ratio == rung_ratios.end()) break;
    h /= *ratio;
    const ExpectedWork work = work_on(h);
    const bool may_be_unsettled = is_within_budget(problem, for_flow * size.nodes(h), HUGE_VAL);
    add_rung(cost.at_most, h, std::max(work.steps, may_be_unsettled ? work.unsettled_steps : 0), work.frames,
             true);
  }
  return cost;
}

}  // namespace vibflow
