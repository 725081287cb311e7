"""What a validation case found, and the measures of error that the cases share."""

from dataclasses import dataclass, field
from typing import Any, Sequence

import numpy as np

from shapes import Array


@dataclass
class Figure:
    quantity: str
    wall: str
    value: float
    limit: float | None  # On the value's size. None: shown, not judged.
    unit: str = "%"
    at_least: bool = False

    def holds(self) -> bool:
        if self.limit is None:
            return True
        return self.value >= self.limit if self.at_least else abs(self.value) <= self.limit


@dataclass
class Findings:
    figures: list[Figure] = field(default_factory=list)
    curves: dict[str, dict[str, list[list[float]]]] = field(default_factory=dict)

    def add(self, quantity: str, wall: str, value: float, limit: float | None, **more: Any) -> None:
        """Keeps the worst of the values that a quantity has had."""
        figure = Figure(quantity, wall, float(value), limit, **more)
        for n, known in enumerate(self.figures):
            if (known.quantity, known.wall) == (quantity, wall):
                better = figure.value >= known.value if figure.at_least else abs(value) <= abs(known.value)
                self.figures[n] = known if better or np.isnan(known.value) else figure
                return
        self.figures.append(figure)

    def add_sharp(self, quantity: str, wall: str, value: float, limit: float) -> None:
        """A figure whose limit is for the sharp wall alone."""
        self.add(quantity, wall, value, limit if wall == "sharp" else None)

    def plot(self, axes: str, label: str, x: Sequence[float] | Array, y: Sequence[float] | Array) -> None:
        """`axes` is "y label | x label"."""
        self.curves.setdefault(axes, {})[label] = np.array([x, y], dtype=float).tolist()


def percent_off(value: Any, exact: Any) -> float:
    return float(100 * (value / exact - 1))


def l2_percent(values: Array, exact: Array, weights: Array | float = 1.0) -> float:
    return float(100 * np.sqrt(np.sum(weights * (values - exact) ** 2) / np.sum(weights * exact**2)))


def nrmse_percent(values: Array, exact: Array) -> float:
    """The root mean square of the difference over the reference's range. Of vectors: their length's."""
    if exact.ndim == 1:
        return float(100 * np.sqrt(np.mean((values - exact) ** 2)) / np.ptp(exact))
    difference = np.linalg.norm(values - exact, axis=1)
    return float(100 * np.sqrt(np.mean(difference**2)) / np.ptp(np.linalg.norm(exact, axis=1)))
