"""A scale for a descent whose first steps are thousands of times its last, and its grid."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from baryflow.checks import Floats
from baryflow_app.canvas.layers import Bounds, Layer

# Differences below this share of all that is shown are not magnified further.
_FINEST_SHARE = 1e-4
# Nor are those below this share of the value, whose labels would not fit.
_FLAT = 1e-5
_TICKS = 6
# Room for the labels, as shares of the plot: left, right, bottom and top.
_MARGINS = (0.205, 0.053, 0.14, 0.03)


@dataclass(frozen=True)
class Magnifier:
    """Linear within `unit` of `centre`, and logarithmic in the distance from it on both sides.

    A logarithm of the height above the curve's end would leave no place for a lower bound.
    """

    centre: float
    unit: float

    @classmethod
    def around(cls, descent: Floats, shown: Floats, rivals: Floats) -> Self:
        """For the end of `descent`, or of a lower rival. `shown` is all that must fit."""
        centre = float(rivals.min(initial=descent[-1]))
        # A curve that has not begun, or is still falling fast, needs no magnifying yet.
        earlier = descent[3 * (len(descent) - 1) // 4]
        lately = abs(earlier - centre) if len(descent) > 1 else np.ptp(shown)
        least = max(_FINEST_SHARE * np.ptp(shown), _FLAT * abs(centre))
        return cls(centre, float(max(lately, least)) or 1)

    def __call__(self, values: ArrayLike) -> Floats:
        """The heights at which values are drawn."""
        return np.arcsinh((np.asarray(values) - self.centre) / self.unit)

    def ticks(self, low: float, high: float) -> list[tuple[float, float]]:
        """(height, value) of round values, about evenly spaced between two heights."""
        edges = np.linspace(low, high, _TICKS + 1)
        stretches = np.maximum(self.centre + self.unit * np.sinh(edges), 0)
        values = {_roundest(least, most) for least, most in pairwise(stretches) if most > least}
        return [(float(self(value)), value) for value in sorted(values)]


def _roundest(least: float, most: float) -> float:
    """The number of fewest digits from `least` up to `most`."""
    power = math.floor(math.log10(most))
    while True:
        for step in (10.0**power, 10.0**power / 2):
            if (value := math.ceil(least / step) * step) < most:
                return float(f"{value:.15g}")
        power -= 1


@dataclass(frozen=True, eq=False)
class Ruling(Layer):
    """The grid of a plot that fills `window`, on a stage without axes: `ticks` name its heights."""

    window: Bounds
    ticks: Sequence[tuple[float, float]]

    @property
    def with_margins(self) -> Bounds:
        """The stage's bounds."""
        left, right, bottom, top = self.window
        sizes = (left - right, right - left, bottom - top, top - bottom)
        left, right, bottom, top = np.add(self.window, np.multiply(sizes, _MARGINS)).tolist()
        return left, right, bottom, top

    def _packed(self, values: dict[str, Any]) -> dict[str, Any]:
        return values
