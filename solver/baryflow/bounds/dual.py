"""The dual bound: for any potentials ψ, F ≥ Σₙ πₙ⟨ψₙ, wₙ⟩ + min over z of g(z).

Two things take turns. `_ascend` improves ψ on a softened problem over a grid, and need not be
right. `_certify` proves a floor under g for that ψ, so only it and `_Centred` carry the rigour.
"""

import math
from collections.abc import Generator, Iterator, Sequence
from typing import TypeVar

import numpy as np
from scipy.sparse import csr_array

from baryflow.bounds import boxes
from baryflow.checks import Floats
from baryflow.measure import Measure

Result = TypeVar("Result")
Paused = Generator[None, None, Result]  # Yields whenever the caller may have its turn.

# The temperature ε softens each input's minimum. These are multiples of it, or of its root.
_SPACING = 1.8  # of the grid
_SITE_SOFTNESS = 0.6  # the temperature of the minimum over sites
_SITE_MARGIN = 6.5  # Sites this far above the usual g are left out,
_ARC_SLACK = 8.0  # and so are points this far above their input's minimum.
_REACH = 8.0  # A potential moves no further in one round, since what was left out would matter,
_BLIND_REACH = 3.0  # or this far if its point has no arc at all.
_TOLERANCE = 0.03  # of the search for the least g

_COOLING = 0.6
_ITERATIONS, _MOMENTUM = 40, 0.9  # of a round
_MOST_ROUNDS, _SETTLED = 6, 2e-3  # A temperature is kept until only this much mass is misplaced.
_COLDEST = 2e-4  # times the bound; cooling further gains about as much

# Work is counted in visits to an arc, not in seconds, so that a result can be repeated.
_LEAST_WORK, _WORK_A_POINT = 1_000_000_000, 60_000
_LEAST_ARCS, _ARCS_A_POINT = 5_000_000, 40
_LOOK = 8  # what a search's look at a point costs
_BETWEEN_PAUSES = 20_000_000

_ROUNDING = float(np.finfo(np.float64).eps)


def dual_bounds(measures: Sequence[Measure], weights: Floats) -> Iterator[float]:
    """Yield the best dual bound so far, every few hundredths of a second. It starts at zero.

    The measures are in two or three dimensions, and all masses and weights are positive.
    """
    problem = _Centred(measures, weights)
    if problem.radius:
        search = _Search(problem)
        for _ in search.run():
            yield max(problem.restore(search.best), 0.0)


def warm_up() -> None:
    """Compile the searches, or load them from the cache, so that the first step is short too."""
    land = boxes.Landscape(
        np.zeros((1, 3)), np.zeros(1), np.arange(2, dtype=np.uint32), np.ones(1), 2
    )
    boxes.bracket_minimum(land, boxes.new_path(land, 1.0, 1), 0.0, 0.0, 0.0, 0)
    boxes.list_sites(land, boxes.new_path(land, 1.0, 1), 0.0, 0.0, boxes.new_arcs(1, 1), 0, 0)


class _Centred:
    """The inputs, each moved to the origin and all scaled to about one. Only a constant is lost."""

    def __init__(self, measures: Sequence[Measure], weights: Floats) -> None:
        means = np.array([mu.mean for mu in measures])
        clouds = [mu.points - mean for mu, mean in zip(measures, means, strict=True)]
        sizes = [len(mu) for mu in measures]
        self.weights, self.dimension = weights, measures[0].dimension
        self.starts = np.cumsum([0, *sizes]).astype(np.uint32)
        self.masses = np.concatenate([mu.masses for mu in measures])
        self.shares = np.repeat(weights, sizes) * self.masses
        # No result passes through more roundings than this: sums over the points and over the
        # inputs, and a few comparisons at each halving of a cube.
        self.error = 4 * (sum(sizes) + len(sizes) + 16 * boxes.DEEPEST) * _ROUNDING

        extents = np.array([np.abs(cloud).max() for cloud in clouds])
        self._unit = _power_of_two_above(extents.max())
        self.points = np.zeros((len(self.masses), 3))
        self.points[:, : self.dimension] = np.concatenate(clouds) / self._unit
        self.extents = extents / self._unit
        # The least g is at a weighted mean of one point of each input, so within this cube.
        self.radius = float(weights @ self.extents) * (1 + self.error)

        shifts = means - means[weights.argmax()]
        apart = shifts - weights @ shifts
        # A rounded mean leaves its cloud slightly off centre, which shows at a large offset.
        left = np.array([mu.masses @ cloud for mu, cloud in zip(measures, clouds, strict=True)])
        size = weights @ (np.abs(shifts).max(axis=1) + extents) ** 2 * self.dimension
        self._constant = float(weights @ np.vecdot(apart, apart + 2 * left) - self.error * size)

    def restore(self, bound: float) -> float:
        """A bound for the inputs as they were given."""
        return self._constant + bound * self._unit * self._unit


class _Search:
    """The potentials as they cool, and the best bound that they have proved."""

    def __init__(self, problem: _Centred) -> None:
        count = len(problem.points)
        self.best = 0.0
        self._problem = problem
        self._land = boxes.Landscape(
            problem.points, np.zeros(count), problem.starts, problem.weights, problem.dimension
        )
        self._level = 0.0  # g where the barycenter's mass is
        self._work, self._most_work = 0, max(_LEAST_WORK, _WORK_A_POINT * count)
        self._most_arcs = max(_LEAST_ARCS, _ARCS_A_POINT * count)

    def run(self) -> Paused[None]:
        # So hot that even the outermost point starts with an arc.
        heat = float(np.vecdot(self._problem.points, self._problem.points).max()) / 4
        yield from self._certify(heat)
        while heat > max(_COLDEST * self.best, self._problem.error):
            heat *= _COOLING
            long_enough = self._work + self._most_work // 50
            for _ in range(_MOST_ROUNDS):
                arcs = yield from self._list_arcs(heat)
                if arcs is None:
                    return
                misplaced = yield from self._ascend(arcs, heat)
                yield from self._certify(heat)
                if self._work > self._most_work:
                    return
                if misplaced < _SETTLED or self._work > long_enough:
                    break

    def _certify(self, heat: float) -> Paused[None]:
        """Raise `best` to what the present potentials prove, with rounding taken off."""
        problem, land = self._problem, self._land
        radius = _power_of_two_above(problem.radius)
        path, below, above = boxes.new_path(land, radius, boxes.DEEPEST), math.inf, math.inf
        while path.depth[0] >= 0:
            if self._work > 2 * self._most_work:
                return  # An unfinished search proves nothing.
            below, above, looks = boxes.bracket_minimum(
                land, path, below, above, _TOLERANCE * heat, _BETWEEN_PAUSES // _LOOK
            )
            self._work += _LOOK * looks
            yield
        largest = np.maximum.reduceat(np.abs(land.potentials), land.starts[:-1].astype(np.intp))
        size = land.weights @ (land.dimension * (problem.extents + 2 * radius) ** 2 + largest)
        bound = float((problem.shares * land.potentials).sum() + below - problem.error * size)
        self.best, self._level = max(self.best, bound), max(self._level, above)
        yield

    def _list_arcs(self, heat: float) -> Paused[boxes.Arcs | None]:
        """The grid's sites where g is low, and the points near each. None if they do not fit."""
        land, inputs = self._land, len(self._land.weights)
        spacing = _SPACING * math.sqrt(heat)
        halvings = max(1, math.ceil(math.log2(2 * self._problem.radius / spacing)))
        path = boxes.new_path(land, spacing * 2 ** (halvings - 1), halvings)
        arcs, sites = boxes.new_arcs(self._most_arcs, inputs), 0
        level, slack = self._level + _SITE_MARGIN * heat, _ARC_SLACK * heat
        while path.depth[0] >= 0 and sites >= 0:
            sites, looks = boxes.list_sites(
                land, path, level, slack, arcs, sites, _BETWEEN_PAUSES // _LOOK
            )
            self._work += _LOOK * looks
            yield
        if sites <= 0:
            return None
        starts = arcs.starts[: sites * inputs + 1]
        used = slice(starts[-1])
        return boxes.Arcs(arcs.gaps[used], arcs.columns[used], starts, arcs.heights[:sites])

    def _ascend(self, arcs: boxes.Arcs, heat: float) -> Paused[float]:
        """One round of damped Sinkhorn steps with momentum. Returns the mass still misplaced."""
        masses, shares, weights = self._problem.masses, self._problem.shares, self._land.weights
        sites, heights = len(arcs.heights), arcs.heights / heat
        layout = np.exp(arcs.gaps / -heat), arcs.columns, arcs.starts
        kernel = csr_array(layout, shape=(sites * len(weights), len(masses)))
        transpose, cost = kernel.T, kernel.nnz + 4 * kernel.shape[0] + 5 * len(masses)
        lift = ahead = np.zeros(len(masses))  # the potentials' change, over the heat
        last_value, streak = -math.inf, 0
        for _ in range(_ITERATIONS):
            scales = np.exp(ahead)
            sums = (kernel @ scales).reshape(sites, -1)
            # Not through BLAS, whose threads would spin between these many small products.
            soft = heights - np.einsum("sn,n->s", np.log(sums), weights)
            density = np.exp((soft.min() - soft) / _SITE_SOFTNESS)
            total = density.sum()
            received = scales * (transpose @ ((density / total)[:, None] / sums).ravel())

            value = (shares * ahead).sum() + soft.min() - _SITE_SOFTNESS * math.log(total)
            streak, last_value = streak + 1 if value > last_value else 0, value
            step = _SITE_SOFTNESS * np.clip(np.log(masses / (received + 1e-300)), -1, 1)
            highest = np.where(received > 0, _REACH, _BLIND_REACH)
            before, lift = lift, np.clip(ahead + step, -_REACH, highest)
            push = min(_MOMENTUM, streak / (streak + 3))
            ahead = np.clip(lift + push * (lift - before), -_REACH, highest)

            self._work += cost
            if self._work % _BETWEEN_PAUSES < cost:
                yield
        self._land.potentials[:] += heat * lift
        self._level = heat * float((density * soft).sum() / total)
        return float((shares / masses * np.abs(received - masses)).sum())


def _power_of_two_above(value: float) -> float:
    return math.ldexp(1.0, math.frexp(value)[1])
