"""Meshes a vessel with snappyHexMesh and three prism layers."""

from pathlib import Path
from typing import Mapping, Sequence

import numpy as np

from .folder import Array, Cost, remove_states, run, spelt, write
from .mesh import nearest
from .solver import write_controls

Openings = Mapping[str, Sequence[float]]
BIFURCATION_OPENINGS: Openings = {"inlet": (0, 0, 0), "ICA": (-9, 0, 58), "ECA": (9, 0, 54)}

# With stricter limits the layers collapse at the apex of a bifurcation, where WSS is highest.
QUALITY = {"maxNonOrtho": 70, "maxBoundarySkewness": 20, "maxInternalSkewness": 4, "maxConcave": 80,
           "minVol": 1e-13, "minTetQuality": -1e30, "minArea": -1, "minTwist": 0.02, "minDeterminant": 0.001,
           "minFaceWeight": 0.02, "minVolRatio": 0.01, "minTriangleTwist": -1, "nSmoothScale": 4,
           "errorReduction": 0.75}
SNAPPING = {"nSmoothPatch": 3, "tolerance": 2, "nSolveIter": 30, "nRelaxIter": 5, "nFeatureSnapIter": 5,
            "implicitFeatureSnap": True, "explicitFeatureSnap": False, "multiRegionFeatureSnap": True}
LAYERS = {"relativeSizes": True, "layers": {"wall": {"nSurfaceLayers": 3}}, "expansionRatio": 1.2,
          "finalLayerThickness": 0.3, "minThickness": 0.05, "nGrow": 0, "featureAngle": 180,
          "slipFeatureAngle": 30, "nRelaxIter": 5, "nSmoothSurfaceNormals": 1, "nSmoothNormals": 3,
          "nSmoothThickness": 2, "maxFaceThicknessRatio": 0.5, "maxThicknessToMedialRatio": 0.6,
          "minMedialAxisAngle": 90, "nBufferCellsNoExtrude": 0, "nLayerIter": 50}


def read_triangles(file: Path) -> Array:
    """The corners (triangle, corner, axis) in an STL file."""
    data = file.read_bytes()
    if len(data) == 84 + 50 * int.from_bytes(data[80:84], "little"):
        return np.frombuffer(data, [("vectors", "<f4", (4, 3)), ("colour", "<u2")], offset=84)[
            "vectors"][:, 1:].astype(float)
    rows = [line.split()[1:] for line in data.decode().splitlines() if line.lstrip().startswith("vertex")]
    return np.array(rows, dtype=float).reshape(-1, 3, 3)


def _patches(triangles: Array, openings: Openings) -> dict[str, Array]:
    """The wall and a cap for each opening, which is either an open end or a flat part of the surface."""
    points, corners = np.unique(triangles.reshape(-1, 3), axis=0, return_inverse=True)
    edges = {(t[i], t[i - 1]) for t in corners.reshape(-1, 3).tolist() for i in range(3)}
    rims = points[np.array([edge for edge in edges if edge[::-1] not in edges], dtype=int).reshape(-1, 2)]
    centres = np.array(list(openings.values()), dtype=float)
    patches = {}
    is_wall = np.ones(len(triangles), dtype=bool)
    for index, name in enumerate(openings):
        if len(rims) > 0:
            rim = rims[nearest(rims[:, 0], centres) == index]
            patches[name] = np.concatenate([rim, np.tile(rim.mean(axis=(0, 1)), (len(rim), 1, 1))], axis=1)
            continue
        middles = triangles.mean(axis=1)
        seed = triangles[nearest(centres, middles)[index]]
        normal = np.cross(seed[1] - seed[0], seed[2] - seed[0])
        in_plane = np.abs((triangles - seed[0]) @ normal).max(axis=1) < 0.005 * np.linalg.norm(normal)
        is_cap = in_plane & (nearest(middles, centres) == index)
        patches[name] = triangles[is_cap]
        is_wall &= ~is_cap
    return {"wall": triangles[is_wall], **patches}


def _write_surface(file: Path, patches: Mapping[str, Array]) -> None:
    facet = "facet normal 0 0 0\nouter loop\n" + 3 * "vertex %.9g %.9g %.9g\n" + "endloop\nendfacet"
    file.parent.mkdir(parents=True, exist_ok=True)
    with file.open("w") as output:
        for name, triangles in patches.items():
            np.savetxt(output, triangles.reshape(-1, 9), fmt=facet, header=f"solid {name}",
                       footer=f"endsolid {name}", comments="")


def mesh_vessel(folder: Path, surface: Path, openings: Openings, cell_mm: float) -> Cost:
    """`openings` gives each one's name and rough centre; one is named "inlet"."""
    triangles = read_triangles(surface)
    patches = _patches(triangles, openings)
    _write_surface(folder / "constant/triSurface/vessel.stl", patches)
    write_controls(folder)
    remove_states(folder)

    # Refining a coarse box takes less time and memory than discarding most of a fine one.
    box_cell = 4 * cell_mm
    low = triangles.min(axis=(0, 1)) - 0.85 * box_cell
    counts = np.ceil((triangles.max(axis=(0, 1)) - low) / box_cell).astype(int) + 1
    corners = np.array([(x, y, z) for z in (0, 1) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))])
    write(folder / "system/blockMeshDict", {
        "vertices": low + corners * counts * box_cell, "boundary": [],
        "blocks": [f"hex (0 1 2 3 4 5 6 7) {spelt(counts)} simpleGrading (1 1 1)"]})

    inlet = patches["inlet"].mean(axis=(0, 1))
    along = triangles.mean(axis=(0, 1)) - inlet
    regions = {name: {"level": (2, 2), "patchInfo": {"type": "patch"}} for name in openings}
    write(folder / "system/snappyHexMeshDict", {
        "castellatedMesh": True, "snap": True, "addLayers": True, "mergeTolerance": 1e-6,
        "geometry": {"vessel.stl": {"type": "triSurfaceMesh", "name": "vessel",
                                    "regions": {name: {"name": name} for name in patches}}},
        "castellatedMeshControls": {
            "maxLocalCells": 10**8, "maxGlobalCells": 10**8, "minRefinementCells": 0,
            "nCellsBetweenLevels": 1, "features": [], "resolveFeatureAngle": 30,
            "refinementRegions": {"vessel": {"mode": "inside", "levels": [(1, 2)]}},
            "refinementSurfaces": {"vessel": {"level": (2, 2), "regions": regions}},
            "locationInMesh": inlet + 2 * along / np.linalg.norm(along), "allowFreeStandingZoneFaces": False},
        "snapControls": SNAPPING, "addLayersControls": LAYERS, "meshQualityControls": QUALITY})
    return (run(folder, "blockMesh") + run(folder, "snappyHexMesh", "-overwrite")
            + run(folder, "renumberMesh", "-overwrite"))
