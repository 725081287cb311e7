"""Jets through a stenosis and through the FDA's nozzle."""

import json
from pathlib import Path

import numpy as np

from findings import Findings, percent_off
from product import DENSITY, VISCOSITY, Bench, Json, Run, call, data_file, opening, read_table
from shapes import Array, Pose, disc, tube

# From end to end, in units of density times the mean inflow speed squared; by axisymmetric OpenFOAM.
STENOSIS_DROP = 9.67
RADIUS = 4.0
SPEED = VISCOSITY / DENSITY / (0.02 * RADIUS * 1e-3)
FLOW, HEAD = SPEED * np.pi * RADIUS**2, DENSITY * SPEED**2
SEVERE_FLOW, SEVERE_LENGTH = 1.5, 60.0


def stenosis_radius(s: Array) -> Array:
    return np.where(abs(s - 3) < 2, 1 - 0.25 * (1 + np.cos(np.pi * (s - 3) / 2)), 1.0)


def stenosis_surface(radius: float, seed: int) -> tuple[Array, Array]:
    """In the oblique pose of that seed, and the centres of its ends."""
    s = np.concatenate([[0, 0.5], np.linspace(1, 5, 161), np.linspace(5.5, 14, 18)])
    pose = Pose.oblique(seed)
    return pose.place(radius * tube(s, stenosis_radius(s))), pose.on_axis([0, 14 * radius])


def stenosis_figures() -> dict[str, float]:
    """In units of HEAD, by the names that check-resolution gives them."""
    s, _, _, stress = read_table(data_file("reference/stenosis/profiles.csv")).T
    radii, sizes = stenosis_radius(s), abs(stress)
    areas, rising = radii * np.hypot(np.gradient(s), np.gradient(radii)), np.argsort(sizes)
    return {
        "Pressure drop to out": STENOSIS_DROP,
        "Mean WSS": float(np.average(sizes, weights=areas)),
        "Peak WSS": float(np.interp(0.99, np.cumsum(areas[rising]) / areas.sum(), sizes[rising])),
    }


def uniform_grid(voxels_across: float, wall: str = "sharp") -> Json:
    return {"voxel_mm": 2 * RADIUS / voxels_across, "wall": wall}


def run_stenosis(bench: Bench, name: str, seed: int, grid: Json, flow: float = FLOW) -> Run:
    surface, ends = stenosis_surface(RADIUS, seed)
    return bench.run(
        name,
        surface,
        {
            "grid": grid,
            "openings": [
                opening("in", ends[0], "inlet", flow_ml_s=flow, profile="parabolic"),
                opening("out", ends[1], "outlet", pressure_pa=0),
            ],
        },
    )


def stenosis(bench: Bench) -> Findings:
    """Oblique 75% stenosis: Re 100, 24 voxels across the pipe; against axisymmetric OpenFOAM"""
    found = Findings()
    along = np.linspace(0.1, 13.9, 139)
    # Half the voxels give four times the error.
    voxels, slack = (12, 4) if bench.coarse else (24, 1)
    for wall in bench.walls:
        for seed in range(bench.orientations if wall == "sharp" else 1):
            pose = Pose.oblique(60 + seed)
            run = run_stenosis(bench, f"stenosis_{wall}_{seed}", 60 + seed, uniform_grid(voxels, wall))
            velocity, pressure = run.sample(pose.on_axis(RADIUS * along))
            drop = (np.interp(0.5, along, pressure) - np.interp(13, along, pressure)) / HEAD
            found.add_sharp("Pressure drop", wall, percent_off(drop, 9.545), 2 * slack)
            throat = np.interp(3, along, velocity @ pose.axis) / SPEED
            found.add_sharp("Throat velocity", wall, percent_off(throat, 5.206), 1.5 * slack)
            peak = np.linalg.norm(run.wall().arrays["wss"], axis=1).max() / HEAD
            found.add_sharp("Peak WSS", wall, percent_off(peak, 1.419), 8 * slack)
            stations = np.arange(0.5, 13.6, 0.25)
            discs = [disc(RADIUS * r, RADIUS * at) for at, r in zip(stations, stenosis_radius(stations))]
            speeds = run.sample(pose.place(np.concatenate([points for points, _ in discs])))[0] @ pose.axis
            for section, (_, weights) in zip(speeds.reshape(len(discs), -1), discs):
                found.add_sharp(
                    "Flow, worst section", wall, percent_off(section @ weights, FLOW), 0.5 * slack
                )
            found.plot("Stenosis pressure on the axis | Radii along it", wall, along, pressure / HEAD)
    found.plot(
        "Stenosis pressure on the axis | Radii along it", "reference", [0.5], [9.545 + pressure[129] / HEAD]
    )
    return found


def severe_radius(z: Array) -> Array:
    return 1.5 * np.where(abs(z - 6) < 3, 1 - 0.35 * (1 + np.cos(np.pi * (z - 6) / 3)), 1.0)


def severe_stenosis(bench: Bench) -> Findings:
    """A 3 mm artery narrowed by 70%, 1.5 mL/s, at default settings; against axisymmetric OpenFOAM"""
    found = Findings()
    _, drop, highest, mean = read_table(Path(__file__).parent / "body_fitted/severe_stenosis.csv")[-1]
    z = np.concatenate([[0, 1.5], np.linspace(3, 9, 161), np.linspace(10, SEVERE_LENGTH, 51)])
    pose = Pose.oblique(65)
    ends = pose.on_axis([0, SEVERE_LENGTH])
    openings = [
        opening("in", ends[0], "inlet", flow_ml_s=SEVERE_FLOW, profile="parabolic"),
        opening("out", ends[1], "outlet", pressure_pa=0),
    ]
    run = bench.run("severe", pose.place(tube(z, severe_radius(z))), {"openings": openings})
    found.add("Pressure drop", "sharp", percent_off(run.openings["out"]["pressure_drop_pa"], drop), 3)
    stress = np.linalg.norm(run.wall().arrays["wss"], axis=1)
    found.add("Peak WSS", "sharp", percent_off(stress.max(), highest), 8)
    found.add("Mean WSS", "sharp", percent_off(run.summary["wall"]["mean_wss_pa"], mean), None)
    return found


def resolution_check(bench: Bench) -> Findings:
    """The same stenosis, 16 and 24 voxels across: the true grid error over what check-resolution estimates"""
    found = Findings()
    exact = stenosis_figures()
    for voxels in (16, 24):
        for seed in range(bench.orientations):
            run = run_stenosis(bench, f"checked_{voxels}_{seed}", 60 + seed, uniform_grid(voxels))
            call(bench.program, "check-resolution", run.folder, "--threads", str(bench.threads))
            for estimate in json.loads((run.folder / "resolution.json").read_text())["quantities"]:
                if estimate["name"] in exact and estimate["converged"]:
                    share = (estimate["values"][0] - HEAD * exact[estimate["name"]]) / estimate["error"]
                    found.add(estimate["name"].removesuffix(" to out"), "sharp", abs(share), 1, unit="")
    return found


def run_nozzle(bench: Bench, name: str, pose: Pose, flow: float, grid: Json) -> Run:
    corners = np.array([[-100, 6], [-62.685, 6], [-40, 2], [0, 2], [0, 6], [120, 6]])
    profile = np.concatenate(
        [np.linspace(a, b, 12, endpoint=False) for a, b in zip(corners, corners[1:])] + [corners[-1:]]
    )
    ends = pose.on_axis([-100, 120])
    openings = [
        opening("in", ends[0], "inlet", flow_ml_s=flow, profile="parabolic"),
        opening("out", ends[1], "outlet", pressure_pa=0),
    ]
    case = {"blood": {"viscosity_pa_s": 0.0035}, "grid": grid, "openings": openings}
    return bench.run(name, pose.place(tube(profile[:, 0], profile[:, 1])), case)


def fda_nozzle(bench: Bench) -> Findings:
    """The FDA's nozzle at Re 500, on the default grid; against five laboratories' measurements"""
    found = Findings()
    measured = read_table(data_file("reference/fda_nozzle_re500/centreline_axial_velocity.csv"))
    measured = measured[measured[:, 1] <= 0.0601]
    stations = np.unique(np.round(measured[:, 1], 6))
    axes = "Nozzle velocity on the axis, m/s | Along it, mm"
    found.plot(axes, "reference", 1e3 * measured[:, 1], measured[:, 2])
    quality, limit = ("draft", 20) if bench.coarse else ("standard", 5)
    for seed in range(bench.orientations):
        pose = Pose.oblique(70 + seed)
        run = run_nozzle(bench, f"nozzle_sharp_{seed}", pose, 5.20624, {"quality": quality})
        speeds = run.sample(pose.on_axis(1e3 * stations))[0] @ pose.axis
        for station, speed in zip(stations, speeds):
            sets = measured[abs(measured[:, 1] - station) < 1e-6, 2]
            beyond = percent_off(speed, np.clip(speed, min(sets), max(sets)))
            found.add("Beyond the measured range", "sharp", beyond, limit)
        along = np.linspace(-95, 65, 81)
        found.plot(axes, "sharp", along, run.sample(pose.on_axis(along))[0] @ pose.axis)
    return found
