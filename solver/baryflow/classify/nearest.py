"""The exact nearest prototype under W₂, without solving most of the transport problems.

Any potential f on a prototype's points z bounds its distance to a measure from below:

    W₂² ≥ Σᵢ aᵢ fᵢ + Σⱼ bⱼ minᵢ (‖zᵢ − xⱼ‖² − fᵢ).

A few ascent steps on f bring the bound close to the distance, for a small part of the cost of a
plan. Only prototypes whose bound lies under the best distance found are then solved exactly.
"""

from collections.abc import Sequence

import numpy as np
from joblib import Parallel, delayed
from numpy.typing import NDArray

from baryflow.measure import Measure
from baryflow.transport import squared_distances
from baryflow.transport.kernel.jit import entry, hot
from baryflow.transport.threads import check_n_jobs

# The first two trade time in the bounds against exact solves. They cannot change the answer.
_MAX_STEPS = 16
_HOPELESS_RATIO = 1.05
# Bounds are lowered by this share of the measures' variances, far more than they can round up.
_ROUNDING = 1e-9
_BATCH_SIZE = 64


class PrototypeIndex:
    """Prototypes with equal numbers of points, prepared for nearest-prototype queries."""

    def __init__(self, prototypes: Sequence[Measure]) -> None:
        self._prototypes = list(prototypes)
        self._means = np.array([prototype.mean for prototype in prototypes])
        self._points = np.array([prototype.points - prototype.mean for prototype in prototypes])
        self._masses = np.array([prototype.masses for prototype in prototypes])
        self._smoothers = np.array([_smoother(points) for points in self._points])

    def nearest(self, measures: Sequence[Measure], n_jobs: int | None = None) -> NDArray[np.intp]:
        """The index of the prototype nearest to each measure, and the lowest index on a tie."""
        batches = [measures[i : i + _BATCH_SIZE] for i in range(0, len(measures), _BATCH_SIZE)]
        parallel = Parallel(min(check_n_jobs(n_jobs), len(batches)), backend="threading")
        return np.concatenate(parallel(delayed(self._search)(batch) for batch in batches))

    def lower_bounds(self, measure: Measure) -> NDArray[np.float64]:
        """A lower bound on W₂² to each prototype, which is tight for the nearest ones."""
        # Translation adds the squared gap between the means to W₂² and changes nothing else.
        mean_gaps = np.square(self._means - measure.mean).sum(axis=1)
        coordinates = np.ascontiguousarray((measure.points - measure.mean).T)
        masses = np.array(measure.masses)
        return _ascend(self._points, self._masses, self._smoothers, coordinates, masses, mean_gaps)

    def _search(self, measures: Sequence[Measure]) -> NDArray[np.intp]:
        # Each entry is a bound until it is solved. A row is settled once its least entry is exact.
        values = np.array([self.lower_bounds(measure) for measure in measures])
        solved = np.zeros(values.shape, dtype=bool)
        while True:
            least = values.argmin(axis=1)
            rows = np.flatnonzero(~solved[np.arange(len(values)), least])
            if not len(rows):
                return least
            pairs = [(self._prototypes[least[row]], measures[row]) for row in rows.tolist()]
            values[rows, least[rows]] = squared_distances(pairs, n_jobs=1)
            solved[rows, least[rows]] = True


def _smoother(points: NDArray[np.float64]) -> NDArray[np.float64]:
    """The (m, m) matrix that turns surplus mass into a change of potential.

    The bound's Hessian is close to a Laplacian on the points, so its inverse gives steps that
    are nearly Newton's, and that carry mass across the whole shape at once.
    """
    count = len(points)
    squared = np.square(points[:, None] - points).sum(axis=2)
    reach = np.sort(squared, axis=1)[:, min(2, count - 1)].mean()
    if reach <= 1e-6 * squared.mean():  # The points lie in a few heaps.
        reach = squared.mean()
    if reach == 0:
        return np.zeros((count, count))
    links = (reach / (reach + squared)) ** 2
    links *= points.shape[1] / count / (links * squared).sum(axis=1, keepdims=True)
    links += links.T
    return np.linalg.pinv(np.diag(links.sum(axis=1)) - links, rtol=1e-10, hermitian=True)


@entry
def _ascend(
    points: NDArray,
    point_masses: NDArray,
    smoothers: NDArray,
    coordinates: NDArray,
    masses: NDArray,
    mean_gaps: NDArray,
) -> NDArray:
    """Raise the lowest bound, step by step, until all the others are hopeless or tight.

    `points` is (prototypes, m, d) and `coordinates` is (d, n). Both are centred.
    """
    count, size, _ = points.shape
    potentials = np.zeros((count, size))
    surplus = np.empty((count, size))
    steps = np.zeros(count, np.int64)
    rates = np.ones(count)
    latest = np.full(count, -np.inf)
    bounds = np.full(count, -np.inf)
    work = np.empty((3, len(masses)))
    ceiling = np.inf
    while True:
        p = -1
        for candidate in range(count):
            if steps[candidate] < _MAX_STEPS and (p < 0 or bounds[candidate] < bounds[p]):
                p = candidate
        if p < 0 or bounds[p] > ceiling:
            return bounds
        if steps[p] > 0:
            for k in range(size):
                change = rates[p] * surplus[p, k]
                for i in range(size):
                    potentials[p, i] += change * smoothers[p, k, i]
        value = (1 - _ROUNDING) * mean_gaps[p] + _dual_value(
            points[p], point_masses[p], potentials[p], coordinates, masses, surplus[p], work
        )
        if value < latest[p]:
            rates[p] /= 2
        latest[p] = value
        bounds[p] = max(bounds[p], value)
        steps[p] += 1
        if steps[p] == _MAX_STEPS:
            ceiling = min(ceiling, _HOPELESS_RATIO * bounds[p])


@hot
def _dual_value(
    points: NDArray,
    point_masses: NDArray,
    potential: NDArray,
    coordinates: NDArray,
    masses: NDArray,
    surplus: NDArray,
    work: NDArray,
) -> float:
    """The bound that `potential` gives. Its gradient is written to `surplus`."""
    dimension, count = coordinates.shape
    # Owners are kept as floats so that the innermost loop works on one type and vectorises.
    costs, least, owners = work[0], work[1], work[2]
    least[:] = np.inf
    owners[:] = 0
    value = 0.0
    for i in range(len(points)):
        norm = 0.0
        for axis in range(dimension):
            norm += points[i, axis] ** 2
        value += point_masses[i] * (potential[i] - _ROUNDING * norm)
        surplus[i] = point_masses[i]
        offset, factor = norm - potential[i], -2 * points[i, 0]
        for j in range(count):
            costs[j] = offset + factor * coordinates[0, j]
        for axis in range(1, dimension):
            factor = -2 * points[i, axis]
            for j in range(count):
                costs[j] += factor * coordinates[axis, j]
        for j in range(count):
            cost, old, owner = costs[j], least[j], owners[j]
            owners[j] = i if cost < old else owner
            least[j] = cost if cost < old else old
    for j in range(count):
        norm = 0.0
        for axis in range(dimension):
            norm += coordinates[axis, j] ** 2
        value += masses[j] * (least[j] + (1 - _ROUNDING) * norm)
        surplus[int(owners[j])] -= masses[j]
    return value
