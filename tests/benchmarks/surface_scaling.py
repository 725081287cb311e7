#!/usr/bin/python3
"""Measures `vibflow-cli inspect` on a winding vessel with rounded ends, at growing triangle counts."""

import argparse
import json
import multiprocessing
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
FACET = "facet normal 0 0 0\nouter loop\n" + 3 * "vertex %e %e %e\n" + "endloop\nendfacet"


def write_vessel(file: Path, triangles: int, text: bool) -> None:
    sides = round((triangles / 16) ** 0.5)
    arc = np.linspace(-3, 150 + 3, triangles // (2 * sides) + 1)[:, None]
    radius = np.sqrt(np.maximum(0, 9 - (arc - np.clip(arc, 0, 150)) ** 2))
    angle = 2 * np.pi * np.arange(sides) / sides
    x, y = radius * np.cos(angle) + 8 * np.sin(arc / 20), radius * np.sin(angle) + 8 * np.cos(arc / 30)
    points = np.stack([x, y, arc + 0 * angle], axis=-1)
    beside = np.roll(points, -1, axis=1)
    halves = [(points[:-1], beside[:-1], beside[1:]), (points[:-1], beside[1:], points[1:])]
    facets = np.stack([np.concatenate(half, axis=-1) for half in halves], axis=2).reshape(-1, 9)
    if text:
        np.savetxt(file, facets, fmt=FACET, header="solid vessel", footer="endsolid", comments="")
        return
    records = np.zeros(len(facets), dtype=[("normal", "<f4", 3), ("corners", "<f4", 9), ("colour", "<u2")])
    records["corners"] = facets
    file.write_bytes(bytes(80) + len(facets).to_bytes(4, "little") + records.tobytes())


def measure(program: Path, file: Path) -> str:
    command = [str(program), "inspect", str(file), "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        assert process.stdout
        found = json.load(process.stdout)
        usage = os.wait4(process.pid, 0)[2]
    if len(found["openings"]) != 2:
        sys.exit(f"Expected two openings, not {len(found['openings'])}.")
    return f"{found['triangles']:,} | {usage.ru_utime + usage.ru_stime:.2f} | {usage.ru_maxrss / 1024:.0f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("triangles", type=int, nargs="*", default=[100_000, 1_000_000])
    parser.add_argument("--program", type=Path, default=ROOT / "build/release/bin/vibflow-cli")
    arguments = parser.parse_args()
    print("| STL | Triangles | CPU s | Peak MB |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for form in ("binary", "ASCII"):
            for triangles in arguments.triangles:
                file = Path(folder) / "vessel.stl"
                # A child inherits its parent's peak memory, so another process makes the arrays.
                writer = multiprocessing.Process(target=write_vessel, args=(file, triangles, form == "ASCII"))
                writer.start()
                writer.join()
                print(f"| {form} | {measure(arguments.program, file)} |", flush=True)


if __name__ == "__main__":
    main()
