#!/usr/bin/python3
"""Runs OpenFOAM and vibflow in turn on one core, from an STL file to a result, and compares cost and error.

The vessel is the real carotid in VIBFLOW_DATA_DIR, or the built-in bifurcation where that is absent.
Blood enters with a parabolic profile and leaves at 0 Pa: 6 mL/s, or one cycle of a pulse.
"""

import argparse
import hashlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import reference
from vtkmodules.vtkCommonDataModel import vtkGenericCell, vtkStaticCellLocator
from vtkmodules.vtkIOXML import vtkXMLPolyDataReader

TESTS = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(TESTS))

from openfoam import solver  # noqa: E402
from openfoam.folder import Array, Cost, measured  # noqa: E402
from openfoam.mesh import Mesh, nearest  # noqa: E402
from openfoam.snappy import BIFURCATION_OPENINGS, Openings, mesh_vessel  # noqa: E402

STEADY_FLOW = 6
MOST_FRAMES = 50
# With two correctors, this keeps mean TAWSS within 1% and its map within 2% (L2) of those of 400 steps.
# Half as many steps still pass on the mean, but are 6% off in the map.
OPENFOAM_STEPS = 50
# The fewest that meet the same rule, as peer_steps.py shows.
VIBFLOW_STEPS = 160
# Neither vessel's blood comes near this speed, in mm/s.
DIVERGED_SPEED = 10_000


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
    """Velocity in the final state, and the size of WSS: its mean over the cycle if the flow pulses."""
    velocity: Array
    wss: Array


@dataclass
class Outcome:
    grid: str
    cost: Cost
    phases: dict[str, float]
    mean_wss: float
    fields: Fields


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


def run_openfoam(folder: Path, vessel: Vessel, options: argparse.Namespace) -> dict[str, Cost]:
    """The cost of each phase. Only OpenFOAM's programs count, not the Python that writes their input."""
    pulsatile = options.mode == "pulsatile"
    settings = {"surface": hashlib.sha256(vessel.surface.read_bytes()).hexdigest(),
                "cell_mm": options.cell_mm,
                "stepping": [options.openfoam_steps, options.correctors] if pulsatile else None}
    record = folder / "cost.json"
    if options.reuse_openfoam:
        kept = json.loads(record.read_text()) if record.exists() else {}
        if kept.get("settings") != settings:
            raise SystemExit(f"{folder} holds no finished run with these settings. Omit --reuse-openfoam.")
        return {name: Cost(**cost) for name, cost in kept["costs"].items()}
    record.unlink(missing_ok=True)
    costs = {"mesh": mesh_vessel(folder, vessel.surface, vessel.openings, options.cell_mm)}
    mesh = Mesh(folder)
    profile = solver.inlet_profile(mesh, parabolic=True)
    if pulsatile:
        costs["solve"] = solver.solve_pulsatile(
            folder, mesh, profile, vessel.waveform, cycles=1, steps=options.openfoam_steps,
            frames=min(options.openfoam_steps, MOST_FRAMES), correctors=options.correctors)
    else:
        costs["solve"] = solver.solve_steady(folder, mesh, STEADY_FLOW * profile, 3e-3)
    record.write_text(json.dumps({"settings": settings, "costs": {k: asdict(v) for k, v in costs.items()}}))
    return costs


def probes_in(mesh: Mesh) -> Probes:
    random = np.random.default_rng(1)
    cells = random.choice(len(mesh.cell_volumes), 1500, p=mesh.cell_volumes / mesh.cell_volumes.sum())
    faces = random.integers(mesh.patches["wall"].start, mesh.patches["wall"].stop, 3000)
    return Probes(mesh.cell_centres[cells], mesh.face_centres[faces], mesh.face_areas[faces])


def read_openfoam(folder: Path, mesh: Mesh, costs: dict[str, Cost], probes: Probes, frames: int) -> Outcome:
    velocities = solver.last_velocities(folder, frames)
    if not np.abs(velocities).max() < DIVERGED_SPEED:
        raise SystemExit(f"OpenFOAM diverged; see {folder}. Raise --openfoam-steps or --correctors.")
    wss = solver.VISCOSITY * np.mean([mesh.wall_shear_rate(velocity) for velocity in velocities], axis=0)
    wall = mesh.patches["wall"]
    fields = Fields(mesh.sample(velocities[-1:], probes.lumen)[0] / 1000,
                    wss[nearest(probes.wall, mesh.face_centres[wall])])
    return Outcome(f"{len(mesh.cell_volumes):,} cells", sum(costs.values(), Cost()),
                   {name: cost.cpu_s for name, cost in costs.items()},
                   float(np.average(wss, weights=mesh.face_areas[wall])), fields)


def wall_values(file: Path, name: str, points: Array) -> Array:
    """The size of a point array at the nearest places on a VTP surface."""
    reader = vtkXMLPolyDataReader()
    reader.SetFileName(str(file))
    reader.Update()
    wall = reader.GetOutput()
    values = vtk_to_numpy(wall.GetPointData().GetArray(name)).reshape(wall.GetNumberOfPoints(), -1)
    locator = vtkStaticCellLocator()
    locator.SetDataSet(wall)
    locator.BuildLocator()
    sizes = []
    for point in points:
        place, index, weights = [0.0] * 3, reference(0), [0.0] * 3
        locator.FindClosestPoint(point, place, vtkGenericCell(), index, reference(0), reference(0.0))
        triangle = wall.GetCell(int(index))
        triangle.EvaluatePosition(place, [0.0] * 3, reference(0), [0.0] * 3, reference(0.0), weights)
        sizes.append(np.linalg.norm(weights @ values[[triangle.GetPointId(i) for i in range(3)]]))
    return np.array(sizes)


def vibflow_case(vessel: Vessel, options: argparse.Namespace) -> dict[str, Any]:
    pulsatile = options.mode == "pulsatile"
    inlet = {"role": "inlet", "type": "flow", "profile": "parabolic",
             "flow_ml_s": {"points": vessel.waveform.tolist()} if pulsatile else STEADY_FLOW}
    outlet = {"role": "outlet", "type": "pressure", "pressure_pa": 0}
    time = {"mode": options.mode, **({"cycles": 1} if pulsatile else {})}
    if pulsatile and options.vibflow_steps:
        time["step_s"] = vessel.waveform[-1, 0] / options.vibflow_steps
    return {"format": 1, "surface": {"file": str(vessel.surface), "unit": "mm"},
            "blood": {"density_kg_m3": solver.DENSITY, "viscosity_pa_s": solver.VISCOSITY},
            "grid": {"voxel_mm": options.voxel_mm}, "time": time,
            "openings": [{"name": name, "near_mm": centre, **(inlet if name == "inlet" else outlet)}
                         for name, centre in vessel.openings.items()]}


def run_vibflow(folder: Path, vessel: Vessel, probes: Probes, options: argparse.Namespace) -> Outcome:
    folder.mkdir(exist_ok=True)
    case, run, points, values = (folder / name for name in ("case.json", "run", "points.csv", "values.csv"))
    case.write_text(json.dumps(vibflow_case(vessel, options)))
    cost = measured([options.program, "run", case, "-o", run, "--threads", "1", "--overwrite"],
                    folder / "log.run")
    summary = json.loads((run / "summary.json").read_text())
    if options.mode == "steady" and summary["status"] != "converged":
        raise SystemExit(f"vibflow did not converge; see {run}")
    np.savetxt(points, probes.lumen, delimiter=",", header="x_mm,y_mm,z_mm", comments="")
    measured([options.program, "sample", run, "--at", points, "-o", values], folder / "log.sample")
    if options.mode == "steady":
        last = ElementTree.parse(run / "wall.pvd").findall(".//DataSet")[-1]
        wss = wall_values(run / last.attrib["file"], "wss", probes.wall)
    else:
        wss = wall_values(run / "wall_indices.vtp", "tawss", probes.wall)
    phases = {name: time for name, time in summary["timing_s"].items() if not name.endswith("_iterations")}
    return Outcome(f"{summary['grid']['nodes']:,} nodes, {summary['steps']} steps", cost, phases,
                   summary["wall"]["mean_wss_pa"], Fields(table(values)[:, 3:6], wss))


def differences(fields: Fields, truth: Fields, probes: Probes) -> tuple[float, float]:
    """Relative L2 norms, of velocity and of WSS."""
    areas = probes.wall_areas
    return (float(np.linalg.norm(fields.velocity - truth.velocity) / np.linalg.norm(truth.velocity)),
            float(np.sqrt(areas @ (fields.wss - truth.wss)**2 / (areas @ truth.wss**2))))


def report(peer: Outcome, ours: Outcome, probes: Probes, truth: Fields | None, stress: str) -> None:
    def row(name: str, theirs: float, own: float, form: str) -> None:
        print(f"| {name} | {theirs:{form}} | {own:{form}} | {theirs / own:.3g} |")

    print("| | OpenFOAM | vibflow | OpenFOAM / vibflow |\n|---|---|---|---|")
    print(f"| Grid | {peer.grid} | {ours.grid} | |")
    row("CPU time, s", peer.cost.cpu_s, ours.cost.cpu_s, ".1f")
    row("Wall time, s", peer.cost.wall_s, ours.cost.wall_s, ".1f")
    row("Peak memory, MB", peer.cost.memory_mb, ours.cost.memory_mb, ".0f")
    row(f"Mean {stress}, Pa", peer.mean_wss, ours.mean_wss, ".3f")
    if truth:
        errors = [differences(outcome.fields, truth, probes) for outcome in (peer, ours)]
        for name, theirs, own in zip(("velocity", stress), *errors):
            row(f"L2 error of {name}", theirs, own, ".2%")
    velocity, wss = differences(ours.fields, peer.fields, probes)
    print(f"\nThe two differ by {velocity:.2%} in final velocity and {wss:.2%} in {stress} (L2).")
    for name, outcome in (("OpenFOAM, CPU", peer), ("vibflow, wall", ours)):
        phases = ", ".join(f"{phase} {time:.2f}" for phase, time in outcome.phases.items())
        print(f"{name} s by phase: {phases}")


def compare(work: Path, options: argparse.Namespace) -> None:
    vessel = choose_vessel(options.program, work)
    steady = options.mode == "steady"
    folder = work / f"openfoam_{options.mode}"
    costs = run_openfoam(folder, vessel, options)
    mesh = Mesh(folder)
    if vessel.reference:
        lumen, wall = table(vessel.reference / "probes.csv"), table(vessel.reference / "wall_wss.csv")
        probes = Probes(lumen[:, :3], wall[:, :3], wall[:, 3])
        truth = Fields(lumen[:, 3:6], wall[:, 4]) if steady else None
    else:
        probes, truth = probes_in(mesh), None
    frames = 1 if steady else min(options.openfoam_steps, MOST_FRAMES)
    peer = read_openfoam(folder, mesh, costs, probes, frames)
    ours = run_vibflow(work / f"vibflow_{options.mode}", vessel, probes, options)
    print(f"{vessel.surface.name}, {options.mode}; cells of {options.cell_mm} mm, voxels of "
          f"{options.voxel_mm} mm.", "OpenFOAM was timed earlier.\n" if options.reuse_openfoam else "\n")
    report(peer, ours, probes, truth, "WSS" if steady else "TAWSS")


def parse_options(description: str, modes: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description,
                                     formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    parser.add_argument("mode", choices=modes, nargs="?", default=modes[0])
    parser.add_argument("--program", type=lambda name: Path(name).resolve(), help="vibflow's command line",
                        default=TESTS.parent / "build/release/bin/vibflow-cli")
    parser.add_argument("--voxel-mm", type=float, default=0.27, help="vibflow's voxel size")
    parser.add_argument("--vibflow-steps", type=int, default=VIBFLOW_STEPS, help="in a cycle; 0: automatic")
    parser.add_argument("--cell-mm", type=float, default=0.28, help="OpenFOAM's cell size")
    parser.add_argument("--openfoam-steps", type=int, default=OPENFOAM_STEPS, help="steps in a cycle")
    parser.add_argument("--correctors", type=int, default=2, help="pimpleFoam's outer correctors")
    parser.add_argument("--core", type=int, default=max(os.sched_getaffinity(0)), help="the core to run on")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="work there, and keep the results")
    parser.add_argument("--reuse-openfoam", action="store_true", help="take its result and times from FOLDER")
    options = parser.parse_args()
    if options.reuse_openfoam and not options.keep:
        parser.error("--reuse-openfoam needs --keep")
    if options.openfoam_steps <= 0 or options.openfoam_steps % min(options.openfoam_steps, MOST_FRAMES) != 0:
        parser.error(f"--openfoam-steps must be from 1 to {MOST_FRAMES}, or a multiple of {MOST_FRAMES}")
    if not options.program.is_file():
        parser.error(f"{options.program} is missing; run packaging/build.sh")
    if not shutil.which("snappyHexMesh"):
        parser.error("OpenFOAM is missing; install Debian's package openfoam")
    return options


def main() -> None:
    options = parse_options(__doc__, ["steady", "pulsatile"])
    os.sched_setaffinity(0, {options.core})
    if options.keep:
        compare(options.keep.resolve(), options)
        return
    with tempfile.TemporaryDirectory() as work:
        compare(Path(work), options)


if __name__ == "__main__":
    main()
