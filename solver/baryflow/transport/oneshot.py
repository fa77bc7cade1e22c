"""Calls into the kernel that keep nothing afterwards."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from baryflow.checks import Floats
from baryflow.measure import Measure
from baryflow.transport.kernel.nearest import RUN, WORTH_BOXING, find_nearest
from baryflow.transport.kernel.sieve import AXES
from baryflow.transport.limits import check_pairs, warn_if_unresolved
from baryflow.transport.neighbours import in_kd_order
from baryflow.transport.packing import measure_sizes, new_bases, pack, solve_jobs
from baryflow.transport.threads import Halt, check_n_jobs

_NODES_AT_ONCE = 2**20
_PRODUCTS_AT_ONCE = 2**27  # A twentieth of a second between looks at the halt flag.


def squared_distances(
    pairs: Sequence[tuple[Measure, Measure]], n_jobs: int | None = None
) -> Floats:
    """The exact W₂² of each pair of measures, all in one space."""
    threads, distances = check_n_jobs(n_jobs), np.empty(len(pairs))
    if not len(pairs):
        return distances
    if pairs[0][0].space != "flat":
        from baryflow.transport.curved import squared_arc_distance  # It compiles on first use.

        return np.array([squared_arc_distance(*pair, threads) for pair in pairs])
    numbers: dict[Measure, int] = {}
    ends = np.array([[numbers.setdefault(mu, len(numbers)) for mu in pair] for pair in pairs])
    clouds = pack(list(numbers))
    warn_if_unresolved(measure_sizes(clouds))
    sizes = np.diff(clouds.starts)[ends]
    check_pairs(*sizes[sizes.prod(axis=1).argmax()].tolist())
    chunk = max(threads, _NODES_AT_ONCE // int(sizes.sum(axis=1).max()))
    for first in range(0, len(pairs), chunk):
        part = slice(first, first + chunk)
        _, shifts, shape_costs = solve_jobs(
            clouds,
            clouds,
            np.column_stack([ends[part], np.arange(len(ends[part]))]).astype(np.int64),
            new_bases(sizes[part], clouds.points.shape[1]),
            displacement_rows=0,
            pairs=int(sizes[part].prod(axis=1).sum()),
            threads=threads,
            halt=Halt(),
        )
        distances[part] = shape_costs + (shifts**2).sum(axis=1)
    return distances


class NearestCentres:
    """Finds, for the same points again and again, the nearest of up to `most` centres."""

    def __init__(self, points: Floats, most: int, halt: Halt) -> None:
        self._points, self._halt = np.require(points, requirements=["C", "W"]), halt
        self._boxed = points.shape[1] <= AXES and most >= WORTH_BOXING
        self._order = (
            in_kd_order(self._points) if self._boxed else np.arange(len(points), dtype=np.uint32)
        )

    def __call__(self, centres: Floats) -> tuple[NDArray[np.int64], Floats]:
        """Each point's nearest centre, and the squared distance to it to eight digits."""
        count, centres = len(self._points), np.require(centres, requirements=["C", "W"])
        labels, distances = np.empty(count, np.int64), np.empty(count)
        chunk = RUN * max(1, _PRODUCTS_AT_ONCE // RUN // centres.size)
        boxed = self._boxed and len(centres) >= WORTH_BOXING
        for first in range(0, count, chunk):
            self._halt.check()
            rows = self._order[first : first + chunk]
            find_nearest(self._points, rows, centres, boxed, labels, distances)
        return labels, distances


def nearest_centres(
    points: Floats, centres: Floats, halt: Halt
) -> tuple[NDArray[np.int64], Floats]:
    return NearestCentres(points, len(centres), halt)(centres)
