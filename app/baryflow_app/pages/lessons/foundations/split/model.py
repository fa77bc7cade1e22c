"""Three sources and three sinks of unequal masses, and the best plan between them."""

from dataclasses import dataclass
from types import MappingProxyType

import numpy as np
import param
from numpy.typing import NDArray

import baryflow as bf
from baryflow.errors import InputError
from baryflow_app.pages.lessons.foundations.model import Exercise
from baryflow_app.runtime.url import Numbers

SOURCES = np.array([(0.9, 5.6), (0.7, 3.2), (1.2, 0.9)])
SINKS = np.array([(5.2, 5.7), (5.6, 3.4), (5.1, 1.0)])
COSTS = ((SOURCES[:, None] - SINKS) ** 2).sum(axis=2)
COUNT = len(SOURCES)
# Whole masses have a whole plan, whose margins add up as they are printed.
TOTAL = 12
LIMITS = (1, TOTAL - COUNT + 1)


def rebalanced(masses: tuple[int, ...], position: int, mass: int) -> tuple[int, ...]:
    """Set one mass. The fullest of the others give what it gains, and the emptiest take."""
    changed = list(masses)
    changed[position] = mass
    others = [at for at in range(len(masses)) if at != position]
    while excess := sum(changed) - TOTAL:
        chosen = (max if excess > 0 else min)(others, key=changed.__getitem__)
        changed[chosen] -= 1 if excess > 0 else -1
    return tuple(changed)


@dataclass(frozen=True, eq=False)
class Answer:
    """`plan` is in the units of the masses, and `cost` is for each of them."""

    sources: tuple[int, ...]
    sinks: tuple[int, ...]
    plan: NDArray[np.int64]
    cost: float


class Split(Exercise):
    SETTINGS = ("sources", "sinks")
    CASES = MappingProxyType(
        {
            "Uneven": {},
            "Equal": {"sources": (4, 4, 4), "sinks": (4, 4, 4)},
            "One large": {"sources": (1, 10, 1), "sinks": (4, 4, 4)},
        }
    )

    sources = Numbers((6, 4, 2), bounds=LIMITS, max_length=COUNT, integer=True)
    sinks = Numbers((3, 4, 5), bounds=LIMITS, max_length=COUNT, integer=True)
    lit = param.Parameter((0, 1), doc="The source and the sink of the route that is pointed at.")

    @staticmethod
    def solve(sources: tuple[int, ...], sinks: tuple[int, ...]) -> Answer:
        plan = bf.plan(bf.Measure(SOURCES, sources), bf.Measure(SINKS, sinks), n_jobs=1)
        units = np.rint(TOTAL * plan.matrix.toarray()).astype(np.int64)
        return Answer(sources, sinks, units, plan.cost)

    def check(self) -> None:
        if not sum(self.sources) == sum(self.sinks) == TOTAL:
            raise InputError(f"expected masses that add up to {TOTAL}")
