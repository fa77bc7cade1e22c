"""Weighted k-means with a cap on its work: a start needs well-spread centres, not the best ones.

Importing scikit-learn's takes longer than most whole flows.
"""

import numpy as np
from numpy.typing import NDArray

from baryflow.checks import Floats
from baryflow.transport import Halt, NearestCentres

_LLOYD_PASSES = 10
_SAMPLE_PER_CENTRE, _LEAST_SAMPLE = 10, 5000


def spread_evenly(masses: Floats, size: int) -> NDArray[np.intp]:
    """`size` indices, each repeated in proportion to its mass."""
    return np.searchsorted(np.cumsum(masses), (np.arange(size) + 0.5) / size * masses.sum())


def kmeans_centres(
    points: Floats, masses: Floats, size: int, rng: np.random.Generator, halt: Halt
) -> Floats:
    """`size` centres for points of positive mass. With too few distinct points, they repeat."""
    points, masses = _merge_duplicates(points, masses, rng)
    if size == len(points):
        return points
    if size > len(points):
        return points[spread_evenly(masses, size)]
    sample_size = max(_SAMPLE_PER_CENTRE * size, _LEAST_SAMPLE)
    if len(points) > sample_size:
        counts = rng.multinomial(sample_size, masses / masses.sum())
        if np.count_nonzero(counts) > size:
            points, masses = points[counts > 0], counts[counts > 0] / sample_size

    nearest = NearestCentres(points, size, halt)
    centres = _seed(points, masses, size, rng, nearest)
    moments = (points * masses[:, None]).ravel()
    axes, labels = np.arange(points.shape[1]), None
    for _ in range(_LLOYD_PASSES):
        before, (labels, _) = labels, nearest(centres)
        if before is not None and np.array_equal(before, labels):
            break
        totals = np.bincount(labels, masses, size)[:, None]
        sums = np.bincount((labels[:, None] * len(axes) + axes).ravel(), moments, centres.size)
        np.divide(sums.reshape(centres.shape), totals, out=centres, where=totals > 0)
    return centres


def _merge_duplicates(
    points: Floats, masses: Floats, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """A hundred digits share a few hundred pixels. A random projection tells points apart."""
    keys = np.einsum("ik,k->i", points - points[0], rng.standard_normal(points.shape[1]))
    distinct, groups = np.unique(keys, return_inverse=True)
    members = np.empty(len(distinct), np.intp)
    members[groups] = np.arange(len(points))
    return points[members], np.bincount(groups, masses).astype(np.float64)


def _seed(
    points: Floats, masses: Floats, size: int, rng: np.random.Generator, nearest: NearestCentres
) -> Floats:
    """k-means++, drawing a quarter more centres at a time rather than one."""
    chosen = np.empty(0, np.intp)
    gaps = np.ones(len(points))
    while len(chosen) < size:
        count = min(size - len(chosen), max(1, len(chosen) // 4))
        # The largest of these keys are a weighted draw without replacement.
        keys = masses * gaps / rng.standard_exponential(len(points))
        batch = np.sort(np.argpartition(keys, -count)[-count:])
        _, distances = nearest(points[batch])
        gaps = np.minimum(gaps, distances) if len(chosen) else distances
        chosen = np.concatenate([chosen, batch])
    return points[chosen]
