"""An O-grid of the half y > 0 of the `bend` example, whose flow is symmetric."""

from pathlib import Path

import numpy as np

from .folder import Array, binary_list, run, spelt, write
from .solver import write_controls

RADIUS = 4
BEND_RADIUS = 24
UPSTREAM = 16
ARC = np.pi / 2 * BEND_RADIUS
LENGTH = UPSTREAM + ARC + 32


def bent(points: Array) -> Array:
    """Takes points of a straight pipe from z = 0 to LENGTH into the bend."""
    x, y, distance = points[:, 0], points[:, 1], points[:, 2] - UPSTREAM
    angle = np.clip(distance, 0, ARC) / BEND_RADIUS
    return np.column_stack([BEND_RADIUS - (BEND_RADIUS - x) * np.cos(angle) + np.maximum(0, distance - ARC),
                            y, (BEND_RADIUS - x) * np.sin(angle) + np.minimum(0, distance)])


def mesh_bend(folder: Path, n: int) -> None:
    """The mesh has 96 n³ cells; n is even."""
    step = np.pi / (4 * n)
    radius = RADIUS * np.sqrt(step / np.sin(step))  # The polygon has the circle's area.

    def polar(distance: float, degrees: float, z: float) -> str:
        angle = np.radians(degrees)
        return f"({distance * radius * np.cos(angle)} {distance * radius * np.sin(angle)} {z})"

    # In each end, four corners of the core and then four on the wall.
    corners = [(0.5, 0), (0.6, 45), (0.6, 135), (0.5, 180), (1, 0), (1, 45), (1, 135), (1, 180)]
    arcs = [(4, 5, 1, 22.5), (5, 6, 1, 90), (6, 7, 1, 157.5), (1, 2, 0.5, 90)]
    quads = [(3, 0, 1, 2), (0, 4, 5, 1), (1, 5, 6, 2), (2, 6, 7, 3)]
    divisions = [(2 * n, n, 1), *((3 * n // 2, around, 0.45) for around in (n, 2 * n, n))]
    blocks = [f"hex {spelt([i + end for end in (0, 8) for i in quad])} ({across} {around} {12 * n}) "
              f"simpleGrading ({grading} 1 1)" for quad, (across, around, grading) in zip(quads, divisions)]

    def sides(*edges: tuple[int, int]) -> list[tuple[int, ...]]:
        return [(a, b, b + 8, a + 8) for a, b in edges]

    write_controls(folder)
    write(folder / "system/blockMeshDict", {
        "vertices": [polar(*corner, z) for z in (0, LENGTH) for corner in corners],
        "edges": [f"arc {a + end} {b + end} {polar(distance, degrees, z)}"
                  for end, z in ((0, 0), (8, LENGTH)) for a, b, distance, degrees in arcs],
        "blocks": blocks,
        "boundary": [
            "inlet", {"type": "patch", "faces": quads},
            "outlet", {"type": "patch", "faces": np.add(quads, 8)},
            "wall", {"type": "wall", "faces": sides((4, 5), (5, 6), (6, 7))},
            "symmetry", {"type": "symmetryPlane", "faces": sides((7, 3), (3, 0), (0, 4))}]})
    run(folder, "blockMesh")
    file = folder / "constant/polyMesh/points"
    data = file.read_bytes()
    points, place = binary_list(data, "3f8")
    file.write_bytes(data[:place.start] + bent(points).tobytes() + data[place.stop:])
