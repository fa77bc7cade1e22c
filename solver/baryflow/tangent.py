"""The ways in which measures differ from their barycenter: PCA in its tangent space."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin
from sklearn.decomposition import PCA
from sklearn.utils.validation import check_is_fitted

from baryflow.checks import Floats, RandomState, check_integer, check_points
from baryflow.classify import Samples, read_samples
from baryflow.errors import InputError
from baryflow.flow import barycenter
from baryflow.measure import Measure

# The components are centred on the targets' own mean, so the barycenter need not settle fully.
_REFERENCE_TOL = 1e-5
_SAMPLES_AT_ONCE = 1000  # A solve holds a basis for each.


class TangentPCA(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):
    """Principal components of measures or images, along which shapes bend instead of fading.

    A sample is described by where its optimal plan sends each particle of the samples'
    barycenter. The components are the principal directions of those descriptions. Scores are in
    the units of the coordinates, and the distance between two rows of them approximates W₂.

    A sample is a `Measure`, a greyscale image (light on dark, at least four pixels wide) or an
    array of points with one to three columns. Wrap points of higher dimension in `Measure`.
    A data frame with named columns holds points, and is matched to the others by name.

    Parameters
    ----------
    n_components : int
        At most the number of samples, and at most `support_size` times their dimension.
    support_size : int
        Particles in the barycenter, m.
    normalize : bool
        Centre, deskew and scale every sample first. Only planar samples are deskewed.
    random_state : int, Generator or None
        Seed of the barycenter's start.
    n_jobs : int or None
        Threads to use; None uses every core. The result does not depend on it.

    Attributes
    ----------
    barycenter_ : Measure
    mean_ : (m, d) array
        The particles at a score of zero: the barycenter's, after one more full step.
    components_ : (n_components, m, d) array
        How far each particle moves for one unit of each score. They are orthonormal under the
        particles' masses.
    explained_variance_ : (n_components,) array
        The variance of each score over the training samples.
    explained_variance_ratio_ : (n_components,) array
        Its share of the descriptions' whole variance.
    """

    def __init__(
        self,
        n_components: int = 2,
        support_size: int = 100,
        *,
        normalize: bool = False,
        random_state: RandomState = 0,
        n_jobs: int | None = None,
    ) -> None:
        self.n_components = n_components
        self.support_size = support_size
        self.normalize = normalize
        self.random_state = random_state
        self.n_jobs = n_jobs

    def fit(self, X: Samples, y: object = None) -> Self:
        """Find the barycenter of the samples, and the components around it."""
        self._fit(X)
        return self

    def fit_transform(self, X: Samples, y: object = None) -> Floats:
        """`fit` and then `transform`, without solving the plans twice."""
        return self._scores(self._fit(X))

    def transform(self, X: Samples) -> Floats:
        """The scores of each sample, of shape (samples, n_components)."""
        return self._scores(self.targets(X))

    def inverse_transform(self, X: ArrayLike) -> list[Measure]:
        """The measure at each row of scores. All keep the barycenter's order of particles."""
        check_is_fitted(self)
        scores, count = check_points(X, "X"), len(self.components_)
        if np.ndim(X) != 2 or scores.shape[1] != count:
            raise InputError(
                f"X must hold rows of {count} scores, not shape {np.shape(X)}; "
                "for a single measure, write [scores]"
            )
        shapes = self.mean_ + np.tensordot(scores, self.components_, axes=1)
        masses, columns = self.barycenter_.masses, self.barycenter_.columns
        return [Measure(points, masses, columns=columns) for points in shapes]

    def targets(self, X: Samples) -> Floats:
        """Where each sample sends the barycenter's particles, of shape (samples, m, d).

        Moving the particles there in straight lines morphs the barycenter into that sample.
        """
        check_is_fitted(self)
        measures = read_samples(X, self.normalize, like=self.barycenter_)
        given, fitted = measures[0].dimension, self.barycenter_.dimension
        if given != fitted:
            raise InputError(f"the samples are {given}-D, but the barycenter is {fitted}-D")
        return self._match(self.barycenter_.points, measures)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array, tags.input_tags.three_d_array = False, True
        return tags

    @property
    def _n_features_out(self) -> int:
        return len(self.components_)

    def _fit(self, X: Samples) -> Floats:
        """Set the fitted attributes, and return the samples' targets."""
        count = check_integer(self.n_components, "n_components")
        size = check_integer(self.support_size, "support_size")
        if not isinstance(self.normalize, bool | np.bool_):
            raise InputError(f"normalize must be True or False, not {self.normalize!r}")
        measures = read_samples(X, self.normalize)
        dimension = measures[0].dimension
        if len(measures) < 2:
            raise InputError("one sample has no variation to find: give at least two")
        if count > (most := min(len(measures), size * dimension)):
            raise InputError(
                f"n_components is {count}, but {len(measures)} samples on {size} particles in "
                f"{dimension}-D have at most {most}"
            )
        centre = barycenter(
            measures, size, tol=_REFERENCE_TOL, random_state=self.random_state, n_jobs=self.n_jobs
        )
        # Solved afresh, so that tied plans are chosen just as `transform` will choose them.
        targets = self._match(centre.points, measures)
        roots = np.sqrt(centre.masses)[:, None]
        with np.errstate(invalid="ignore"):  # Identical samples have no variance to share out.
            pca = PCA(count, svd_solver="full")
            pca.fit(((targets - centre.points) * roots).reshape(len(measures), -1))

        self.barycenter_ = Measure(centre.points, columns=measures[0].columns)
        self.mean_ = targets.mean(axis=0)
        self.components_ = pca.components_.reshape(count, size, dimension) / roots
        self.explained_variance_ = pca.explained_variance_
        self.explained_variance_ratio_ = np.nan_to_num(pca.explained_variance_ratio_)
        return targets

    def _match(self, points: Floats, measures: tuple[Measure, ...]) -> Floats:
        batches = (
            measures[first : first + _SAMPLES_AT_ONCE]
            for first in range(0, len(measures), _SAMPLES_AT_ONCE)
        )
        states = (barycenter(part, init=points, max_iter=0, n_jobs=self.n_jobs) for part in batches)
        return np.concatenate([state.targets for state in states])

    def _scores(self, targets: Floats) -> Floats:
        moves = (targets - self.mean_) * self.barycenter_.masses[:, None]
        return np.tensordot(moves, self.components_, axes=([1, 2], [1, 2]))
