"""An OpenFOAM case folder: its dictionaries, its binary lists, and the programs that run in it."""

import os
import re
import shutil
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Entries = Mapping[str, Any]


@dataclass
class Cost:
    cpu_s: float = 0
    wall_s: float = 0
    memory_mb: float = 0

    def __add__(self, other: "Cost") -> "Cost":
        memory = max(self.memory_mb, other.memory_mb)
        return Cost(self.cpu_s + other.cpu_s, self.wall_s + other.wall_s, memory)


def measured(command: Sequence[str | Path], log: Path, **variables: str) -> Cost:
    """Runs a command in the log's folder."""
    environment = {**variables, **os.environ, "PWD": str(log.parent)}
    usage = log.with_name(log.name + ".usage")
    start = time.monotonic()
    # A direct child's peak memory would include this interpreter's, from before the exec.
    timed: list[str | Path] = ["/usr/bin/time", "-f", "%U %S %M", "-o", usage, *command]
    with log.open("w") as output:
        status = subprocess.call(timed, cwd=log.parent, env=environment, stdout=output, stderr=output)
    if status != 0:
        raise SystemExit(f"{command[0]} ended with status {status}; see {log}")
    user, system, memory_kb = map(float, usage.read_text().split())
    return Cost(user + system, time.monotonic() - start, memory_kb / 1024)


def run(folder: Path, program: str, *arguments: str) -> Cost:
    # Left to itself, malloc hands every temporary field back to the system, at up to 30% of the run time.
    return measured([program, *arguments], folder / f"log.{program}", WM_PROJECT_DIR="/usr/share/openfoam",
                    MALLOC_TRIM_THRESHOLD_=str(2**30), MALLOC_MMAP_THRESHOLD_=str(2**25))


def spelt(value: Any) -> str:
    """A mapping becomes a dictionary and a sequence a list, in OpenFOAM's syntax."""
    if isinstance(value, Mapping):
        return "{\n" + _entries(value) + "}"
    if isinstance(value, (list, tuple, np.ndarray)):
        return "(" + " ".join(map(spelt, value)) + ")"
    return str(value).lower() if isinstance(value, bool) else str(value)


def _entries(entries: Entries) -> str:
    return "".join(f"{key} {spelt(value)}{'' if isinstance(value, Mapping) else ';'}\n"
                   for key, value in entries.items())


def write(file: Path, entries: Entries, kind: str = "dictionary") -> None:
    header = {"version": "2.0", "format": "ascii", "class": kind, "object": file.name}
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(_entries({"FoamFile": header, **entries}))


def binary_list(data: bytes, kind: str, start: int = 0) -> tuple[Array, slice]:
    """The first list after `start`, and where its bytes are."""
    opening = re.compile(rb"\n(\d+)\s*\(").search(data, start)
    if not opening:
        raise ValueError("The OpenFOAM file holds no list.")
    values = np.frombuffer(data, np.dtype(kind), int(opening[1]), opening.end())
    return values, slice(opening.end(), opening.end() + values.nbytes)


def times(folder: Path) -> dict[float, Path]:
    """The saved states, earliest first."""
    return dict(sorted((float(path.name), path) for path in folder.glob("[0-9]*")))


def remove_states(folder: Path) -> None:
    for state in times(folder).values():
        shutil.rmtree(state)


def cell_velocity(state: Path) -> Array:
    """In mm/s."""
    data = (state / "U").read_bytes()
    return binary_list(data, "3f8", data.index(b"internalField"))[0]
