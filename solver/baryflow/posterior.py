"""Divide-and-conquer Bayes: one posterior from the posteriors of subsets of the data."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from baryflow.checks import Floats, RandomState, check_integer, check_shares
from baryflow.errors import InputError
from baryflow.flow import barycenter
from baryflow.measure import Measure, MeasureLike, as_measures, is_list, require_flat
from baryflow.measure.gaussian import Gaussian, gaussian_barycenter, matrix_power

_LARGEST_DEFAULT_SIZE = 1000


def combine_posteriors(
    draws: Iterable[MeasureLike],
    support_size: int | None = None,
    *,
    weights: ArrayLike | None = None,
    calibrate: bool = True,
    random_state: RandomState = 0,
    n_jobs: int | None = None,
) -> Floats:
    """Combine subset posteriors into their Wasserstein barycenter (WASP).

    Each subset of nₖ out of n observations must have been sampled with its likelihood raised to
    the power n / nₖ, so that it is as wide as the full posterior.

    Parameters
    ----------
    draws : list of K arrays, data frames or measures
        Each of shape (draws, d), (chains, draws, d) or (draws,). Data frames, and xarray and
        ArviZ objects, are matched by name and put in the first one's order, without a
        sampler's diagnostics.
    support_size : int, optional
        The number of draws to return, m. By default the largest subset's, up to 1,000.
    weights : array-like of shape (K,), optional
        The subsets' sizes nₖ. Equal by default.
    calibrate : bool
        The barycenter of finite samples is too narrow, badly so with many parameters and in
        those of small scale. True transports in whitened coordinates and restores the spread
        of the subsets. False gives the plain barycenter.
    random_state, n_jobs
        As in `flow`.

    Returns
    -------
    array of shape (m, d)
        Equally weighted points that stand for the combined posterior.
    """
    subsets = _as_subsets(draws)
    shares = check_shares(weights, len(subsets), "weights", of="subsets")
    subsets = [subset for subset, share in zip(subsets, shares, strict=True) if share]
    shares = shares[shares > 0]
    if support_size is None:
        support_size = min(max(map(len, subsets)), _LARGEST_DEFAULT_SIZE)
    size = check_integer(support_size, "support_size")
    options: dict[str, Any] = {"weights": shares, "random_state": random_state, "n_jobs": n_jobs}
    if not calibrate:
        return barycenter(subsets, size, **options).points.copy()

    moments = [Gaussian.fit(subset) for subset in subsets]
    whiten, restore = _whitening(moments, shares)
    # Translating an input does not change its plan, so each can be centred.
    white = [Measure((each.points - each.mean) @ whiten, each.masses) for each in subsets]
    points = barycenter(white, size, **options).points
    found = Gaussian.fit(Measure(points))
    wanted = gaussian_barycenter([Gaussian.fit(each) for each in white], shares)
    stretch = matrix_power(found.covariance, -0.5) @ matrix_power(wanted.covariance, 0.5)
    return shares @ [each.mean for each in moments] + (points - found.mean) @ stretch @ restore


def _whitening(moments: Sequence[Gaussian], shares: Floats) -> tuple[Floats, Floats]:
    """Return the matrix that gives the subsets unit covariance on average, and the way back."""
    covariance = np.average([each.covariance for each in moments], axis=0, weights=shares)
    # Through the correlations, or a parameter in small units would be lost to rounding.
    spread = np.sqrt(np.diag(covariance))
    scale = np.where(spread > 0, spread, 1)
    correlation = covariance / np.outer(scale, scale)
    return matrix_power(correlation, -0.5) / scale[:, None], matrix_power(correlation, 0.5) * spread


def _as_subsets(draws: Iterable[Any]) -> Sequence[Measure]:
    if getattr(draws, "ndim", 3) < 3 or not is_list(draws):
        raise InputError(
            f"draws must be a list with an entry for each subset, not one {type(draws).__name__}"
        )
    subsets = as_measures(draws, noun="subset", bare="draws")
    require_flat(subsets[0], "combine_posteriors")
    return subsets
