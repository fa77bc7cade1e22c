"""Masses on the pixels of a grid, as the grey picture that they are."""

import numpy as np

from baryflow.checks import Floats
from baryflow_app.canvas.layers import Bounds

_FEWEST_POINTS = 16
_MOST_PIXELS_A_POINT = 40
# As a share of a pixel, for coordinates that a file has rounded.
_ROUNDING = 0.05


def as_picture(points: Floats, masses: Floats) -> tuple[Floats, Bounds] | None:
    """The image, top row first, and where it lies; None unless unequal masses fill a grid."""
    if len(points) < _FEWEST_POINTS or not np.ptp(masses):
        return None
    low, extent = points.min(axis=0), np.ptp(points, axis=0)
    if not extent.all():
        return None
    steps = np.round(extent / [np.diff(np.unique(axis)).min() for axis in points.T])
    if (steps + 1).prod() > _MOST_PIXELS_A_POINT * len(points):
        return None
    pixel = extent / steps
    places = (points - low) / pixel
    if np.abs(places - places.round()).max() > _ROUNDING:
        return None
    columns, rows = places.round().astype(np.intp).T
    filled = np.zeros((rows.max() + 1, columns.max() + 1), dtype=bool)
    filled[rows, columns] = True
    # Sites that merely have whole coordinates do not touch.
    touching = (filled[1:] & filled[:-1]).sum() + (filled[:, 1:] & filled[:, :-1]).sum()
    if touching < 0.75 * len(points):
        return None
    image = np.zeros(filled.shape)
    np.add.at(image, (rows, columns), masses)
    (left, bottom), (right, top) = (low - pixel / 2).tolist(), (low + extent + pixel / 2).tolist()
    return image[::-1], (left, right, bottom, top)
