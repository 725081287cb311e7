"""Jets that break down and turbulent pipes, by large-eddy simulation."""

import numpy as np

from constrictions import run_nozzle
from findings import Findings, percent_off
from product import DENSITY, VISCOSITY, Bench, Json, Run, data_file, opening
from real_vessels import run_carotid
from shapes import Array, Pose, straight_tube

PIPE_DIAMETER, PIPE_POSE = 20.0, Pose.oblique(71)


def half_speed_place(along: Array, speeds: Array) -> float:
    """Where the speed on the axis has first fallen to half its peak, behind that peak."""
    half = speeds.max() / 2
    after = np.flatnonzero((speeds < half) & (along > along[speeds.argmax()]))
    if after.size == 0:
        return np.inf
    pair = [after[0], after[0] - 1]
    return float(np.interp(half, speeds[pair], along[pair]))


def turbulent_nozzle(bench: Bench, reynolds: int, flow: float, limit_on_speed: float | None) -> Findings:
    found = Findings()
    folder = f"reference/fda_nozzle_re{reynolds}"
    tables = [
        np.genfromtxt(data_file(f"{folder}/{name}_mean.csv"), delimiter=",", skip_header=1)
        for name in ("centreline_axial_velocity", "wall_pressure")
    ]
    stations, means, lowest, highest = 1e3 * tables[0][:, 0], *tables[0][:, [2, 4, 5]].T
    pose = Pose.oblique(70)
    run = run_nozzle(bench, f"nozzle_{reynolds}", pose, flow, {"quality": "standard"})
    pressures = run.sample(pose.place(np.array([[5.95, 0, -90.3], [5.95, 0, 32]])))[1]
    found.add("Drop along the wall", "sharp", percent_off(pressures[0] - pressures[1], tables[1][0, 2]), 10)
    along = np.linspace(-95, 115, 211)
    speeds = run.sample(pose.on_axis(along))[0] @ pose.axis
    shift = half_speed_place(along, speeds) - half_speed_place(stations, means)
    found.add("Where the jet has half its speed", "sharp", shift, 8, unit=" mm")
    computed = np.interp(stations, along, speeds)
    beyond = 100 * abs(computed - np.clip(computed, lowest, highest)).max() / (flow / (4 * np.pi))
    found.add("Beyond the measured range, over the throat's speed", "sharp", beyond, limit_on_speed)
    axes = f"Nozzle at Re {reynolds}: velocity on the axis, m/s | Along it, mm"
    found.plot(axes, "reference", np.tile(stations, 3), np.concatenate([lowest, means, highest]))
    found.plot(axes, "sharp", along, speeds)
    return found


def nozzle_3500(bench: Bench) -> Findings:
    """The FDA's nozzle at Re 3500, at default settings; against the laboratories' means"""
    return turbulent_nozzle(bench, 3500, 36.4437, None)


def nozzle_6500(bench: Bench) -> Findings:
    """The same at Re 6500"""
    return turbulent_nozzle(bench, 6500, 67.6811, 10)


def pipe_speed(reynolds: int) -> float:
    return reynolds * VISCOSITY / DENSITY / (1e-3 * PIPE_DIAMETER)


def run_turbulent_pipe(bench: Bench, reynolds: int, grid: Json) -> Run:
    ends, flow = (
        PIPE_POSE.on_axis([0, 25 * PIPE_DIAMETER]),
        pipe_speed(reynolds) * np.pi * PIPE_DIAMETER**2 / 4,
    )
    openings = [
        opening("in", ends[0], "inlet", flow_ml_s=flow, profile="plug"),
        opening("out", ends[1], "outlet", pressure_pa=0),
    ]
    surface = PIPE_POSE.place(straight_tube(PIPE_DIAMETER / 2, 25 * PIPE_DIAMETER))
    return bench.run(f"turbulent_pipe_{reynolds}", surface, {"grid": grid, "openings": openings})


def turbulent_pipe(bench: Bench) -> Findings:
    """An oblique pipe with plug inflow, from 19 to 24 diameters along; against Blasius's friction factor"""
    found = Findings()
    diameter, pose = PIPE_DIAMETER, PIPE_POSE
    stretch = np.array([19, 24]) * diameter
    for reynolds, quality in [(5300, "draft")] if bench.coarse else [(5300, "standard"), (20000, "draft")]:
        grid: Json = {"voxels_across": 10} if bench.coarse else {"quality": quality}
        run = run_turbulent_pipe(bench, reynolds, grid)
        stress = 0.3164 / reynolds**0.25 * DENSITY * pipe_speed(reynolds) ** 2 / 8
        drop = -np.diff(run.sample(pose.on_axis(stretch))[1])[0]
        wall, name = run.wall(), f"Re {reynolds}, {quality} quality"
        along = pose.local(wall.points)[:, 2]
        wss = (wall.arrays["wss"] @ pose.axis)[(along > stretch[0]) & (along < stretch[1])].mean()
        exact_drop = 4 * stress * np.ptp(stretch) / diameter
        found.add(f"{name}: pressure gradient", "sharp", percent_off(drop, exact_drop), 8)
        found.add(f"{name}: WSS", "sharp", percent_off(wss, stress), 8)
    return found


def laminar_eddies(bench: Bench) -> Findings:
    """The real carotid, which is laminar, with a large-eddy simulation forced; against none"""
    found = Findings()
    forced, plain = (
        run_carotid(bench, f"carotid_{model}", {"voxel_mm": 0.25}, {"turbulence": model})
        for model in ("les", "none")
    )
    for key in ("flow_ml_s", "pressure_drop_pa"):
        for name in ("ICA", "ECA"):
            found.add(
                "Flows and drops",
                "sharp",
                percent_off(forced.openings[name][key], plain.openings[name][key]),
                1,
            )
    found.add(
        "Mean WSS", "sharp", percent_off(*(run.summary["wall"]["mean_wss_pa"] for run in (forced, plain))), 1
    )
    return found
