"""Remove what does not tell one handwritten shape from another: position, slant and size."""

import numpy as np

from baryflow.measure.measure import Measure

# A shape that leans further than 45° is lying down rather than slanted.
_MAX_SHEAR = 1.0


def normalize_shape(measure: Measure) -> Measure:
    """Centre a measure and scale it to unit variance. A planar one is also sheared upright.

    A planar shape's aspect ratio goes to its square root as well. Narrow and wide writing then
    look alike, while a 1 stays thinner than a 0.
    """
    # Measured from one of the points, a coordinate that never varies is exactly zero.
    points = measure.points - measure.points[measure.masses.argmax()]
    points -= measure.masses @ points
    if measure.dimension == 2:
        x, y = points.T
        if (variance := measure.masses @ (y * y)) > 0:
            x -= np.clip(measure.masses @ (x * y) / variance, -_MAX_SHEAR, _MAX_SHEAR) * y
        spreads = np.sqrt(measure.masses @ np.square(points))
        points /= np.sqrt(np.where(spreads > 0, spreads, 1))
    radius = np.sqrt(measure.masses @ np.square(points).sum(axis=1))
    return Measure(points / (radius or 1.0), measure.masses)
