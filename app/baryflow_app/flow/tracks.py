"""Identities for particles that free masses merge, split and reorder.

There are as many tracks as the support size, and each holds the row of a particle. Tracks to spare
share one, so a merge is two tracks meeting and a split is two parting.
"""

import numpy as np
from numpy.typing import NDArray

Tracks = NDArray[np.intp]


def first_tracks(count: int, size: int) -> Tracks:
    """`size` tracks on `count` particles, in order."""
    return np.arange(size) % count


def follow_tracks(places: NDArray[np.float64], points: NDArray[np.float64]) -> Tracks:
    """Move the tracks at `places` onto `points`, so that each has one, by the shortest ways."""
    # Slow to import, and only free masses get here.
    from scipy.optimize import linear_sum_assignment

    centre = points.mean(axis=0)
    places, points = places - centre, points - centre
    costs = np.vecdot(points, points) - 2 * places @ points.T
    tracks = costs.argmin(axis=1)
    # A track that no particle needs goes to its nearest, so only a detour costs anything.
    chosen, rows = linear_sum_assignment(costs - costs.min(axis=1, keepdims=True))
    tracks[chosen] = rows
    return tracks
