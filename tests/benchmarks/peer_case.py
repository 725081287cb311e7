"""What OpenFOAM and vibflow are compared on: the vessel, the places, and the reference there."""

import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np

TESTS = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(TESTS))

from openfoam.folder import Array  # noqa: E402
from openfoam.mesh import Mesh  # noqa: E402
from openfoam.snappy import BIFURCATION_OPENINGS, Openings  # noqa: E402

STEADY_FLOW = 6
INSTANTS = 10
PULSATILE_REFERENCE = TESTS / "benchmarks/carotid_pulsatile_wss.csv"


@dataclass
class Vessel:
    surface: Path
    openings: Openings
    waveform: Array  # Rows of seconds and mL/s.
    reference: Path | None


@dataclass
class Probes:
    """Where the programs are compared."""

    lumen: Array
    wall: Array
    wall_areas: Array


@dataclass
class Fields:
    velocity: Array  # In the final state. Empty in the pulsatile reference.
    wss: Array  # Its size; the mean over the cycle if the flow pulses.
    instants: Array  # That size at the end of each tenth of the cycle. Empty if the flow is steady.


def table(file: Path) -> Array:
    rows = [line for line in file.read_text().splitlines() if not line.startswith("#")]
    return np.loadtxt(rows[1:], delimiter=",")


def choose_vessel(program: Path, work: Path) -> Vessel:
    data = Path(os.environ.get("VIBFLOW_DATA_DIR", work)).resolve()
    carotid = data / "vessels/carotid_bifurcation_capped_mm.stl"
    if carotid.exists():
        openings = {"inlet": (1.6, 5.8, -30.9), "ICA": (-2.8, -0.5, 21.8), "ECA": (9.1, 0.9, 18.6)}
        waveform = np.loadtxt(data / "waveforms/carotid_boileau2015_inlet.dat") * (1, 1e6)
        return Vessel(carotid, openings, waveform, data / "reference/carotid_steady")
    surface = work / "example/bifurcation.stl"
    if not surface.exists():
        subprocess.run([program, "example", "bifurcation", "-o", surface.parent], check=True)
    waveform = table(TESTS / "validation/body_fitted/bifurcation_inflow.csv")
    return Vessel(surface, BIFURCATION_OPENINGS, waveform, None)


def choose_probes(vessel: Vessel, mesh: Mesh) -> Probes:
    if vessel.reference:
        lumen, wall = table(vessel.reference / "probes.csv"), table(vessel.reference / "wall_wss.csv")
        return Probes(lumen[:, :3], wall[:, :3], wall[:, 3])
    random = np.random.default_rng(1)
    cells = random.choice(len(mesh.cell_volumes), 1500, p=mesh.cell_volumes / mesh.cell_volumes.sum())
    faces = random.integers(mesh.patches["wall"].start, mesh.patches["wall"].stop, 3000)
    return Probes(mesh.cell_centres[cells], mesh.face_centres[faces], mesh.face_areas[faces])


def reference_fields(vessel: Vessel, steady: bool) -> Fields | None:
    if not vessel.reference:
        return None
    if steady:
        lumen, wall = table(vessel.reference / "probes.csv"), table(vessel.reference / "wall_wss.csv")
        return Fields(lumen[:, 3:6], wall[:, 4], np.empty(0))
    columns = table(PULSATILE_REFERENCE).T
    return Fields(np.empty(0), columns[0], columns[1:])


def differences(fields: Fields, truth: Fields, probes: Probes) -> dict[str, float]:
    """Relative L2 norms, of all that both have."""

    def on_wall(values: Array, true: Array) -> float:
        return float(
            np.sqrt(np.sum((values - true) ** 2 @ probes.wall_areas) / np.sum(true**2 @ probes.wall_areas))
        )

    found = {}
    if truth.velocity.size:
        found["velocity"] = float(
            np.linalg.norm(fields.velocity - truth.velocity) / np.linalg.norm(truth.velocity)
        )
    found["TAWSS" if truth.instants.size else "WSS"] = on_wall(fields.wss, truth.wss)
    if truth.instants.size:
        found["WSS at ten instants"] = on_wall(fields.instants, truth.instants)
    return found
