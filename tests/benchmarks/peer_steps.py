#!/usr/bin/python3
"""How long a time step OpenFOAM and vibflow can take: peer.py's pulsatile case at several, against the
reference, or without one against the same program's shortest."""

import argparse
from pathlib import Path

import peer
from peer_case import choose_vessel, differences, reference_fields
from peer_runs import run_openfoam, run_vibflow

TRIALS = {"OpenFOAM": (200, 100, 50, 40), "vibflow": (5, 10, 20, peer.COURANT)}


def compare(work: Path, options: argparse.Namespace) -> None:
    vessel = choose_vessel(options.program, work)
    print(
        "| Program | Steps or Courant limit | Grid | CPU s | TAWSS, L2 | WSS at ten instants, L2 |\n"
        + "|---" * 6
        + "|"
    )
    for program, settings in TRIALS.items():
        truth = reference_fields(vessel, steady=False)
        for setting in settings:
            options.openfoam_steps = options.courant = setting
            if program == "OpenFOAM":
                outcome, probes = run_openfoam(work / "openfoam", vessel, options)
            else:
                outcome = run_vibflow(work / "vibflow", vessel, probes, options)
            truth = truth or outcome.fields
            errors = differences(outcome.fields, truth, probes)
            print(
                f"| {program} | {setting} | {outcome.grid} | {outcome.cost.cpu_s:.1f} "
                f"| {errors['TAWSS']:.2%} | {errors['WSS at ten instants']:.1%} |",
                flush=True,
            )


if __name__ == "__main__":
    peer.main(__doc__, ["pulsatile"], compare)
