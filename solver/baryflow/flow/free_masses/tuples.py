"""The barycenter as tuples: one point of each input, with a particle at their weighted mean.

An optimal barycenter is of this form, and at most Σnₖ − N + 1 tuples carry mass. Finding them is a
linear programme with a column for every possible tuple, so it is solved over a pool of good ones.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csr_array
from scipy.spatial.distance import cdist

from baryflow.checks import Floats
from baryflow.flow.free_masses.cells import DUST, Cells, Indices, Inputs, totals
from baryflow.flow.start import spacing

# The optimal plan from points with masses to the input of that number.
Match = Callable[[Floats, Floats, int], csr_array]

_MEMORY = 0.7  # the old prices' share in their running average
_REACH = 5.0  # how far seeds stray from the particles, in units of their spacing
_LEAST_SEEDS, _LEAST_KEPT = 1000, 300


class Tuples(NamedTuple):
    inputs: Inputs
    members: Indices  # (T, N): rows of `inputs.points`
    masses: Floats  # (T,)

    @classmethod
    def glued(cls, cells: Cells, rng: np.random.Generator) -> Self:
        """Cut every cell into tuples, by reading its inputs side by side along one direction."""
        points, masses = cells.particles()
        lined, _, before = cells.line_up(cells.heights(rng.standard_normal(points.shape)))
        begins = (masses.cumsum() - masses)[lined.cell] + before
        edges = np.append(np.sort(begins), masses.sum())
        widths = np.diff(edges)
        middles = (edges[:-1] + widths / 2)[widths > DUST]
        members = []
        for n in range(len(cells.inputs.shares)):
            own = np.flatnonzero(lined.source == n)
            members.append(lined.point[own[np.searchsorted(begins[own], middles) - 1]])
        return cls(cells.inputs, np.column_stack(members), widths[widths > DUST])

    @property
    def means(self) -> Floats:
        return _means(self.inputs, self.members)


def sweep(tuples: Tuples, match: Match, rng: np.random.Generator) -> Tuples:
    """Match each input anew to the mean of the others. That splits some tuples and joins others."""
    inputs = tuples.inputs
    for n in rng.permutation(len(inputs.shares)).tolist():
        shares, members = inputs.shares.copy(), tuples.members.copy()
        shares[n] = members[:, n] = 0
        if not shares.any():
            break
        members, groups = _distinct(members)
        others = _means(inputs._replace(shares=shares / shares.sum()), members)
        plan = match(others, totals(groups, tuples.masses), n).tocoo()
        real = plan.data > DUST
        members = members[plan.row[real]]
        members[:, n] = inputs.starts[n] + plan.col[real]
        tuples = Tuples(inputs, members, plan.data[real])
    return tuples


class Pool:
    """Column generation. The programme's dual puts a price on each point, and a tuple that costs
    less than its points' prices is worth adding. `exhausted` says that none was found.
    """

    def __init__(self) -> None:
        self.exhausted = False
        self._waiting: list[Indices] = []
        # The prices swing from one solution to the next. Their average finds better tuples.
        self._steady_prices: Floats | None = None

    def best(self, before: Tuples, swept: Tuples, rng: np.random.Generator) -> Tuples:
        """The best masses on these tuples and the pool's own."""
        inputs, count = swept.inputs, len(swept.inputs.points)
        pool, _ = _distinct(np.concatenate([before.members, swept.members, *self._waiting]))
        solution = _solve(inputs, pool)
        if solution is None:
            return swept
        best, prices = solution
        steady = prices if self._steady_prices is None else self._steady_prices
        self._steady_prices = steady = _MEMORY * steady + (1 - _MEMORY) * prices

        seeds = best.means[np.arange(max(3 * count, _LEAST_SEEDS)) % len(best.masses)]
        reach = spacing(seeds[: len(best.masses)]) * rng.uniform(0, _REACH, (len(seeds), 1))
        seeds += reach * rng.standard_normal(seeds.shape)
        found = _bargains(inputs, steady, prices, seeds)
        if len(found) < count // 4:
            found = np.concatenate([found, _bargains(inputs, prices, prices, seeds)])
        self.exhausted = not len(found)
        self._waiting = [
            members[np.argsort(_margins(inputs, members, steady), kind="stable")[:most]]
            for members, most in ((pool, max(2 * count, _LEAST_KEPT)), (found, count))
        ]
        return best


def _solve(inputs: Inputs, pool: Indices) -> tuple[Tuples, Floats] | None:
    """The best masses for a pool of tuples, and the points' prices."""
    costs = _costs(inputs, pool)
    # HiGHS's tolerances are absolute, so costs and masses are scaled to be well above them.
    unit, count = (costs.mean() or 1.0) / 1000, len(inputs.points)
    result = linprog(
        costs / unit,
        A_eq=_incidence(inputs, pool, np.ones(pool.shape[1])).T,
        b_eq=inputs.masses * count,
        method="highs-ipm",
        options={"presolve": False},
    )
    if not result.success:
        return None
    used = result.x > DUST * count
    return Tuples(inputs, pool[used], result.x[used] / count), result.eqlin.marginals * unit


def _bargains(inputs: Inputs, guide: Floats, prices: Floats, seeds: Floats) -> Indices:
    """Tuples that cost less than `prices`, among the cheapest around each seed at `guide`."""
    found = []
    for _ in range(2):
        columns = []
        for share, (first, end) in zip(inputs.shares, pairwise(inputs.starts), strict=True):
            costs = cdist(seeds, inputs.points[first:end], "sqeuclidean")
            costs -= guide[first:end] / share
            columns.append(first + costs.argmin(axis=1))
        found.append(_distinct(np.column_stack(columns))[0])
        seeds = _means(inputs, found[-1])
    members, _ = _distinct(np.concatenate(found))
    return members[_margins(inputs, members, prices) < -1e-9 * np.abs(prices).mean()]


def _margins(inputs: Inputs, members: Indices, prices: Floats) -> Floats:
    return _costs(inputs, members) - prices[members].sum(axis=1)


def _distinct(members: Indices) -> tuple[Indices, Indices]:
    rows = np.ascontiguousarray(members).view(f"V{members.itemsize * members.shape[1]}").ravel()
    _, firsts, groups = np.unique(rows, return_index=True, return_inverse=True)
    return members[firsts], groups


def _incidence(inputs: Inputs, members: Indices, values: Floats) -> csr_array:
    """Tuples by points, with each input's value at its member."""
    count, width = members.shape
    entries = np.tile(values, count), members.ravel(), np.arange(count + 1) * width
    return csr_array(entries, (count, len(inputs.points)))


def _means(inputs: Inputs, members: Indices) -> Floats:
    return _incidence(inputs, members, inputs.shares) @ inputs.points


def _costs(inputs: Inputs, members: Indices) -> Floats:
    """Each tuple's weighted variance."""
    means, costs = _means(inputs, members), np.zeros(len(members))
    for share, column in zip(inputs.shares, members.T, strict=True):
        gaps = inputs.points[column] - means
        costs += share * np.vecdot(gaps, gaps)
    return costs
