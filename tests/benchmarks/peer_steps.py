#!/usr/bin/python3
"""How long a time step OpenFOAM and vibflow can take: peer.py's pulsatile case at several, against the
same program's shortest."""

import argparse
import os
import tempfile
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

import peer
from openfoam import solver
from openfoam.folder import Array
from openfoam.mesh import Mesh, nearest

STEPS = {"OpenFOAM": (400, 200, 100, 50), "vibflow": (800, 300, 160, 100)}
INSTANTS = 10


def openfoam_trial(
    work: Path, vessel: peer.Vessel, options: argparse.Namespace
) -> tuple[peer.Probes, peer.Outcome, Array]:
    folder = work / "openfoam"
    costs = peer.run_openfoam(folder, vessel, options)
    mesh = Mesh(folder)
    probes = peer.probes_in(mesh)
    faces = nearest(probes.wall, mesh.face_centres[mesh.patches["wall"]])
    stride = peer.MOST_FRAMES // INSTANTS
    velocities = solver.last_velocities(folder, peer.MOST_FRAMES)[::-stride]
    instants = [solver.VISCOSITY * mesh.wall_shear_rate(velocity)[faces] for velocity in velocities]
    return probes, peer.read_openfoam(folder, mesh, costs, probes, peer.MOST_FRAMES), np.array(instants)


def vibflow_trial(
    work: Path, vessel: peer.Vessel, probes: peer.Probes, options: argparse.Namespace
) -> tuple[peer.Outcome, Array]:
    outcome = peer.run_vibflow(work / "vibflow", vessel, probes, options)
    run = work / "vibflow/run"
    frames = ElementTree.parse(run / "wall.pvd").findall(".//DataSet")
    files = [run / frame.attrib["file"] for frame in frames[:: -(len(frames) // INSTANTS)]]
    return outcome, np.array([peer.wall_values(file, "wss", probes.wall) for file in files])


def compare(work: Path, options: argparse.Namespace) -> None:
    vessel = peer.choose_vessel(options.program, work)
    print(
        "| Program | Steps | CPU s | Mean TAWSS | TAWSS, L2 | WSS at ten instants, L2 |\n" + "|---" * 6 + "|"
    )
    for program, counts in STEPS.items():
        for steps in counts:
            options.openfoam_steps = options.vibflow_steps = steps
            if program == "OpenFOAM":
                probes, outcome, instants = openfoam_trial(work, vessel, options)
            else:
                outcome, instants = vibflow_trial(work, vessel, probes, options)
            if steps == counts[0]:
                finest, finest_instants = outcome, instants
            squares = [
                np.sum(wss**2 @ probes.wall_areas) for wss in (instants - finest_instants, finest_instants)
            ]
            print(
                f"| {program} | {steps} | {outcome.cost.cpu_s:.0f} "
                f"| {outcome.mean_wss / finest.mean_wss - 1:.1%} "
                f"| {peer.differences(outcome.fields, finest.fields, probes)[1]:.1%} "
                f"| {np.sqrt(squares[0] / squares[1]):.1%} |",
                flush=True,
            )


def main() -> None:
    options = peer.parse_options(__doc__, ["pulsatile"])
    os.sched_setaffinity(0, {options.core})
    with tempfile.TemporaryDirectory() as work:
        compare(options.keep.resolve() if options.keep else Path(work), options)


if __name__ == "__main__":
    main()
