"""Customers who choose among a few sites by distance and price, and the dual value of prices."""

from dataclasses import dataclass
from functools import partial
from types import MappingProxyType

import numpy as np
import param
from numpy.typing import NDArray
from scipy.sparse.csgraph import csgraph_from_dense, floyd_warshall

import baryflow as bf
from baryflow.checks import Floats
from baryflow_app.pages.lessons.foundations.model import Exercise, replaced
from baryflow_app.runtime.session import Session
from baryflow_app.runtime.url import Numbers, UrlState

WIDTH, HEIGHT = 7, 8
SITES = np.array([(1.2, 1.3), (1.3, 4.3), (4.0, 1.6), (4.4, 4.7)])
# One in each unit square. With this seed, whole prices can share them out exactly.
_SQUARES = np.indices((WIDTH, HEIGHT)).reshape(2, -1).T
CUSTOMERS = _SQUARES + np.random.default_rng(19).uniform(0.15, 0.85, _SQUARES.shape)
COSTS = ((CUSTOMERS[:, None] - SITES) ** 2).sum(axis=2)
SHARE = len(CUSTOMERS) // len(SITES)
DEAREST = 20
_MOVES, _MOVE_SECONDS = 14, 0.12
_REMEMBERED = 200


def clearing_prices(plan: bf.Plan) -> Floats:
    """Potentials of `plan` as prices from 0 up, at which no customer is torn between two sites.

    The solver's own lie at a corner of all those that prove the plan, where some customers are.
    """
    site_of = plan.matrix.toarray().argmax(axis=1)
    # How much dearer than each other site a site can be, and keep its customers.
    leeway = [(COSTS - COSTS[:, [at]])[site_of == at].min(axis=0) for at in range(len(SITES))]
    corners = floyd_warshall(csgraph_from_dense(np.array(leeway), null_value=np.inf))
    middle = corners.mean(axis=1)
    return middle - middle.min()


def _clip(polygon: Floats, normal: Floats, limit: float) -> Floats:
    """The part of a convex polygon in which x · normal ≤ limit."""
    over, kept = polygon @ normal - limit, []
    for at in range(len(polygon)):
        if (over[at - 1] > 0) != (over[at] > 0):
            share = over[at - 1] / (over[at - 1] - over[at])
            kept.append(polygon[at - 1] + share * (polygon[at] - polygon[at - 1]))
        if over[at] <= 0:
            kept.append(polygon[at])
    return np.reshape(kept, (-1, 2))


def _cell(site: int, prices: tuple[float, ...]) -> Floats:
    cell = np.array([(0, 0), (WIDTH, 0), (WIDTH, HEIGHT), (0, HEIGHT)], dtype=np.float64)
    levels = (SITES**2).sum(axis=1) + prices
    for other, level in zip(SITES, levels, strict=True):
        cell = _clip(cell, 2 * (other - SITES[site]), level - levels[site])
    return cell


@dataclass(frozen=True, eq=False)
class Answer:
    """What `prices` lead to, beside the best plan's `cost` and its `clearing` prices."""

    prices: tuple[float, ...]
    choices: NDArray[np.intp]
    cells: list[Floats]
    dual: float
    cost: float
    clearing: Floats

    @property
    def counts(self) -> NDArray[np.intp]:
        return np.bincount(self.choices, minlength=len(SITES))


class Prices(Exercise):
    SETTINGS = ("prices",)
    CASES = MappingProxyType(
        {
            "No prices": {},
            "One raised": {"prices": (0, 0, 0, 12)},
            "The solver": {"solver": True},
        }
    )

    prices = Numbers((0.0,) * len(SITES), bounds=(0, DEAREST), max_length=len(SITES))
    solver = param.Boolean(doc="The solver is moving the prices, or will once it has an answer.")

    def __init__(self, session: Session) -> None:
        self.duals: list[float] = []
        self._route: list[tuple[float, ...]] = []
        super().__init__(session)

    @staticmethod
    def solve(prices: tuple[float, ...]) -> Answer:
        plan, paid = bf.plan(CUSTOMERS, SITES, n_jobs=1), COSTS + prices
        cells = [_cell(site, prices) for site in range(len(SITES))]
        dual = float(paid.min(axis=1).mean() - np.mean(prices))
        return Answer(prices, paid.argmin(axis=1), cells, dual, plan.cost, clearing_prices(plan))

    def bind_url(self, url: UrlState) -> None:
        url.bind(self, "prices", "solver")

    def set_price(self, site: int, price: float) -> None:
        self._stop()
        self.prices = replaced(self.prices, site, float(price))

    def reset(self) -> None:
        self._stop()
        self.duals = self.duals[-1:] if not any(self.prices) else []
        super().reset()
        self.param.trigger("answer")

    def let_solver(self) -> None:
        """Go straight to the clearing prices, in steps. The dual is concave, so it only climbs."""
        self._stop()
        self.solver = True
        if self.answer is None:
            return
        moves = 1 if self.session.reduced_motion else _MOVES
        way = np.linspace(self.prices, self.answer.clearing, moves + 1)[1:].round(2)
        self._route = [tuple(prices) for prices in way.tolist()]
        self._advance(self._route)

    def _stop(self) -> None:
        self._route, self.solver = [], False

    def _advance(self, route: list[tuple[float, ...]]) -> None:
        if route and route is self._route:
            self.prices = route.pop(0)
            self.solver = bool(route)
            self.session.call_later(_MOVE_SECONDS, partial(self._advance, route))

    def _deliver(self, answer: Answer) -> None:
        self.duals = [*self.duals, answer.dual][-_REMEMBERED:]
        super()._deliver(answer)
        if self.solver and not self._route:
            self.let_solver()
