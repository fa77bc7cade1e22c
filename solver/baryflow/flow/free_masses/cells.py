"""Moving mass between particles, when there are too few of them for one a tuple.

A particle's *cell* is the mass that its plans give it in every input. With each particle at its
cell's weighted mean, F is a constant less the particles' variance. So any new division of the
cells that spreads the particles out lowers F, and no transport problem is needed to see it.
"""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from baryflow.checks import Floats
from baryflow.measure import Measure

Indices = NDArray[np.intp]

# A smaller mass is the rounding error of a sum of masses.
DUST = 1e-13
_NEIGHBOURS = 6


def totals(labels: Indices, masses: Floats) -> Floats:
    """The mass that bears each label."""
    return np.asarray(np.bincount(labels, masses), np.float64)


class Inputs(NamedTuple):
    """The inputs end to end, each about its own mean, which changes no plan."""

    points: Floats  # (P, d)
    masses: Floats  # (P,)
    starts: Indices  # (N + 1,)
    shares: Floats  # (N,): positive, and summing to one

    @classmethod
    def centred(cls, measures: Sequence[Measure], shares: Floats) -> Self:
        return cls(
            np.concatenate([mu.points - mu.mean for mu in measures]),
            np.concatenate([mu.masses for mu in measures]),
            np.cumsum([0, *map(len, measures)]),
            shares,
        )


class Cells(NamedTuple):
    """The arcs of all the plans: `mass` goes from particle `cell` to `point` of input `source`."""

    inputs: Inputs
    cell: Indices
    source: Indices
    point: Indices  # a row of `inputs.points`
    mass: Floats

    @classmethod
    def from_plans(cls, inputs: Inputs, plans: Sequence[csr_array]) -> Self:
        arcs = [plan.tocoo() for plan in plans]
        source = np.repeat(np.arange(len(arcs)), [len(plan.data) for plan in arcs])
        return cls(
            inputs,
            np.concatenate([plan.row for plan in arcs]).astype(np.intp),
            source,
            np.concatenate([plan.col for plan in arcs]) + inputs.starts[source],
            np.concatenate([plan.data for plan in arcs]),
        )

    def take(self, arcs: Indices | NDArray[np.bool_]) -> "Cells":
        return Cells(
            self.inputs, self.cell[arcs], self.source[arcs], self.point[arcs], self.mass[arcs]
        )

    def particles(self) -> tuple[Floats, Floats]:
        """Each cell's weighted mean, and its mass."""
        masses = totals(self.cell, self.mass * self.inputs.shares[self.source])
        return self.sums(self.mass) / masses[:, None], masses

    def sums(self, factors: Floats) -> Floats:
        """For each cell, the sum of its arcs' points times their factors and inputs' shares."""
        shape = self.cell.max() + 1, len(self.inputs.points)
        entries = factors * self.inputs.shares[self.source], (self.cell, self.point)
        return csr_array(entries, shape) @ self.inputs.points

    def heights(self, directions: Floats) -> Floats:
        """Each arc's point along its cell's direction, from the mean of that cell and input."""
        heights = np.vecdot(self.inputs.points[self.point], directions[self.cell])
        part = self.cell * len(self.inputs.shares) + self.source
        moments, masses = np.bincount(part, heights * self.mass), np.bincount(part, self.mass)
        return heights - moments[part] / masses[part]

    def line_up(self, heights: Floats) -> tuple["Cells", Floats, Floats]:
        """The arcs by cell, input and height; their heights; and the mass in line before each."""
        part = self.cell * len(self.inputs.shares) + self.source
        order = np.lexsort((heights, part))
        lined = self.take(order)
        return lined, heights[order], _running_sums(lined.mass, part[order]) - lined.mass


def trade(cells: Cells, rng: np.random.Generator) -> Cells:
    """Pair particles with neighbours, and move each pair's boundary to its best place."""
    points, masses = cells.particles()
    if len(points) == 1:
        return cells
    pairs, gaps = neighbours(points)
    first, second = pairs[_disjoint(pairs, gaps * rng.exponential(size=len(gaps)))].T
    directions, to_beat = np.zeros_like(points), np.full(len(points), np.inf)
    directions[first] = _unit(points[second] - points[first])
    to_beat[first] = _merging_costs(points, masses, first, second)
    joined = cells._replace(cell=_merged(len(points), first, second)[cells.cell])
    cuts = _best_cuts(joined, directions)
    better = cuts.gains > to_beat[: len(cuts.gains)] * (1 + 1e-9)
    # A pair that has no better boundary keeps the one it had.
    moved = cuts.apply(np.flatnonzero(better), spare=len(points))
    kept = cells.take(~better[joined.cell])
    return _tidy(kept, moved.take(better[cuts.lined.cell].repeat(2)))


def relocate(cells: Cells, size: int, rng: np.random.Generator) -> Cells:
    """Split cells while there are fewer than `size`, or while merging two others costs less."""
    points, masses = cells.particles()
    directions = rng.standard_normal(points.shape)
    for _ in range(3):  # Power iteration, towards each cell's longest axis.
        directions = _unit(cells.sums(cells.mass * cells.heights(directions)))
    cuts = _best_cuts(cells, directions)
    best = np.argsort(-cuts.gains, kind="stable")[: np.count_nonzero(cuts.gains > 0)]
    split, waiting = best[: size - len(points)], best[size - len(points) :]
    labels = np.arange(2 * len(points))
    if len(waiting) and len(points) > 2:
        pairs, costs = _cheapest_merges(points, masses)
        busy = set(split.tolist())
        queue = iter(waiting.tolist())
        for (first, second), cost in zip(pairs.tolist(), costs.tolist(), strict=True):
            if first in busy or second in busy:
                continue
            busy |= {first, second}
            cell = next((cell for cell in queue if cell not in busy), None)
            if cell is None or cuts.gains[cell] <= cost:
                break
            busy.add(cell)
            split, labels[second] = np.append(split, cell), first
    halves = cuts.apply(split, spare=len(points))
    return _tidy(halves._replace(cell=labels[halves.cell]))


def merge_down(points: Floats, masses: Floats, size: int) -> tuple[Floats, Floats]:
    """At most `size` particles, by merging the pairs that raise F least (Ward's rule)."""
    while len(points) > size:
        pairs, _ = _cheapest_merges(points, masses)
        # Only the cheaper ones, since a merged particle may offer a better merge than the rest.
        first, second = pairs[: min(len(points) - size, 1 + len(pairs) // 3)].T
        labels = np.unique(_merged(len(points), first, second), return_inverse=True)[1]
        members = csr_array((masses, (labels, np.arange(len(points)))))
        masses = totals(labels, masses)
        points = members @ points / masses[:, None]
    return points, masses


class _Cuts(NamedTuple):
    """For each cell, the mass to take from the low end of every input's line, and F's fall."""

    lined: Cells
    before: Floats  # by arc
    places: Floats
    gains: Floats

    def apply(self, chosen: Indices, spare: int) -> Cells:
        """Every arc in two parts. The high part of a chosen cell c is numbered `spare` + c."""
        places = np.full(len(self.places), np.inf)
        places[chosen] = self.places[chosen]
        cells = self.lined
        low = np.clip(places[cells.cell] - self.before, 0, cells.mass)
        return cells.take(np.arange(len(low)).repeat(2))._replace(
            cell=np.column_stack([cells.cell, cells.cell + spare]).ravel(),
            mass=np.column_stack([low, cells.mass - low]).ravel(),
        )


def _best_cuts(cells: Cells, directions: Floats) -> _Cuts:
    """The best cut of each cell across its direction, which is of length one or zero.

    Taking mass t of M, whose heights sum to S, spreads the particles by S² M / t(M − t).
    S is linear between the places where an arc begins, so the best cut is at one of those.
    """
    lined, heights, before = cells.line_up(cells.heights(directions))
    shares = cells.inputs.shares[lined.source]
    steps = shares * np.where(before > 0, np.diff(heights, prepend=0), heights)
    order = np.lexsort((before, lined.cell))
    cell, place, steps = lined.cell[order], before[order], steps[order]
    sums = place * _running_sums(steps, cell) - _running_sums(steps * place, cell)
    totals = np.bincount(lined.cell, lined.mass * shares)
    rest = totals[cell] - place
    inside = np.flatnonzero(np.minimum(place, rest) > 10 * DUST)
    cell, place = cell[inside], place[inside]
    gain = sums[inside] ** 2 * totals[cell] / (place * rest[inside])
    places, gains = np.zeros((2, len(totals)))
    np.maximum.at(gains, cell, gain)
    best = gain == gains[cell]
    places[cell[best]] = place[best]
    return _Cuts(lined, before, places, gains)


def _running_sums(values: Floats, groups: Indices) -> Floats:
    """Cumulative sums that restart with each of the sorted groups."""
    firsts = np.flatnonzero(np.diff(groups, prepend=-1))
    counts = np.diff(firsts, append=len(values))
    # Taking off each group's total keeps the sums, and so their rounding errors, small.
    restarted = values.copy()
    restarted[firsts[1:]] -= np.add.reduceat(values, firsts)[:-1]
    sums = np.cumsum(restarted)
    return (sums - sums[firsts].repeat(counts)) + values[firsts].repeat(counts)


def _tidy(*parts: Cells) -> Cells:
    """One arc for each cell and point, none of them dust, and cells numbered without gaps."""
    inputs = parts[0].inputs
    cell, point, mass = (
        np.concatenate([getattr(part, name) for part in parts])
        for name in ("cell", "point", "mass")
    )
    real = mass > DUST / 100
    used = np.bincount(cell[real]) > 0
    arcs = csr_array((mass[real], ((used.cumsum() - 1)[cell[real]], point[real]))).tocoo()
    source = np.repeat(np.arange(len(inputs.shares)), np.diff(inputs.starts))[arcs.col]
    return Cells(inputs, arcs.row.astype(np.intp), source, arcs.col.astype(np.intp), arcs.data)


def neighbours(points: Floats) -> tuple[Indices, Floats]:
    """Pairs of near particles, and their squared distances."""
    gaps, near = KDTree(points).query(points, min(_NEIGHBOURS + 1, len(points)))
    pairs = np.column_stack([np.arange(len(points)).repeat(near.shape[1]), near.ravel()])
    distinct = pairs[:, 0] != pairs[:, 1]
    return pairs[distinct], gaps.ravel()[distinct] ** 2


def _disjoint(pairs: Indices, costs: Floats) -> Indices:
    """The pairs that a greedy matching takes, cheapest first."""
    order = np.argsort(costs, kind="stable")
    taken: list[int] = []
    busy: set[int] = set()
    for index, (first, second) in zip(order.tolist(), pairs[order].tolist(), strict=True):
        if first not in busy and second not in busy:
            busy.update((first, second))
            taken.append(index)
    return np.array(taken)


def _cheapest_merges(points: Floats, masses: Floats) -> tuple[Indices, Floats]:
    pairs, _ = neighbours(points)
    costs = _merging_costs(points, masses, *pairs.T)
    taken = _disjoint(pairs, costs)
    return pairs[taken], costs[taken]


def _merging_costs(points: Floats, masses: Floats, first: Indices, second: Indices) -> Floats:
    gaps = points[first] - points[second]
    return np.vecdot(gaps, gaps) / (1 / masses[first] + 1 / masses[second])


def _merged(count: int, first: Indices, second: Indices) -> Indices:
    labels = np.arange(count)
    labels[second] = first
    return labels


def _unit(vectors: Floats) -> Floats:
    lengths = np.linalg.norm(vectors, axis=1, keepdims=True)
    return vectors / np.where(lengths > 0, lengths, 1)
