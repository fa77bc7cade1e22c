"""Gaussian kernel density estimates of measures on the line and in the plane."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from baryflow.errors import InputError
from baryflow.measure.measure import Measure, as_measure

_MARGIN_IN_BANDWIDTHS = 3.5
_POINTS_AT_ONCE = 8192


@dataclass(frozen=True, eq=False)
class Density:
    """A density on a regular grid.

    Attributes
    ----------
    axes : one (resolution,) array of coordinates for each dimension
    values : (resolution,) array, or (resolution, resolution) indexed by [y, x]
    """

    axes: tuple[NDArray[np.float64], ...]
    values: NDArray[np.float64]

    def levels(self, shares: ArrayLike) -> NDArray[np.float64]:
        """The heights above which the density holds each of these shares of its mass."""
        heights = np.sort(self.values, axis=None)[::-1]
        held = np.cumsum(heights) / heights.sum()
        return heights[np.searchsorted(held, shares).clip(max=len(heights) - 1)]


def scott_bandwidth(measure: Measure | ArrayLike) -> float:
    """Scott's rule for a round kernel. It suits one smooth bump, and blurs finer shapes."""
    measure = as_measure(measure)
    variance = measure.masses @ ((measure.points - measure.mean) ** 2).mean(axis=1)
    effective_size = 1 / (measure.masses @ measure.masses)
    return float(np.sqrt(variance) * effective_size ** (-1 / (measure.dimension + 4)))


def kde(measure: Measure | ArrayLike, bandwidth: ArrayLike, *, resolution: int = 96) -> Density:
    """Estimate the density of a 1-D or 2-D measure, on a grid that holds nearly all its mass.

    `bandwidth` is the kernel's standard deviation: one number, or one for each axis. A kernel
    narrower than the grid could miss every node, so it is widened to half a cell.
    """
    measure = as_measure(measure)
    if measure.dimension > 2:
        raise InputError(f"a density needs 1 or 2 dimensions, not {measure.dimension}")
    widths = np.broadcast_to(np.asarray(bandwidth, dtype=np.float64), measure.dimension)
    if not (np.isfinite(widths) & (widths > 0)).all():
        raise InputError(f"bandwidth must be positive and finite, not {bandwidth!r}")
    low, high = measure.points.min(axis=0), measure.points.max(axis=0)
    widths = np.maximum(widths, (high - low) / resolution / 2)
    margins = _MARGIN_IN_BANDWIDTHS * widths
    axes = tuple(np.linspace(low - margins, high + margins, resolution).T)
    values = np.zeros((resolution,) * measure.dimension)
    for first in range(0, len(measure), _POINTS_AT_ONCE):
        rows = slice(first, first + _POINTS_AT_ONCE)
        # The kernel is a product over the axes, so the sum over points is a matrix product.
        along = [
            _bumps(axis, centres, width)
            for axis, centres, width in zip(axes, measure.points[rows].T, widths, strict=True)
        ]
        weighted = along[0] * measure.masses[rows]
        values += weighted.sum(axis=1) if len(along) == 1 else along[1] @ weighted.T
    return Density(axes, values)


def _bumps(
    nodes: NDArray[np.float64], centres: NDArray[np.float64], width: float
) -> NDArray[np.float64]:
    # The cap keeps far tails from turning denormal, which would slow the product severalfold.
    exponents = np.minimum(((nodes[:, None] - centres) / width) ** 2 / 2, 100)
    return np.exp(-exponents) / (width * np.sqrt(2 * np.pi))
