#!/usr/bin/python3
"""Computes the pulsatile carotid's reference WSS with OpenFOAM, in about 16 minutes."""

import argparse
from pathlib import Path

import numpy as np

import peer
from peer_case import INSTANTS, PULSATILE_REFERENCE, choose_vessel
from peer_runs import run_openfoam

# With 0.125 mm and 200 steps, OpenFOAM diverges at an outlet.
CELL_MM = 0.14
STEPS = 300


def write_reference(work: Path, options: argparse.Namespace) -> None:
    vessel = choose_vessel(options.program, work)
    if not vessel.reference:
        raise SystemExit(
            "The real carotid is missing. Set VIBFLOW_DATA_DIR to the folder of the public data."
        )
    options.cell_mm, options.openfoam_steps = CELL_MM, STEPS
    outcome, _ = run_openfoam(work / "openfoam_reference", vessel, options)
    names = ["tawss_pa", *(f"wss_{tenth + 1}_pa" for tenth in range(INSTANTS))]
    header = (
        f"# By peer_reference.py: OpenFOAM v1912, {outcome.grid}, {STEPS} steps.\n"
        "# A row for each of reference/carotid_steady/wall_wss.csv; WSS after each tenth of the cycle.\n"
        + ",".join(names)
    )
    np.savetxt(
        PULSATILE_REFERENCE,
        np.vstack([outcome.fields.wss, outcome.fields.instants]).T,
        "%.3g",
        ",",
        header=header,
        comments="",
    )


if __name__ == "__main__":
    peer.main(__doc__, ["pulsatile"], write_reference)
