"""A map of high-dimensional rows in the plane, for looking at: nothing is clustered on it."""

import threading
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from sklearn.decomposition import PCA

from baryflow.cluster import Rows
from baryflow.errors import import_extra

#: More dots than this only hide each other.
_MOST_POINTS = 2500
#: UMAP looks for neighbours among this many principal components.
_COMPONENTS = 50
# Numba's fallback threading layer aborts the process if two threads enter UMAP's loops together.
_ONE_UMAP = threading.Lock()


@dataclass(frozen=True, eq=False)
class Embedding:
    """The (n, 2) places of the rows at `indices`, by the method "pca" or "umap"."""

    method: str
    indices: NDArray[np.intp]
    points: NDArray[np.float64]


def embed(rows: Rows, method: str) -> Embedding:
    """Map a fixed random sample of the rows, which may be sparse."""
    indices = np.random.default_rng(0).permutation(rows.shape[0])[:_MOST_POINTS]
    points = rows[indices]
    if method == "pca":
        points = PCA(2, random_state=0).fit_transform(points)
    else:
        umap = import_extra("umap", extra="umap", feature="The UMAP embedding")
        if min(points.shape) > _COMPONENTS:
            points = PCA(_COMPONENTS, random_state=0).fit_transform(points)
        with _ONE_UMAP:
            points = umap.UMAP(min_dist=0.3, random_state=0, n_jobs=1).fit_transform(points)
    return Embedding(method, indices, np.asarray(points, dtype=np.float64))
