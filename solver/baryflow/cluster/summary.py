"""The two halves of DVQ: compress one subset of the data, and combine the subsets' summaries."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from baryflow.cluster.sparse_kmeans import Rows, dense, dense_product, kmeans, squared_norms
from baryflow.errors import ConvergenceWarning, InputError
from baryflow.flow import barycenter, flow
from baryflow.measure import Measure

_MAX_ITER = 500


@dataclass(frozen=True, eq=False)
class Summary:
    """A subset's k-means centres (sparse if the data is) and the number of rows behind each."""

    centers: Rows
    counts: NDArray[np.intp]


def split(n_rows: int, n_subsets: int, n_clusters: int, seed: int) -> list[NDArray[np.intp]]:
    """Deal the row indices at random into equal subsets, none smaller than `n_clusters`."""
    count = max(1, min(n_subsets, n_rows // n_clusters))
    return np.array_split(np.random.default_rng(seed).permutation(n_rows), count)


def summary_size(n_rows: int, n_clusters: int, compression: float) -> int:
    """Return how many centres summarise a subset: with too few, clusters would merge."""
    return min(n_rows, max(n_clusters, round(compression * n_rows)))


def compress(rows: Rows, size: int, seed: int, position: int) -> Summary:
    """Summarise the subset at `position` by up to `size` centres."""
    rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(position,)))
    centers, labels = kmeans(rows, size, rng)
    return Summary(centers.astype(np.float64), np.bincount(labels))


def combine(
    summaries: Sequence[Summary],
    n_clusters: int,
    seed: int,
    *,
    weighted: bool,
    n_jobs: int | None,
) -> tuple[NDArray[np.float64], int]:
    """Return the particles of the summaries' barycenter, and the iterations it took.

    A subset weighs as much as its rows. Within it, the centres have equal masses or, if
    `weighted`, those of their clusters.
    """
    sizes = np.array([summary.counts.sum() for summary in summaries])
    if sizes.sum() < n_clusters:
        raise InputError(f"n_samples={sizes.sum()} is fewer than n_clusters={n_clusters}")
    weights = sizes / sizes.sum()
    counts = [s.counts if weighted else np.ones(len(s.counts)) for s in summaries]
    masses = [count / count.sum() for count in counts]
    pooled = _stack([summary.centers for summary in summaries])
    pooled_masses = np.concatenate([w * mass for w, mass in zip(weights, masses, strict=True)])

    centers, _ = kmeans(pooled, n_clusters, np.random.default_rng(seed), masses=pooled_masses)
    start = np.resize(dense(centers), (n_clusters, pooled.shape[1]))
    if sparse.issparse(pooled):
        return _sparse_barycenter(pooled, masses, weights, start, n_jobs)
    state = barycenter(
        _measures(pooled, masses), n_clusters, weights=weights, init=start, n_jobs=n_jobs
    )
    return np.array(state.points), state.iteration


def look_alike(summaries: Sequence[Summary]) -> bool:
    """Say whether the subsets' means are about as close as those of random samples would be."""
    counts = np.concatenate([summary.counts for summary in summaries])
    sizes = np.array([summary.counts.sum() for summary in summaries])
    pooled = _stack([summary.centers for summary in summaries])
    if not sparse.issparse(pooled):
        pooled = pooled - pooled[0]
    owners = np.repeat(np.arange(len(sizes)), [len(summary.counts) for summary in summaries])
    means = sparse.csr_array((counts / sizes[owners], (owners, np.arange(len(owners))))) @ pooled
    common = np.sum((counts @ pooled) ** 2) / sizes.sum()
    between = sizes @ squared_norms(means) - common
    total = counts @ squared_norms(pooled) - common
    # Random samples put about one row's share of the scatter between each two subsets.
    tolerated = max(0.1, 10 * len(sizes) / sizes.sum())
    return bool(between <= tolerated * total or math.isclose(total + common, common))


def _sparse_barycenter(
    pooled: Rows,
    masses: Sequence[NDArray[np.float64]],
    weights: NDArray[np.float64],
    points: NDArray[np.float64],
    n_jobs: int | None,
) -> tuple[NDArray[np.float64], int]:
    """Run the flow at its full step without ever making the summaries dense.

    An optimal plan depends on particles z and points x only through the products z·x. So the plan
    from the k unit vectors to the k-vectors (z₁·x, …, zₖ·x) is exactly the plan from z to x, and
    it is solved in k dimensions however many columns the data has.
    """
    count = len(points)
    for iteration in range(_MAX_ITER):
        products = pooled @ (points - points.mean(axis=0)).T
        products -= products.mean(axis=0)
        products /= np.abs(products).max() or 1
        inputs = _measures(products, masses)
        plans = next(flow(inputs, count, init=np.eye(count), n_jobs=n_jobs)).plans
        mixture = sparse.hstack([w * plan for w, plan in zip(weights, plans, strict=True)], "csr")
        targets = count * dense_product(mixture, pooled)
        # The plans are finitely many, so the flow ends on a fixed point, up to rounding.
        if np.abs(targets - points).max() <= 1e-12 * np.abs(points).max():
            return points, iteration
        points = targets
    warnings.warn(
        f"The centroids were still moving after {_MAX_ITER} iterations",
        ConvergenceWarning,
        stacklevel=4,
    )
    return points, _MAX_ITER


def _measures(pooled: NDArray[np.float64], masses: Sequence[NDArray[np.float64]]) -> list[Measure]:
    parts = np.split(pooled, np.cumsum([len(mass) for mass in masses[:-1]], dtype=int))
    return [Measure(part, mass) for part, mass in zip(parts, masses, strict=True)]


def _stack(blocks: Sequence[Rows]) -> Rows:
    if any(sparse.issparse(block) for block in blocks):
        return sparse.vstack([sparse.csr_array(block) for block in blocks], "csr")
    return np.vstack(blocks)
