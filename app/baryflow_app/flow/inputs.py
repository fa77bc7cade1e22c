"""The named, coloured inputs of a flow."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from baryflow import Measure

# After Okabe and Ito's colour-blind-safe set, at a lightness that reads on both themes.
PALETTE = ("#2f95dc", "#e69500", "#0fa47f", "#d675ab", "#e0603a", "#56c2d6", "#b5a521", "#8a93a6")


def input_color(position: int) -> str:
    """The colour of the input at this position in a list."""
    return PALETTE[position % len(PALETTE)]


@dataclass(frozen=True, eq=False)
class Input:
    """One measure, or a group such as 100 images that shares a name, a colour and a weight."""

    name: str
    measures: tuple[Measure, ...]
    color: str

    @cached_property
    def support(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The points and their masses. A group's fall on few pixels, and are merged once."""
        if len(self.measures) == 1:
            return self.measures[0].points, self.measures[0].masses
        return merged(*self._joined())

    def scaled(self, shares: NDArray[np.float64]) -> NDArray[np.float64]:
        """The masses of `support`, if each point of each measure has only this share of its own."""
        points, masses = self._joined()
        return masses * shares if len(self.measures) == 1 else merged(points, masses * shares)[1]

    def _joined(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        points = np.vstack([measure.points for measure in self.measures])
        return points, np.concatenate([measure.masses for measure in self.measures])


def merged(
    points: NDArray[np.float64], masses: NDArray[np.float64]
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The distinct places among points in the plane, and their masses. Other points stay apart."""
    if points.shape[1] != 2:
        return points, masses
    places, where = np.unique(points @ (1, 1j), return_inverse=True)
    totals = np.bincount(where, masses).astype(np.float64)
    return np.column_stack([places.real, places.imag]), totals


def named_inputs(measures: dict[str, Measure]) -> list[Input]:
    """Make one input of each measure, coloured in order."""
    return [
        Input(name, (measure,), input_color(position))
        for position, (name, measure) in enumerate(measures.items())
    ]
