"""k-means for dense or sparse rows that stays fast with thousands of centres.

The algorithm is scikit-learn's: greedy k-means++, then Lloyd's iteration. On sparse text its
implementation holds the centres as one dense array and passes over all the data for each centre
it seeds. Here a seed meets only the rows it shares a column with, and the centres stay sparse.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from baryflow.transport.kernel.jit import entry

#: A two-dimensional float array, dense or CSR.
Rows: TypeAlias = Any

_MAX_ITER = 300
#: Lloyd's iteration stops once no more than this share of the rows changes cluster.
_SETTLED = 1e-3
#: Entries in the largest dense block made at once.
_BLOCK = 2**20


def kmeans(
    rows: Rows,
    n_centers: int,
    rng: np.random.Generator,
    *,
    masses: NDArray[np.float64] | None = None,
    spherical: bool = False,
) -> tuple[Rows, NDArray[np.intp]]:
    """Return the centres, sparse if `rows` is, and each row's label.

    Empty clusters are dropped, so repeated rows can give fewer than `n_centers`. With
    `spherical`, rows and centres are scaled to unit length: clusters follow cosine similarity.
    """
    masses = np.ones(rows.shape[0]) if masses is None else masses
    offset = None
    if spherical:
        # A zero row has no direction: it must neither seed nor move a centre.
        masses = masses * (squared_norms(rows) > 0)
        rows = unit_rows(rows)
    elif not sparse.issparse(rows):
        # Distances come from inner products, which cancel badly far from the origin.
        offset = rows.mean(axis=0, dtype=np.float64).astype(rows.dtype)
        rows = rows - offset

    centers = rows[_seeds(rows, masses, n_centers, rng)]
    labels = np.full(rows.shape[0], -1)
    for _ in range(_MAX_ITER):
        previous, labels = labels, _best_scores(rows, centers, squared_norms(centers) / 2)
        centers, labels = _means(rows, masses, labels)
        if spherical:
            centers = unit_rows(centers)
        if np.mean(labels != previous) <= _SETTLED:
            break
    return (centers if offset is None else centers + offset.astype(np.float64)), labels


def nearest(rows: Rows, centers: NDArray[np.float64]) -> NDArray[np.intp]:
    """Return the index of the centre nearest to each row."""
    # Measuring from the centres' mean keeps precision without shifting (and filling in) the rows.
    origin = centers.mean(axis=0)
    shifted = centers - origin
    return _best_scores(rows, shifted, shifted @ origin + squared_norms(shifted) / 2)


def squared_norms(rows: Rows) -> NDArray[np.float64]:
    """Return each row's squared length."""
    if sparse.issparse(rows):
        return np.asarray(rows.multiply(rows).sum(axis=1), dtype=np.float64).ravel()
    return np.einsum("ij,ij->i", rows, rows, dtype=np.float64)


def unit_rows(rows: Rows) -> Rows:
    """Scale each row to length one, leaving zero rows as they are."""
    norms = np.sqrt(squared_norms(rows))
    return sparse.diags_array(1 / np.where(norms > 0, norms, 1), dtype=rows.dtype) @ rows


def dense(rows: Rows) -> NDArray[Any]:
    """Return a small block of rows as a NumPy array."""
    return rows.toarray() if sparse.issparse(rows) else rows


def dense_product(
    rows: Rows, columns: Rows, chosen: slice | NDArray[np.int64] = slice(None)
) -> NDArray[Any]:
    """Return `rows[chosen] @ columns` as a dense array."""
    if not sparse.issparse(columns):
        return rows[chosen] @ columns
    indices = np.arange(*chosen.indices(rows.shape[0])) if isinstance(chosen, slice) else chosen
    columns = columns.tocsr()
    products = np.zeros((len(indices), columns.shape[1]))
    _add_products(
        (rows.indptr, rows.indices, rows.data),
        indices,
        (columns.indptr, columns.indices, columns.data),
        products,
    )
    return products


def _seeds(
    rows: Rows, masses: NDArray[np.float64], n_centers: int, rng: np.random.Generator
) -> list[int]:
    """Greedy k-means++: of a few rows drawn by squared distance, keep the most useful one."""
    norms = squared_norms(rows)
    columns = rows.T.tocsr() if sparse.issparse(rows) else np.ascontiguousarray(rows.T)
    n_trials = 2 + int(np.log(n_centers))
    seeds: list[int] = []
    odds, closest = masses, np.full(len(norms), np.inf)
    while len(seeds) < n_centers and odds.any():
        trials = rng.choice(len(odds), n_trials if seeds else 1, p=odds / odds.sum())
        distances = norms[trials, None] + norms - 2 * dense_product(rows, columns, trials)
        np.clip(distances, 0, closest, out=distances)
        # Two isolated rows that are each other's neighbour tie exactly. Taking the first of a
        # near tie keeps the choice independent of rounding, and so of the number of threads.
        costs = distances @ masses
        best = int(np.argmax(costs <= costs.min() * (1 + 1e-9)))
        seeds.append(int(trials[best]))
        closest = distances[best]
        closest[seeds[-1]] = 0
        odds = masses * closest
    return seeds


def _best_scores(rows: Rows, centers: Rows, handicaps: NDArray[np.float64]) -> NDArray[np.intp]:
    """For each row x, the centre c with the largest x·c - handicap, a block of rows at a time."""
    columns = centers.T
    if sparse.issparse(centers):
        # A few centres of many rows each are nearly full, and faster as a plain array.
        nearly_full = centers.nnz > 0.1 * np.prod(centers.shape)
        columns = columns.toarray("C") if nearly_full else columns.tocsr()
    height = max(1, _BLOCK // max(centers.shape[0], 0 if sparse.issparse(rows) else rows.shape[1]))
    labels = np.empty(rows.shape[0], dtype=np.intp)
    for start in range(0, len(labels), height):
        block = slice(start, start + height)
        labels[block] = (dense_product(rows, columns, block) - handicaps).argmax(axis=1)
    return labels


@entry
def _add_products(left: Any, chosen: Any, right: Any, out: Any) -> None:
    # SciPy would build a sparse product, at several times the cost when it is nearly full.
    left_starts, left_columns, left_values = left
    right_starts, right_columns, right_values = right
    for position in range(len(chosen)):
        row, sums = chosen[position], out[position]
        for index in range(left_starts[row], left_starts[row + 1]):
            shared, value = left_columns[index], np.float64(left_values[index])
            # Unsigned indices spare Numba its test for negative ones.
            for other in range(np.uintp(right_starts[shared]), np.uintp(right_starts[shared + 1])):
                sums[np.uintp(right_columns[other])] += value * right_values[other]


def _means(
    rows: Rows, masses: NDArray[np.float64], labels: NDArray[np.intp]
) -> tuple[Rows, NDArray[np.intp]]:
    """Return the means of the clusters that hold mass, and the labels renumbered to match."""
    totals = np.bincount(labels, masses)
    occupied = totals > 0
    labels = np.maximum(np.cumsum(occupied) - 1, 0)[labels]
    shares = (masses / totals[occupied][labels]).astype(rows.dtype)
    members = np.arange(len(labels), dtype=np.int32)
    return sparse.csr_array((shares, (labels.astype(np.int32), members))) @ rows, labels
