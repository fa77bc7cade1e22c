"""Turn pen strokes into an image like MNIST's."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw

# MNIST's digits fit a box of 20 pixels, and have their centre of mass at pixel 14 of 28.
_SIDE, _BOX, _CENTRE = 28, 20, 14
_PEN_WIDTH = 2.6
_OVERSAMPLING = 8


def handwriting_image(strokes: Sequence[NDArray[np.float64]]) -> NDArray[np.uint8]:
    """Redraw (n, 2) upright paths at MNIST's size and stroke width, in the middle of the image.

    The result does not depend on where or how large they were drawn.
    """
    points = np.vstack(strokes)
    middle, extent = (points.min(axis=0) + points.max(axis=0)) / 2, np.ptp(points, axis=0).max()
    scale = _OVERSAMPLING * (_BOX - _PEN_WIDTH) / (extent or 1) * np.array([1, -1])
    side, radius = _OVERSAMPLING * _SIDE, _OVERSAMPLING * _PEN_WIDTH / 2
    canvas = Image.new("L", (side, side))
    pen = ImageDraw.Draw(canvas)
    for stroke in strokes:
        path = (stroke - middle) * scale + side / 2
        pen.line(path.ravel().tolist(), fill=255, width=round(2 * radius))
        for x, y in np.unique(path.round(), axis=0).tolist():
            pen.circle((x, y), radius, fill=255)
    rows, columns = np.nonzero(np.asarray(canvas))
    left, top = (round(at.mean() - _OVERSAMPLING * (_CENTRE + 0.5)) for at in (columns, rows))
    return np.asarray(canvas.crop((left, top, left + side, top + side)).reduce(_OVERSAMPLING))
