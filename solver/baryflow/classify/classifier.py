"""Classify images or point clouds by their nearest class barycenter."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, column_or_1d

from baryflow.checks import Floats, RandomState, check_integer, check_random_state
from baryflow.classify.nearest import PrototypeIndex
from baryflow.errors import InputError
from baryflow.flow import State, barycenter
from baryflow.flow.quick_kmeans import kmeans_centres
from baryflow.measure import Measure, MeasureLike, as_measures, is_list, renamed, require_flat
from baryflow.measure.normalize import normalize_shape
from baryflow.transport import Halt, nearest_centres, squared_distances

Samples = Iterable[MeasureLike]

# The barycenter that only serves to tell styles apart need not settle.
_REFERENCE_TOL = 1e-3


class BarycenterClassifier(ClassifierMixin, BaseEstimator):
    """Give each sample the class of the prototype nearest to it under W₂.

    The defaults are the paper's method: one barycenter a class, of the samples as they are.

    A sample is a `Measure`, a greyscale image (light on dark, at least four pixels wide) or an
    array of points with one to three columns. Wrap points of higher dimension in `Measure`.
    A data frame with named columns holds points, and is matched to the others by name.

    Parameters
    ----------
    support_size : int
        Particles in each prototype.
    n_prototypes : int
        Barycenters a class, one for each style found in it. A class with fewer distinct samples
        gets fewer.
    normalize : bool
        Centre, deskew and scale every sample first. Only planar samples are deskewed.
    random_state : int, Generator or None
        Seed of the starts and of the split into styles.
    n_jobs : int or None
        Threads to use; None uses every core. The result does not depend on it.

    Attributes
    ----------
    classes_ : (n_classes,) array
    prototypes_ : list of Measure
        Class by class, and within a class the commonest style first.
    prototype_labels_ : (len(prototypes_),) array
        The class of each prototype.
    prototype_members_ : list of arrays
        For each prototype, the indices of the training samples it is the barycenter of.
    """

    def __init__(
        self,
        support_size: int = 40,
        *,
        n_prototypes: int = 1,
        normalize: bool = False,
        random_state: RandomState = 0,
        n_jobs: int | None = None,
    ) -> None:
        self.support_size = support_size
        self.n_prototypes = n_prototypes
        self.normalize = normalize
        self.random_state = random_state
        self.n_jobs = n_jobs

    def fit(self, X: Samples, y: ArrayLike) -> Self:
        """Compute the prototypes of each class."""
        for _ in self.staged_fit(X, y):
            pass
        return self

    def staged_fit(self, X: Samples, y: ArrayLike) -> Iterator[float]:
        """`fit`, yielding the share done after each class. Stopping early changes nothing."""
        check_integer(self.n_prototypes, "n_prototypes")
        if not isinstance(self.normalize, bool | np.bool_):
            raise InputError(f"normalize must be True or False, not {self.normalize!r}")
        rng = check_random_state(self.random_state)
        measures = read_samples(X, self.normalize)
        classes, numbers = np.unique(_check_labels(y, len(measures)), return_inverse=True)

        prototypes, members = [], []
        for number in range(len(classes)):
            samples = np.flatnonzero(numbers == number)
            for prototype, style in self._find_styles([measures[i] for i in samples], rng):
                prototypes.append(Measure(prototype.points, columns=measures[0].columns))
                members.append(samples[style])
            yield (number + 1) / len(classes)

        self.classes_ = classes
        self.prototypes_ = prototypes
        self.prototype_members_ = members
        self.prototype_labels_ = classes[[numbers[samples[0]] for samples in members]]
        self._index = PrototypeIndex(prototypes)

    def predict(self, X: Samples) -> NDArray:
        """The class of each sample's exactly nearest prototype."""
        measures = self._queries(X)
        return self.prototype_labels_[self._index.nearest(measures, self.n_jobs)]

    def prototype_distances(self, X: Samples) -> Floats:
        """W₂ from each sample to each of `prototypes_`. It is far slower than `predict`."""
        pairs = [(prototype, mu) for mu in self._queries(X) for prototype in self.prototypes_]
        return np.sqrt(squared_distances(pairs, self.n_jobs)).reshape(-1, len(self.prototypes_))

    def to_measures(self, X: Samples) -> tuple[Measure, ...]:
        """The samples as they are compared with the prototypes."""
        like = self.prototypes_[0] if hasattr(self, "prototypes_") else None
        return read_samples(X, self.normalize, like)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array, tags.input_tags.three_d_array = False, True
        return tags

    def _queries(self, X: Samples) -> tuple[Measure, ...]:
        check_is_fitted(self)
        measures = self.to_measures(X)
        given, fitted = measures[0].dimension, self.prototypes_[0].dimension
        if given != fitted:
            raise InputError(f"the samples are {given}-D, but the prototypes are {fitted}-D")
        return measures

    def _find_styles(
        self, measures: Sequence[Measure], rng: np.random.Generator
    ) -> Iterator[tuple[State, NDArray[np.intp]]]:
        """The prototypes of one class, each with the positions of the measures behind it."""
        solve = partial(barycenter, random_state=rng, n_jobs=self.n_jobs)
        if self.n_prototypes == 1:
            yield solve(measures, self.support_size), np.arange(len(measures))
            return
        # Where a measure sends the class's particles describes it by m points in a common order.
        # The Euclidean distance between two such descriptions is close to W₂.
        whole = solve(measures, self.support_size, tol=_REFERENCE_TOL)
        descriptions = whole.targets.reshape(len(measures), -1)
        count = min(self.n_prototypes, len(measures))
        centres = kmeans_centres(descriptions, whole.weights, count, rng, Halt())
        styles, _ = nearest_centres(descriptions, centres, Halt())
        sizes = np.bincount(styles)
        for style in np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)]:
            members = np.flatnonzero(styles == style)
            start = whole.targets[members].mean(axis=0)
            yield solve([measures[member] for member in members.tolist()], init=start), members


def read_samples(X: Samples, normalize: bool, like: Measure | None = None) -> tuple[Measure, ...]:
    """An estimator's samples as measures, with named coordinates in the order of `like`."""
    if hasattr(X, "shape") and len(X.shape) < 3 and getattr(X, "dtype", None) != np.object_:
        raise InputError(
            f"X must be a list or stack of images or measures, not one array of shape "
            f"{X.shape}. Write [sample] for a single sample, and reshape flattened images "
            "to (n, height, width)"
        )
    if not is_list(X):
        raise InputError(f"X must be a list of images or measures, not a {type(X).__name__}")
    measures = as_measures(X, like, "sample", bare="sample")
    require_flat(measures[0], "an estimator")
    if not normalize:
        return measures
    return tuple(renamed(normalize_shape(measure), measure.columns) for measure in measures)


def _check_labels(y: ArrayLike, count: int) -> NDArray:
    try:
        labels = column_or_1d(y, warn=True)
        check_classification_targets(labels)
    except (TypeError, ValueError) as error:
        raise InputError(f"y must hold one class label a sample: {error}") from error
    if len(labels) != count:
        raise InputError(f"y has {len(labels)} labels for {count} samples")
    return labels
