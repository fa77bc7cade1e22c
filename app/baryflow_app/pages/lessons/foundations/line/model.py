"""Two histograms on a line, the plan between them, and their barycenter."""

from dataclasses import dataclass
from types import MappingProxyType

import numpy as np
import param

import baryflow as bf
from baryflow.checks import Floats
from baryflow.errors import InputError
from baryflow_app.pages.lessons.foundations.model import Exercise
from baryflow_app.runtime.url import Numbers

BINS, TALLEST = 12, 10
_DUST = 1e-12


@dataclass(frozen=True, eq=False)
class Answer:
    """The plan as k pieces of mass, each spread evenly from a left end to a right one.

    `starts` and `ends` are those (k, 2) stretches in the upper and in the lower histogram.
    """

    upper: tuple[int, ...]
    lower: tuple[int, ...]
    along: float
    masses: Floats
    starts: Floats
    ends: Floats

    @property
    def barycenter(self) -> Floats:
        return (1 - self.along) * self.starts + self.along * self.ends

    @property
    def distance(self) -> float:
        left, right = (self.ends - self.starts).T
        return float(np.sqrt(self.masses @ (left**2 + left * right + right**2) / 3))

    @property
    def crossings(self) -> int:
        """How many pairs of pieces arrive in another order than they left in."""
        first, second = (np.sign(x[:, None, 0] - x[:, 0]) for x in (self.starts, self.ends))
        return int((first * second < 0).sum()) // 2


def _stretches(plan: Floats) -> Floats:
    """Bin i covers [i, i + 1]. It is dealt out along its row of the plan, from the left."""
    totals = plan.sum(axis=1, keepdims=True)
    shares = plan / np.where(totals > 0, totals, 1)
    right = np.arange(BINS)[:, None] + shares.cumsum(axis=1)
    return np.stack([right - shares, right], axis=-1)


class Line(Exercise):
    SETTINGS = ("upper", "lower", "along")
    CASES = MappingProxyType(
        {
            "One and two": {},
            "A shift": {"lower": (0, 0, 0, 0, 0, 0, 2, 6, 10, 7, 3, 1)},
            "Narrow, wide": {"upper": (0, 10, 10) + (0,) * 9, "lower": (0, 0) + (2,) * 10},
        }
    )

    upper = Numbers(
        (2, 6, 10, 7, 3, 1, 0, 0, 0, 0, 0, 0), bounds=(0, TALLEST), max_length=BINS, integer=True
    )
    lower = Numbers(
        (0, 0, 0, 0, 3, 8, 3, 0, 0, 4, 9, 2), bounds=(0, TALLEST), max_length=BINS, integer=True
    )
    along = param.Number(
        0.5,
        bounds=(0, 1),
        step=0.05,
        label="Weight t of the orange",
        doc="How far each piece has come on its way from blue to orange.",
    )

    @staticmethod
    def solve(upper: tuple[int, ...], lower: tuple[int, ...], along: float) -> Answer:
        found = bf.plan(bf.Measure.from_grid(upper), bf.Measure.from_grid(lower), n_jobs=1)
        plan = np.zeros((BINS, BINS))
        plan[np.ix_(np.flatnonzero(upper), np.flatnonzero(lower))] = found.matrix.toarray()
        used = plan > _DUST
        ends = _stretches(plan.T).swapaxes(0, 1)
        return Answer(upper, lower, along, plan[used], _stretches(plan)[used], ends[used])

    def check(self) -> None:
        if not (any(self.upper) and any(self.lower)):
            raise InputError("expected at least one bar above 0")

    def reshape(self, side: str, bins: range, height: int) -> None:
        """Set these bars of "upper" or "lower", unless that would leave no mass."""
        heights = tuple(height if at in bins else old for at, old in enumerate(getattr(self, side)))
        if any(heights):
            setattr(self, side, heights)
