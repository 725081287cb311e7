#!/usr/bin/python3
"""Time and memory per node on ever finer grids, on one core and on two."""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

TESTS = Path(__file__).resolve().parents[1]
sys.path[:0] = [str(TESTS), str(TESTS / "cli")]

from mpirun import mpirun  # noqa: E402
from openfoam.folder import Cost, measured  # noqa: E402

SOLVING = ("momentum_assembly", "momentum_solve", "immersed_wall", "pressure", "correction")
COLUMNS = (
    "Wall",
    "Run",
    "Nodes",
    "Ranks × threads",
    "Envelope, s",
    "µs per step and node",
    "Iterations: momentum, pressure",
    "Ghost nodes",
    "Whole run, s",
    "Speed-up",
    "Peak MB of a rank",
    "kB per node",
)


@dataclass(frozen=True)
class Trial:
    wall: str
    voxel_mm: float
    steps: int  # 0: for two cycles.
    ranks: int = 1
    threads: int = 1
    pulsatile: bool = False
    twice: bool = False  # With a copy of itself on another core, to show what the machine's cores share.

    def on_one_core(self) -> "Trial":
        return replace(self, ranks=1, threads=1, twice=False)


RANKS_AND_THREADS = ((1, 1), (1, 2), (2, 1))
TRIALS = [
    Trial("sharp", 0.37, 40),
    *(Trial("sharp", 0.2, 60, *cores) for cores in RANKS_AND_THREADS),
    *(Trial("sharp", 0.3, 0, *cores, pulsatile=True) for cores in RANKS_AND_THREADS),
    Trial("sharp", 0.3, 0, pulsatile=True, twice=True),
    *(Trial("sharp", 0.127, 40, *cores) for cores in RANKS_AND_THREADS),
    Trial("sharp", 0.127, 10, threads=2, pulsatile=True),
    Trial("sharp", 0.108, 5, threads=2),
    Trial("diffuse", 0.118, 5, threads=2),
]


def measure(program: Path, folder: Path, trial: Trial) -> list[str]:
    case = json.loads((folder / "case.json").read_text())
    case["grid"] = {"wall": trial.wall, "voxel_mm": trial.voxel_mm}
    case["time"] = {"mode": "steady", "max_steps": trial.steps}
    if trial.pulsatile:
        inlet = next(opening for opening in case["openings"] if opening["role"] == "inlet")
        inlet["flow_ml_s"] = {"generic": "carotid", "mean": inlet["flow_ml_s"]}
        # A few short steps are enough to fill the memory.
        brief = {"period_s": 0.002 * trial.steps, "step_s": 0.002, "frames_per_cycle": 2}
        case["time"] = {"mode": "pulsatile", "cycles": 2, **(brief if trial.steps else {"period_s": 0.9})}
    (folder / "scaled.json").write_text(json.dumps(case))
    allowed = sorted(os.sched_getaffinity(0))

    def run(name: str, cores: list[int]) -> Cost:
        pinned = ["taskset", "--cpu-list", ",".join(map(str, cores))]
        words = ["run", "scaled.json", "-o", name, "--overwrite", "--threads", str(trial.threads)]
        launcher = mpirun(trial.ranks) if trial.ranks > 1 else pinned
        return measured([*launcher, str(program), *words], folder / f"{name}.log")

    with ThreadPoolExecutor() as pool:
        copy = pool.submit(run, "copy", allowed[-1:]) if trial.twice else None
        cost = run("run", allowed[:trial.threads])
        if copy:
            copy.result()
    summary = json.loads((folder / "run/summary.json").read_text())
    log = (folder / "run/run.log").read_text()
    nodes, timing = summary["grid"]["nodes"], summary["timing_s"]
    # Steps that are not counted fit the start to the openings.
    step = sum(timing.get(phase, 0) for phase in SOLVING) / (summary["steps"] + (8 if trial.pulsatile else 1))
    return [
        trial.wall,
        f"{summary['mode']}, {summary['steps']} steps",
        f"{nodes:,}",
        f"{trial.ranks} × {trial.threads}{', twice at once' if trial.twice else ''}",
        f"{timing['voxelize']:.1f}",
        f"{1e6 * step / nodes:.2f}",
        ", ".join(re.findall(r"took (\S+) momentum and (\S+) pressure", log)[0]),
        "".join(f"{int(count):,}" for count in re.findall(r"(\d+) ghost nodes", log)),
        f"{cost.wall_s:.1f}",
        "",
        f"{cost.memory_mb:.0f}",
        f"{cost.memory_mb * 2**20 / 1000 / nodes:.2f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=TESTS.parent / "build/release/bin/vibflow-cli")
    parser.add_argument("--rounds", type=int, default=2, help="runs of each trial; the fastest counts")
    parser.add_argument("--only-cores", action="store_true", help="only the trials that compare cores")
    options = parser.parse_args()
    trials = [t for t in TRIALS if not options.only_cores or replace(t.on_one_core(), ranks=2) in TRIALS]
    program = options.program.resolve()
    seconds = COLUMNS.index("Whole run, s")
    fastest: dict[Trial, list[str]] = {}
    with tempfile.TemporaryDirectory() as name:
        subprocess.run([program, "example", "bend", "-o", name], check=True, capture_output=True)
        # In rounds, so that a busy spell of the machine does not fall on all of a trial's runs.
        for trial in trials * options.rounds:
            row = measure(program, Path(name), trial)
            print(*row, file=sys.stderr, flush=True)
            fastest[trial] = min(row, fastest.get(trial, row), key=lambda cells: float(cells[seconds]))
    print(f"| {' | '.join(COLUMNS)} |\n{'|---' * len(COLUMNS)}|")
    for trial, row in fastest.items():
        alone = fastest.get(trial.on_one_core(), row)
        if alone is not row:
            runs = 2 if trial.twice else 1
            row[COLUMNS.index("Speed-up")] = f"{runs * float(alone[seconds]) / float(row[seconds]):.2f}"
        print(f"| {' | '.join(row)} |")


if __name__ == "__main__":
    main()
