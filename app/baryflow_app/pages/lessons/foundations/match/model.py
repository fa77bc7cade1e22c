"""Six points paired with six: by hand, nearest first, and at the least cost."""

from dataclasses import dataclass
from itertools import permutations
from types import MappingProxyType

import numpy as np
import param

import baryflow as bf
from baryflow.checks import Floats
from baryflow.errors import InputError
from baryflow_app.pages.lessons.foundations.model import Exercise, replaced
from baryflow_app.runtime.url import Numbers

SOURCES = np.array([(0.4, 0.5), (2.3, 5.5), (3.2, 2.4), (5.7, 4.0), (6.1, 1.1), (8.8, 3.4)])
TARGETS = np.array([(4.5, 4.7), (9.3, 5.4), (2.0, 1.6), (7.4, 2.8), (8.3, 0.2), (4.9, 1.7)])
COUNT = len(SOURCES)
UNPAIRED = -1
COSTS = ((SOURCES[:, None] - TARGETS) ** 2).sum(axis=2)
ALL_COSTS = COSTS[range(COUNT), list(permutations(range(COUNT)))].mean(axis=1)


def cost_of(pairs: tuple[int, ...]) -> float:
    """The cost of a matching, or of as much of one as there is."""
    return float(sum(COSTS[i, j] for i, j in enumerate(pairs) if j != UNPAIRED)) / COUNT


def nearest_first() -> tuple[int, ...]:
    """Pair the two nearest points, then the nearest of those left, and so on."""
    costs: Floats = COSTS.copy()
    pairs = [UNPAIRED] * COUNT
    for _ in range(COUNT):
        source, target = divmod(int(costs.argmin()), COUNT)
        pairs[source] = target
        costs[source, :] = costs[:, target] = np.inf
    return tuple(pairs)


@dataclass(frozen=True, eq=False)
class Answer:
    """`best` is None until it is asked for."""

    pairs: tuple[int, ...]
    best: tuple[int, ...] | None
    least: float


class Match(Exercise):
    SETTINGS = ("pairs", "best")
    CASES = MappingProxyType(
        {
            "Unpaired": {},
            "Nearest first": {"pairs": nearest_first()},
            "The best": {"pairs": nearest_first(), "best": True},
        }
    )

    pairs = Numbers(
        (UNPAIRED,) * COUNT, bounds=(UNPAIRED, COUNT - 1), max_length=COUNT, integer=True
    )
    best = param.Boolean(label="Show the best", doc="Draw the cheapest of all matchings.")
    picked = param.Parameter(doc="The point that waits for a partner: sources count first.")

    @staticmethod
    def solve(pairs: tuple[int, ...], best: bool) -> Answer:
        plan = bf.plan(SOURCES, TARGETS, n_jobs=1)
        partners = tuple(plan.matrix.toarray().argmax(axis=1).tolist())
        return Answer(pairs, partners if best else None, plan.cost)

    def check(self) -> None:
        taken = [target for target in self.pairs if target != UNPAIRED]
        if len(set(taken)) < len(taken):
            raise InputError("expected no partner twice")

    def pick(self, point: int) -> None:
        """Pair this point with the one picked on the other side, or else let it wait for one."""
        if self.picked is None or (self.picked < COUNT) == (point < COUNT):
            self.picked = None if point == self.picked else point
            return
        source, target = min(self.picked, point), max(self.picked, point) - COUNT
        pairs = self.pairs
        if target in pairs:
            pairs = replaced(pairs, pairs.index(target), pairs[source])
        self.param.update(pairs=replaced(pairs, source, target), picked=None)

    def pair_nearest_first(self) -> None:
        self.param.update(pairs=nearest_first(), picked=None)

    def reset(self) -> None:
        self.picked = None
        super().reset()
