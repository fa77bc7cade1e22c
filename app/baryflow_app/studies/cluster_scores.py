"""The four scores of a clustering, with the work shared between clusterings of the same rows."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from baryflow.cluster import Rows, dense_product, squared_norms

#: The silhouette is averaged over at most this many rows, each measured against all the others.
SILHOUETTE_ROWS = 1000
_BLOCK_ROWS = 2000


class Scorer:
    """Scores any labelling of `rows`, dense or sparse, from one set of distances."""

    def __init__(self, rows: Rows, truth: NDArray[np.integer], seed: int) -> None:
        self._rows, self._truth = rows, truth
        norms = squared_norms(rows)
        self._total = norms.sum()
        self._probes = np.random.default_rng(seed).permutation(len(truth))[:SILHOUETTE_ROWS]
        probes = rows[self._probes].T
        self._distances = np.empty((len(truth), len(self._probes)), dtype=np.float32)
        for start in range(0, len(truth), _BLOCK_ROWS):
            block = slice(start, start + _BLOCK_ROWS)
            squares = (
                norms[block, None] + norms[self._probes] - 2 * dense_product(rows, probes, block)
            )
            self._distances[block] = np.sqrt(np.maximum(squares, 0))
        self._distances[self._probes, np.arange(len(self._probes))] = 0

    def __call__(self, labels: NDArray[np.integer]) -> dict[str, float]:
        """Return the scores. The last two are NaN unless there are 2 to n - 1 clusters."""
        from sklearn.metrics import adjusted_rand_score, normalized_mutual_info_score

        _, labels, sizes = np.unique(labels, return_inverse=True, return_counts=True)
        count = len(labels)
        entries = np.array([labels, np.arange(count)], dtype=np.int32)
        members = sparse.csr_array((np.ones(count, dtype=np.float32), tuple(entries)))
        defined = 1 < len(sizes) < count
        return {
            "ari": float(adjusted_rand_score(self._truth, labels)),
            "nmi": float(normalized_mutual_info_score(self._truth, labels)),
            "silhouette": self._silhouette(members, labels, sizes) if defined else math.nan,
            "calinski_harabasz": self._calinski_harabasz(members, sizes) if defined else math.nan,
        }

    def _silhouette(
        self, members: Rows, labels: NDArray[np.integer], sizes: NDArray[np.intp]
    ) -> float:
        own = labels[self._probes], np.arange(len(self._probes))
        sums = members @ self._distances
        neighbours = sizes[own[0]] - 1
        inside = sums[own] / np.maximum(neighbours, 1)
        sums[own] = np.inf
        outside = (sums / sizes[:, None]).min(axis=0)
        larger = np.maximum(inside, outside)
        # A row that is alone in its cluster scores zero.
        scored = (neighbours > 0) & (larger > 0)
        return float(np.sum((outside - inside)[scored] / larger[scored]) / len(scored))

    def _calinski_harabasz(self, members: Rows, sizes: NDArray[np.intp]) -> float:
        sums = dense_product(members, self._rows).astype(np.float64)
        explained = np.sum(squared_norms(sums) / sizes)
        between = explained - np.sum(sums.sum(axis=0) ** 2) / sizes.sum()
        within = self._total - explained
        if within <= 0:
            return math.nan
        return float(between / (len(sizes) - 1) / (within / (sizes.sum() - len(sizes))))
