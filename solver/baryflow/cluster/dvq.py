"""Distributed vector quantisation: clustering by the barycenter of compressed subsets."""

import warnings
from collections.abc import Callable, Iterable
from functools import partial
from numbers import Real
from typing import Any, Self

import numpy as np
from joblib import Parallel, delayed
from numpy.typing import NDArray
from scipy import sparse
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.utils import Tags, check_array
from sklearn.utils.validation import check_is_fitted, validate_data

from baryflow.checks import RandomState, check_integer, check_random_state
from baryflow.cluster.sparse_kmeans import Rows, nearest
from baryflow.cluster.summary import Summary, combine, compress, look_alike, split, summary_size
from baryflow.errors import InputError, import_extra
from baryflow.measure.columns import column_order
from baryflow.measure.frames import is_frame
from baryflow.measure.names import sampler_columns
from baryflow.transport import check_n_jobs

_FORMAT: dict[str, Any] = {"accept_sparse": "csr", "dtype": [np.float64, np.float32]}


class DVQ(ClusterMixin, BaseEstimator):
    """Cluster by distributed vector quantisation.

    The rows are split into random subsets and each is compressed by k-means. The centroids are
    the `n_clusters` particles of the summaries' exact Wasserstein barycenter, and a row belongs
    to the nearest one.

    Every particle carries the same mass, which favours clusters of equal size: a large group
    tends to be split, and small ones to be merged.

    Parameters
    ----------
    n_clusters : int
    n_subsets : int
        Fewer are used if a subset would have fewer rows than `n_clusters`. Data that is already
        partitioned keeps its own partitions.
    random_state : int, Generator, RandomState or None
    weighted : bool
        Give each centre of a summary the mass of its cluster, instead of equal masses. This
        follows the data's density more closely, and so favours equal clusters more strongly.
    compression : float in (0, 1]
        A summary's size as a share of its subset's. It is never below `n_clusters`.
    n_jobs : int or None
        How many subsets joblib compresses at once; None uses every core. They run on threads,
        unless `joblib.parallel_config` names another backend, such as "dask".

    Attributes
    ----------
    cluster_centers_ : (n_clusters, n_features) array
    labels_ : (n_samples,) array
        A lazy Dask array if the data was a Dask collection.
    n_iter_ : int
        The iterations of the barycenter's flow.
    """

    def __init__(
        self,
        n_clusters: int = 8,
        n_subsets: int = 5,
        random_state: RandomState = 0,
        *,
        weighted: bool = False,
        compression: float = 0.1,
        n_jobs: int | None = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.n_subsets = n_subsets
        self.random_state = random_state
        self.weighted = weighted
        self.compression = compression
        self.n_jobs = n_jobs

    def fit(self, X: Any, y: object = None) -> Self:
        """Find the centroids.

        Parameters
        ----------
        X : (n_samples, n_features) array, sparse matrix, list of those, or Dask collection
            Each item of a list, or block of rows of a Dask array or data frame, is one subset
            and should be a random sample of the whole. Dask blocks are compressed where they
            are, and only their summaries travel. Data frames are matched by column name, without
            a sampler's diagnostics.
        y : ignored
        """
        self._check_parameters()
        seed = self._seed()
        summarize = partial(_summarize, self.n_clusters, self.compression, seed)
        X = _lined_up(X, None)
        if _is_dask(X) or _is_list_of_parts(X):
            self._check_column_names(X, reset=True)
            summaries = self._summarize_parts(X, summarize)
        else:
            X = validate_data(self, X, **_FORMAT)
            subsets = split(X.shape[0], self.n_subsets, self.n_clusters, seed)
            summaries = self._map(summarize, (X[indices] for indices in subsets))
        self.cluster_centers_, self.n_iter_ = combine(
            summaries, self.n_clusters, seed, weighted=self.weighted, n_jobs=self.n_jobs
        )
        self.labels_ = self._assign(X)
        return self

    def predict(self, X: Any) -> Any:
        """Return the index of each row's nearest centroid; lazily for a Dask collection."""
        check_is_fitted(self)
        X = _lined_up(X, getattr(self, "feature_names_in_", None))
        if _is_dask(X) or _is_list_of_parts(X):
            self._check_column_names(X, reset=False)
        else:
            X = validate_data(self, X, reset=False, **_FORMAT)
        return self._assign(X)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags

    def _check_parameters(self) -> None:
        check_integer(self.n_clusters, "n_clusters")
        check_integer(self.n_subsets, "n_subsets")
        check_n_jobs(self.n_jobs)
        if not isinstance(self.compression, Real) or not 0 < float(self.compression) <= 1:
            raise InputError(f"compression must be in (0, 1]; got {self.compression!r}")
        if not isinstance(self.weighted, bool | np.bool_):
            raise InputError(f"weighted must be True or False; got {self.weighted!r}")

    def _check_column_names(self, X: Any, *, reset: bool) -> None:
        """Data frames, once lined up, must have the same columns."""
        if reset:
            self.__dict__.pop("feature_names_in_", None)
        expected = getattr(self, "feature_names_in_", None)
        for position, part in enumerate([X] if _is_dask(X) else X):
            names = list(getattr(part, "columns", ()))
            if not names or not all(isinstance(name, str) for name in names):
                continue
            if expected is None:
                expected = np.array(names, dtype=object)
            if names != list(expected):
                raise InputError(f"Partition {position} has columns {names}, not {list(expected)}")
        if reset and expected is not None:
            self.feature_names_in_ = expected

    def _seed(self) -> int:
        generator = check_random_state(self.random_state)
        if isinstance(self.random_state, int | np.integer):
            return int(self.random_state)
        return int(generator.integers(2**31))

    def _map(self, function: Callable[[int, Any], Any], parts: Iterable[Any]) -> list[Any]:
        # joblib's Dask backend scatters direct arguments, which are then lost with their worker.
        # Inside a partial, a part stays with its task, and the scheduler can run that again.
        tasks = (delayed(partial(function, *numbered))() for numbered in enumerate(parts))
        return Parallel(-1 if self.n_jobs is None else self.n_jobs, prefer="threads")(tasks)

    def _summarize_parts(self, X: Any, summarize: Callable[[int, Any], Any]) -> list[Summary]:
        if _is_dask(X):
            dask = import_extra("dask", extra="dask", feature="Clustering a Dask collection")
            blocks = _row_blocks(X).to_delayed().ravel()
            results = dask.compute(*(dask.delayed(summarize)(*pair) for pair in enumerate(blocks)))
        else:
            results = self._map(summarize, X)
        summaries = [summary for summary in results if summary is not None]
        if not summaries:
            raise InputError("Every partition is empty")
        widths = sorted({summary.centers.shape[1] for summary in summaries})
        if len(widths) > 1:
            raise InputError(f"The partitions have different numbers of columns: {widths}")
        if not look_alike(summaries):
            warnings.warn(
                "The partitions differ more than random samples would, so their barycenter "
                "averages unlike rows. Shuffle the rows across the partitions first",
                stacklevel=3,
            )
        self.n_features_in_ = widths[0]
        return summaries

    def _assign(self, X: Any) -> Any:
        label = partial(_label, self.cluster_centers_)
        if _is_dask(X):
            return _row_blocks(X).map_blocks(label, drop_axis=1, meta=np.empty(0, dtype=np.intp))
        if _is_list_of_parts(X):
            return np.concatenate([label(part) for part in X])
        return nearest(X, self.cluster_centers_)


def _is_dask(X: Any) -> bool:
    return hasattr(X, "__dask_graph__")


def _is_list_of_parts(X: Any) -> bool:
    return isinstance(X, list | tuple) and any(len(getattr(part, "shape", ())) == 2 for part in X)


def _lined_up(X: Any, names: Any) -> Any:
    """Return data frames with their columns in the order of `names`, or of the first frame."""

    def line_up(part: Any) -> Any:
        nonlocal names
        if not is_frame(part):
            return part
        arrow = hasattr(part, "column_names")
        labels = list(part.column_names if arrow else part.columns)
        if not all(isinstance(name, str) for name in labels):
            return part
        skipped = sampler_columns(labels) - set(() if names is None else names)
        own = [name for name in labels if name not in skipped]
        names = own if names is None else list(names)
        order = column_order(own, names)
        if order is None or labels == names:
            return part
        chosen = [own[axis] for axis in order]
        if arrow:
            return part.select(chosen).rename_columns(names)
        part = part[chosen]
        part.columns = names
        return part

    return list(map(line_up, X)) if _is_list_of_parts(X) else line_up(X)


def _row_blocks(X: Any) -> Any:
    """Return a Dask collection as an array whose blocks hold whole rows."""
    array = X.to_dask_array() if hasattr(X, "to_dask_array") else X
    if getattr(array, "ndim", None) != 2:
        raise InputError("A Dask collection must be a two-dimensional array or a data frame")
    return array if array.numblocks[1] == 1 else array.rechunk({1: -1})


def _checked(part: Any) -> Rows:
    rows = check_array(part, ensure_min_samples=0, input_name="X", **_FORMAT)
    return sparse.csr_array(rows) if sparse.issparse(rows) else rows


def _summarize(
    n_clusters: int, compression: float, seed: int, position: int, part: Any
) -> Summary | None:
    try:
        rows = _checked(part)
    except ValueError as error:
        raise InputError(f"Partition {position}: {error}") from error
    if not rows.shape[0]:
        return None
    largest = max(rows.max(), -rows.min())
    if largest > np.sqrt(np.finfo(rows.dtype).max / rows.shape[0] / rows.shape[1]) / 4:
        raise InputError(f"X holds {largest:g}, too large to square in {rows.dtype}: rescale it")
    return compress(rows, summary_size(rows.shape[0], n_clusters, compression), seed, position)


def _label(centers: NDArray[np.float64], part: Any) -> NDArray[np.intp]:
    rows = _checked(part)
    if rows.shape[1] != centers.shape[1]:
        raise InputError(f"X has {rows.shape[1]} features, but DVQ expects {centers.shape[1]}")
    return nearest(rows, centers)
