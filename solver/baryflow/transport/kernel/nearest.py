"""Nearest centres, for the k-means start."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from baryflow.transport.kernel.jit import entry, hot
from baryflow.transport.kernel.lanes import (
    WIDTH,
    lanes_above,
    larger,
    largest,
    load,
    minus,
    splat,
    tag_of,
    tagged,
    times,
)
from baryflow.transport.kernel.pricing import UNAFFORDABLE, Floats

RUN = 32  # Points that share a box.
WORTH_BOXING = 400  # centres
_SLACK = 1 + 1e-6  # More than a tag blurs a distance by.


@hot
def _closeness(columns: Floats, handicap: Floats, i: int, point: Floats) -> Any:
    """Minus the squared distances from a point to eight centres."""
    closeness = load(handicap, i)
    for k in range(len(columns)):
        gap = minus(load(columns, k * len(handicap) + i), splat(point[k]))
        closeness = minus(closeness, times(gap, gap))
    return closeness


@entry
def find_nearest(
    points: Floats,
    rows: NDArray[np.uint32],
    centres: Floats,
    boxed: bool,
    labels: NDArray[np.int64],
    distances: Floats,
) -> None:
    """Fill the given rows of the outputs. If `boxed`, each run of them lies close together."""
    count, dimension = centres.shape
    padded = (count + WIDTH - 1) // WIDTH * WIDTH
    columns, handicap = np.empty((dimension, padded)), np.empty(padded)
    middle, starts = np.empty(dimension), np.empty(padded // WIDTH, np.int64)
    for i in range(padded):
        handicap[i] = 0.0 if i < count else -UNAFFORDABLE
        starts[i // WIDTH] = i - i % WIDTH
        for k in range(dimension):
            columns[k, i] = centres[min(i, count - 1), k]
    kept = len(starts)
    for first in range(0, len(rows), RUN):
        run = rows[first : first + RUN]
        if boxed:
            # No point's nearest centre is farther from the middle than the middle's own, plus the
            # box's diagonal.
            diagonal = 0.0
            for k in range(dimension):
                low, high = np.inf, -np.inf
                for j in run:
                    low, high = min(low, points[j, k]), max(high, points[j, k])
                middle[k] = (low + high) / 2
                diagonal += (2 * max(high - middle[k], middle[k] - low)) ** 2
            best = splat(-np.inf)
            for i in range(0, padded, WIDTH):
                best = larger(_closeness(columns, handicap, i, middle), best)
            reach, kept = _SLACK * (np.sqrt(abs(largest(best))) + np.sqrt(diagonal)) ** 2, 0
            for i in range(0, padded, WIDTH):
                starts[kept] = i
                kept += lanes_above(_closeness(columns, handicap, i, middle), -reach) != 0
        for j in run:
            best, point = splat(-np.inf), points[j]
            for k in range(kept):
                best = larger(
                    tagged(_closeness(columns, handicap, starts[k], point), starts[k]), best
                )
            labels[j], distances[j] = tag_of(largest(best)), abs(largest(best))
