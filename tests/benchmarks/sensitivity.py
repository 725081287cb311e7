#!/usr/bin/python3
"""Halves and doubles each constant of core/flow/step/scheme.hpp, and shows how far a headline number moves.

Those are mean and peak WSS, and each outlet's flow and pressure drop. It fails if one moves by over 1%.
"""

import argparse
import os
import re
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from contextlib import redirect_stdout
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Callable

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "validation"))

from constrictions import FLOW, run_stenosis, uniform_grid  # noqa: E402
from product import ROOT, Bench, MissingData, Run  # noqa: E402
from real_vessels import run_carotid  # noqa: E402
from shapes import Pose  # noqa: E402
from steady_pipes import run_pipe  # noqa: E402
from time_scheme import pulsing_stenosis  # noqa: E402
from turbulence import run_turbulent_pipe  # noqa: E402

LIMIT_PERCENT = 1.0
Numbers = dict[str, float]


def run_pulse(bench: Bench) -> Run:
    surface, case = pulsing_stenosis(bench, 6)
    time = {"mode": "pulsatile", "cycles": 1, "frames_per_cycle": 2}
    return bench.run("pulse", surface, {**case, "time": time})


def run_carreau_pipe(bench: Bench) -> Run:
    case = {"blood": {"model": "carreau_yasuda"}, "grid": {"voxel_mm": 0.5}}
    return run_pipe(bench, "carreau", Pose.oblique(30), 30, {"pressure_pa": 3}, case)


def run_reference_pulse(bench: Bench) -> Run:
    time = {"mode": "pulsatile", "period_s": 0.8, "cycles": 1, "frames_per_cycle": 2, "scheme": "reference"}
    inflow = {"flow_ml_s": {"generic": "carotid", "mean": 3}}
    return run_pipe(bench, "reference", Pose.oblique(30), 30, inflow, {"grid": {"voxel_mm": 1}, "time": time})


def run_diffuse_pipe(bench: Bench) -> Run:
    case = {"blood": {"density_kg_m3": 1050}, "grid": {"voxel_mm": 0.5, "wall": "diffuse", "rows": 5}}
    return run_pipe(bench, "diffuse", Pose.aligned(), 50, {"pressure_pa": 1}, case)


CASES: dict[str, Callable[[Bench], Run]] = {
    "steady stenosis": lambda bench: run_stenosis(bench, "stenosis", 60, uniform_grid(24)),
    "real carotid": lambda bench: run_carotid(bench, "carotid", {"voxel_mm": 0.3}),
    "pulse in a stenosis": run_pulse,
    "Carreau pipe": run_carreau_pipe,
    "diffuse pipe": run_diffuse_pipe,
    "pipe by the reference scheme": run_reference_pulse,
    "stenosis with levels": lambda bench: run_stenosis(bench, "levels", 60, {"quality": "draft"}),
    "turbulent pipe": lambda bench: run_turbulent_pipe(bench, 5300, {"voxels_across": 10}),
    "jet that breaks down": lambda bench: run_stenosis(bench, "jet", 60, uniform_grid(16), 15 * FLOW),
}
# The cases in which a constant acts most, by the first pattern that its name matches.
CASES_BY_CONSTANT = {
    "diffuse_pressure|diffuse_marching|wall_force": ["diffuse pipe"],
    "inflow_band|tangential": ["Carreau pipe", "diffuse pipe"],
    "momentum_tol|pressure_tol|^courant|cycle|waveform|growth|coupling|renewal|starting_steps|mass_ghost": [
        "pulse in a stenosis"
    ],
    "reference": ["pipe by the reference scheme"],
    "averaging|stalled|discarded|sigma|eddy": ["jet that breaks down"],
    "matching": ["turbulent pipe"],
    "fictitious": ["stenosis with levels"],
    "march|anderson|steady|watched|starting": ["real carotid"],
    "": ["steady stenosis", "real carotid"],
}


def cases_for(factors: str) -> list[str]:
    return next(names for pattern, names in CASES_BY_CONSTANT.items() if re.search(pattern, factors))


def headline_numbers(bench: Bench, every_case: bool, factors: str) -> Numbers:
    os.environ["VIBFLOW_SCHEME"] = factors
    numbers = {}
    with tempfile.TemporaryDirectory() as folder, redirect_stdout(None):
        for name in CASES if every_case or not factors else cases_for(factors):
            try:
                run = CASES[name](replace(bench, folder=Path(folder)))
            except MissingData:
                continue
            numbers[f"mean WSS, {name}"] = run.summary["wall"]["mean_wss_pa"]
            numbers[f"peak WSS, {name}"] = run.summary["wall"]["peak_wss_pa"]
            for outlet, entry in run.openings.items():
                if entry["role"] == "outlet":
                    numbers[f"flow through {outlet}, {name}"] = entry["flow_ml_s"]
                    numbers[f"drop to {outlet}, {name}"] = entry["pressure_drop_pa"]
    return numbers


def largest_move(numbers: Numbers, usual: Numbers) -> tuple[float, str]:
    return max((100 * abs(numbers[name] / usual[name] - 1), name) for name in numbers) if numbers else (0, "")


def main() -> int:
    constants = re.findall(r"^  double (\w+) =", (ROOT / "core/flow/step/scheme.hpp").read_text(), re.M)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("constants", nargs="*", default=constants, help="if none, all")
    parser.add_argument("--program", type=Path, default=ROOT / "build/release/bin/vibflow-cli")
    parser.add_argument("--jobs", type=int, default=len(os.sched_getaffinity(0)))
    parser.add_argument("--every-case", action="store_true", help="not only those where a constant acts most")
    options = parser.parse_args()
    bench = Bench(options.program, Path(), coarse=False, walls=[], orientations=1, threads=1)
    changes = [f"{name}*{factor}" for name in options.constants for factor in (0.5, 2)]
    worst = 0.0
    with ProcessPoolExecutor(options.jobs) as pool:
        results = pool.map(partial(headline_numbers, bench, options.every_case), ["", *changes])
        usual = next(results)
        print("| Constant | Largest move | In |\n|---|---|---|")
        for change, numbers in zip(changes, results):
            move, where = largest_move(numbers, usual)
            print(f"| {change} | {move:.2f}% | {where if move else 'nothing'} |", flush=True)
            worst = max(worst, move)
    return 1 if worst > LIMIT_PERCENT else 0


if __name__ == "__main__":
    sys.exit(main())
