"""A row of points and a shifted copy: two plans, priced by W₁ or by W₂."""

from dataclasses import dataclass
from itertools import permutations
from types import MappingProxyType

import numpy as np
import param
from numpy.typing import ArrayLike, NDArray

import baryflow as bf
from baryflow.checks import Floats
from baryflow_app.pages.lessons.foundations.model import Exercise

COUNT, FARTHEST, STEP = 6, 3, 0.25
ROW = np.arange(COUNT)
_ALL_PLANS = np.array(list(permutations(ROW)))


def leapfrog(shift: float) -> NDArray[np.int64]:
    """Each point's partner if the first few jump to the far end, and the rest hardly move."""
    return np.roll(ROW, max(int(shift), 1))


def cost_of(partners: ArrayLike, shift: float, power: int) -> Floats:
    """The cost of one plan, or of each row's."""
    return (np.abs(np.add(partners, shift) - ROW) ** power).mean(axis=-1)


@dataclass(frozen=True, eq=False)
class Answer:
    shift: float
    power: int
    least: float

    def is_best(self, partners: ArrayLike) -> NDArray[np.bool_]:
        return np.isclose(cost_of(partners, self.shift, self.power), self.least, 1e-12, 1e-12)

    @property
    def best_plans(self) -> int:
        """How many of all the matchings cost the least."""
        return int(self.is_best(_ALL_PLANS).sum())


class Cost(Exercise):
    SETTINGS = ("shift", "power")
    CASES = MappingProxyType(
        {
            "W₂": {},
            "W₁": {"power": 1},
            "W₂, further": {"shift": 2},
            "W₁, further": {"shift": 2, "power": 1},
        }
    )

    shift = param.Number(
        1.0, bounds=(0, FARTHEST), step=STEP, label="Shift", doc="How far the orange row is moved."
    )
    power = param.Selector(
        objects={"W₁: length": 1, "W₂: length²": 2},
        default=2,
        label="Cost of a move",
        doc="W₁ charges a move its length, and W₂ the square of it.",
    )

    @staticmethod
    def solve(shift: float, power: int) -> Answer:
        rows = bf.Measure(ROW), bf.Measure(ROW + shift)
        return Answer(shift, power, bf.plan(*rows, p=power, n_jobs=1).cost)
