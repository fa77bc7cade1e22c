"""The plane on which measures of more than two dimensions are drawn."""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import eigh

from baryflow import Measure
from baryflow.checks import Floats


def principal_plane(measures: Sequence[Measure]) -> tuple[Floats, tuple[str, str]]:
    """The (d, 2) leading axes of the pooled measures, which count equally, and their titles."""
    points = np.concatenate([measure.points for measure in measures])
    masses = np.concatenate([measure.masses for measure in measures])
    masses /= masses.sum()
    spread = (points - masses @ points) * np.sqrt(masses)[:, None]
    covariance, dimension = spread.T @ spread, points.shape[1]
    variances, axes = eigh(covariance, subset_by_index=(dimension - 2, dimension - 1))
    plane = axes[:, ::-1]
    # An eigenvector's sign is arbitrary; fixing it keeps the picture from flipping.
    plane = plane * np.sign(plane[np.abs(plane).argmax(axis=0), [0, 1]])
    first, second = variances[::-1].clip(0) / (covariance.trace() or 1)
    return plane, (f"PC 1 ({first:.0%} of the variance)", f"PC 2 ({second:.0%})")
