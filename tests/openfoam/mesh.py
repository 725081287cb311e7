"""Reads an OpenFOAM mesh, and samples velocity and wall shear rate on it."""

import re
from pathlib import Path

import numpy as np

from .folder import Array, binary_list


def sums(groups: Array, vectors: Array) -> Array:
    return np.stack([np.bincount(groups, column) for column in vectors.T], axis=1)


def nearest(points: Array, candidates: Array) -> Array:
    """For each point, the index of the nearest candidate."""
    half_squares = 0.5 * (candidates**2).sum(axis=1)
    return np.array([np.argmin(half_squares - candidates @ point) for point in points])


class Mesh:
    def __init__(self, folder: Path) -> None:
        files = folder / "constant/polyMesh"
        self.owner = binary_list((files / "owner").read_bytes(), "i4")[0]
        self.neighbour = binary_list((files / "neighbour").read_bytes(), "i4")[0]
        patches = re.findall(r"(\w+)\s*\{[^{}]*nFaces\s+(\d+);\s*startFace\s+(\d+);",
                             (files / "boundary").read_text())
        self.patches = {name: slice(int(start), int(start) + int(count))
                        for name, count, start in patches if int(count) > 0}
        self._measure_faces(files)
        self._measure_cells()

    def _measure_faces(self, files: Path) -> None:
        data = (files / "faces").read_bytes()
        starts, place = binary_list(data, "i4")
        points = binary_list((files / "points").read_bytes(), "3f8")[0]
        corners = points[binary_list(data, "i4", place.stop)[0]]
        counts = np.diff(starts)
        face = np.repeat(np.arange(len(counts)), counts)
        following = np.roll(corners, -1, axis=0)
        following[starts[1:] - 1] = corners[starts[:-1]]
        middles = (sums(face, corners) / counts[:, None])[face]
        fans = 0.5 * np.cross(corners - middles, following - middles)
        sizes = np.linalg.norm(fans, axis=1, keepdims=True)
        self.face_vectors = sums(face, fans)
        self.face_areas = np.linalg.norm(self.face_vectors, axis=1)
        self.face_centres = sums(face, sizes * (corners + following + middles) / 3) / sums(face, sizes)

    def _measure_cells(self) -> None:
        cell = np.concatenate([self.owner, self.neighbour])
        bases = np.concatenate([self.face_centres, self.face_centres[:len(self.neighbour)]])
        outward = np.concatenate([self.face_vectors, -self.face_vectors[:len(self.neighbour)]])
        apexes = (sums(cell, bases) / np.bincount(cell)[:, None])[cell]
        pyramids = (outward * (bases - apexes)).sum(axis=1, keepdims=True) / 3
        volumes = sums(cell, pyramids)
        self.cell_centres = sums(cell, pyramids * (0.75 * bases + 0.25 * apexes)) / volumes
        self.cell_volumes = volumes[:, 0]

    def wall_shear_rate(self, velocity: Array) -> Array:
        """On each wall face, the tangential part of the normal gradient that the solver's wall flux uses."""
        wall = self.patches["wall"]
        normals = self.face_vectors[wall] / self.face_areas[wall, None]
        heights = ((self.face_centres[wall] - self.cell_centres[self.owner[wall]]) * normals).sum(axis=1)
        return np.linalg.norm(np.cross(velocity[self.owner[wall]], normals), axis=1) / heights

    def sample(self, velocities: Array, points: Array) -> Array:
        """Velocity (instant, point, 3) from that of the cells (instant, cell, 3).

        A quadratic is fitted to the nearest cell, two rings of its neighbours and their wall faces.
        Averaging to the mesh's points, as viewers do, would add an error as large as the solver's own.
        """
        wall, inner, cells = self.patches["wall"], len(self.neighbour), len(self.cell_centres)
        places = np.concatenate([self.cell_centres, self.face_centres[wall]])
        values = np.pad(velocities, [(0, 0), (0, len(places) - cells), (0, 0)])
        source = np.concatenate([self.owner[:inner], self.neighbour, self.owner[wall]])
        target = np.concatenate([self.neighbour, self.owner[:inner], np.arange(cells, len(places))])
        target = target[np.argsort(source)]
        starts = np.concatenate([[0], np.cumsum(np.bincount(source, minlength=len(places)))])
        rows, columns = np.triu_indices(3)
        samples = []
        for point, cell in zip(points, nearest(points, self.cell_centres)):
            near = np.array([cell])
            for _ in range(2):
                near = np.unique(np.concatenate([near, *(target[starts[i]:starts[i + 1]] for i in near)]))
            offsets = places[near] - point
            # Measured in the stencil's own extents, flat cells weigh their neighbours as cubes do.
            offsets = offsets @ np.linalg.cholesky(np.linalg.inv(np.cov(offsets.T)))
            weights = 1 / (0.25 + (offsets**2).sum(axis=1))
            basis = np.column_stack([np.ones(len(near)), offsets, offsets[:, rows] * offsets[:, columns]])
            samples.append((np.linalg.pinv(basis * weights[:, None], 1e-3)[0] * weights) @ values[:, near])
        return np.stack(samples, axis=1)
