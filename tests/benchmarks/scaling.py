#!/usr/bin/python3
"""Time and memory per node on ever finer grids, on one core and on two."""

import argparse
import json
import os
import subprocess
import tempfile
from pathlib import Path
from typing import Any

SOLVING = ("momentum_assembly", "momentum_solve", "pressure", "correction")
# Shared memory and loopback only.
MPIRUN = [
    "mpirun",
    "--mca",
    "oob_tcp_if_include",
    "lo",
    "--mca",
    "plm",
    "isolated",
    "--mca",
    "btl",
    "self,vader",
    *(["--allow-run-as-root"] if os.geteuid() == 0 else []),
]


def measure(program: Path, folder: Path, grid: dict[str, Any], steps: int, threads: int, ranks: int) -> str:
    case = json.loads((folder / "case.json").read_text())
    case["grid"], case["time"] = grid, {"mode": "steady", "max_steps": steps}
    (folder / "scaled.json").write_text(json.dumps(case))
    command = [str(program), "run", "scaled.json", "-o", "run", "--overwrite", "--threads", str(threads)]
    launcher = [*MPIRUN, "-n", str(ranks)] if ranks > 1 else []
    process = subprocess.Popen(
        launcher + command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        raise SystemExit(f"{command} failed.")
    summary = json.loads((folder / "run/summary.json").read_text())
    nodes, timing = summary["grid"]["nodes"], summary["timing_s"]
    # One more step than is counted fits the start to the openings.
    step = sum(timing[phase] for phase in SOLVING) / (summary["steps"] + 1)
    return (
        f"| {grid['wall']} | {nodes:,} | {ranks} x {threads} | {timing['voxelize']:.1f} "
        f"| {1e6 * step / nodes:.2f} "
        f"| {usage.ru_maxrss / 1e3:.0f} | {usage.ru_maxrss / nodes:.2f} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--program", type=Path, default=Path(__file__).parents[2] / "build/release/bin/vibflow-cli"
    )
    program = parser.parse_args().program.resolve()
    runs = [
        ("sharp", 0.37, 30, 1, 1),
        ("sharp", 0.25, 30, 1, 1),
        ("sharp", 0.25, 30, 2, 1),
        ("sharp", 0.25, 30, 1, 2),
        ("sharp", 0.127, 8, 1, 1),
        ("diffuse", 0.118, 2, 1, 1),
    ]
    print(
        "| Wall | Nodes | Ranks x threads | Envelope, s | µs per step and node "
        "| Peak MB of a rank | kB per node "
        "|\n" + "|---" * 7 + "|"
    )
    with tempfile.TemporaryDirectory() as name:
        subprocess.run([program, "example", "bend", "-o", name], check=True, capture_output=True)
        for wall, voxel, steps, threads, ranks in runs:
            print(
                measure(program, Path(name), {"wall": wall, "voxel_mm": voxel}, steps, threads, ranks),
                flush=True,
            )


if __name__ == "__main__":
    main()
