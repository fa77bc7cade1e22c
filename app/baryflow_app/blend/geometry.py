"""Weights as a place: on a line for two inputs, in a triangle for three, in a square for four."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

# Each side is one long.
CORNERS: dict[int, Floats] = {
    2: np.array([[-0.5, 0], [0.5, 0]]),
    3: np.array([[0, 2], [-np.sqrt(3), -1], [np.sqrt(3), -1]]) / np.sqrt(12),
    4: np.array([[-0.5, 0.5], [0.5, 0.5], [-0.5, -0.5], [0.5, -0.5]]),
}


def weights_at(place: ArrayLike, count: int) -> tuple[float, ...]:
    """The weights of the figure's point nearest to `place`, in thousandths that sum to one."""
    x, y = np.asarray(place, dtype=np.float64)
    if count == 3:
        weights = np.linalg.solve(np.vstack([CORNERS[3].T, np.ones(3)]), [x, y, 1])
        # The triangle is equilateral, so its nearest point is the projection onto the simplex.
        excess = (np.cumsum(np.sort(weights)[::-1]) - 1) / np.arange(1, 4)
        weights = np.maximum(weights - excess.max(), 0)
    else:
        right, low = np.clip([0.5 + x, 0.5 - y], 0, 1)
        weights = np.outer([1 - low, low] if count == 4 else [1], [1 - right, right]).ravel()
    thousandths = np.round(1000 * np.cumsum(weights))
    return tuple((np.diff(thousandths, prepend=0) / 1000).tolist())


def place_of(shares: Sequence[float] | Floats) -> Floats:
    """Where weights that sum to one lie. A square's places do not tell all weights apart."""
    return np.asarray(shares) @ CORNERS[len(shares)]
