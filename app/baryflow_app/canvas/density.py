"""Kernel density estimates as layers."""

import numpy as np
from contourpy import contour_generator
from numpy.typing import ArrayLike, NDArray

from baryflow import Measure
from baryflow.measure import as_measure, kde, scott_bandwidth
from baryflow_app.canvas.layers import Lines

SHARES = (0.92, 0.75, 0.5, 0.25)
_BINS = 2000


def _bandwidth(measure: Measure, smoothing: float, least: float) -> float:
    """A lone point has no spread to scale the kernel by, so it gets `least`."""
    return max(smoothing * scott_bandwidth(measure), least) or 1


def contours(
    measure: Measure | ArrayLike,
    color: str = "accent",
    *,
    smoothing: float = 0.5,
    least: float = 0,
    fill: float = 0.16,
    width: float = 1,
    depth: float = 4,
) -> list[Lines]:
    """Shaded contours that hold 92%, 75%, 50% and 25% of a 2-D measure's estimated density.

    The bandwidth is `smoothing` times Scott's rule, and at least `least`. Half of the rule keeps
    the holes of an 8 open; use 1 for a single bump.
    """
    measure = as_measure(measure)
    density = kde(measure, _bandwidth(measure, smoothing, least))
    x, y = density.axes
    tracer = contour_generator(x, y, density.values, line_type="Separate")
    return [
        Lines(tracer.lines(level), color, width, fill=fill, opacity=0.75, depth=depth)  # type: ignore[arg-type]
        for level in density.levels(SHARES)
    ]


def profile(measure: Measure, *, smoothing: float = 1, least: float = 0) -> NDArray[np.float64]:
    """The estimated density of a 1-D measure, as a path that begins and ends on the axis."""
    bandwidth = _bandwidth(measure, smoothing, least)
    if len(measure) > _BINS:
        # Bins far finer than the grid change nothing visible, and make any size as quick.
        masses, edges = np.histogram(measure.points[:, 0], _BINS, weights=measure.masses)
        measure = Measure((edges[:-1] + edges[1:]) / 2, masses.clip(min=0))
    density = kde(measure, bandwidth, resolution=200)
    path = np.column_stack([density.axes[0], density.values])
    path[[0, -1], 1] = 0
    return path
