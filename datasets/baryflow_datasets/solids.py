"""Point clouds that fill simple solids, upright and within about one unit of the origin."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from baryflow.errors import InputError

Points = NDArray[np.float64]
# How far points are outside a solid, negative inside it. It need only be right near the surface.
Distance = Callable[[Points], Points]

_REACH = 1.1
_ROUNDS = 18
_WIDEST_SPACING = 0.15


def _tube(curve: Callable[[Points], list[Points]], radius: float) -> Distance:
    """Everything within `radius` of a curve on [0, 1]."""
    spine = KDTree(np.column_stack(curve(np.linspace(0, 1, 300))))
    # Far points are the slowest to look up, and none is ever pushed that far.
    farthest = radius + 1.1 * _WIDEST_SPACING
    return lambda points: spine.query(points, distance_upper_bound=farthest)[0] - radius


def _trefoil(along: Points) -> list[Points]:
    turn = 2 * np.pi * along
    across, up = np.sin(turn) + 2 * np.sin(2 * turn), np.cos(turn) - 2 * np.cos(2 * turn)
    return [0.29 * across, 0.3 * np.sin(3 * turn), 0.29 * up + 0.05]


def _helix(along: Points) -> list[Points]:
    turn = 5.5 * np.pi * along
    return [0.52 * np.cos(turn), 0.52 * np.sin(turn), 1.6 * along - 0.8]


def _torus(points: Points) -> Points:
    x, y, z = points.T
    return np.hypot(np.hypot(x, z) - 0.74, y) - 0.25


def _cone(points: Points) -> Points:
    x, y, z = points.T
    return np.maximum((2 * np.hypot(x, y) + z - 1) / np.sqrt(5), -0.55 - z)


def _jack(points: Points) -> Points:
    least, middle, most = np.sort(np.abs(points), axis=1).T
    return np.maximum(np.hypot(least, middle) - 0.2, most - 0.98)


def _frame(points: Points) -> Points:
    _, middle, most = np.sort(np.abs(points), axis=1).T
    return np.maximum(0.4 - middle, most - 0.62)


_DISTANCES: dict[str, Distance] = {
    "torus": _torus,
    "knot": _tube(_trefoil, 0.15),
    "cube": lambda points: np.abs(points).max(axis=1) - 0.56,
    "helix": _tube(_helix, 0.15),
    "ball": lambda points: np.linalg.norm(points, axis=1) - 0.75,
    "cone": _cone,
    "jack": _jack,
    "frame": _frame,
}
SOLIDS = tuple(_DISTANCES)


def solid(name: str, size: int = 3000, *, random_state: int = 0) -> Points:
    """Spread `size` points evenly through one of `SOLIDS`, the outermost on its surface."""
    if name not in _DISTANCES:
        raise InputError(f"there is no solid {name!r}: choose from {', '.join(SOLIDS)}")
    if size < 1:
        raise InputError(f"a solid needs at least one point, not {size}")
    distance, random = _DISTANCES[name], np.random.default_rng(random_state)
    points, tried = np.empty((0, 3)), 0
    while len(points) < size:
        darts = random.uniform(-_REACH, _REACH, (20_000, 3))
        points, tried = np.vstack([points, darts[distance(darts) < 0]]), tried + len(darts)
    spacing = 2 * _REACH * (len(points) / tried / size) ** (1 / 3)
    points = points[:size]
    for _ in range(_ROUNDS):
        points = _pull_inside(_push_apart(points, min(spacing, _WIDEST_SPACING)), distance)
    return points


def _push_apart(points: Points, spacing: float) -> Points:
    """Random points clump, and then a heap of balls has no clear faces."""
    pairs = KDTree(points).query_pairs(1.35 * spacing, output_type="ndarray")
    gaps = points[pairs[:, 0]] - points[pairs[:, 1]]
    lengths = np.linalg.norm(gaps, axis=1, keepdims=True)
    pushes = 0.35 * (1.35 * spacing - lengths) * gaps / np.maximum(lengths, 1e-12)
    moves = np.column_stack(
        [
            np.bincount(pairs[:, 0], push, len(points))
            - np.bincount(pairs[:, 1], push, len(points))
            for push in pushes.T
        ]
    )
    return points + moves / np.maximum(np.linalg.norm(moves, axis=1, keepdims=True) / spacing, 1)


def _pull_inside(points: Points, distance: Distance) -> Points:
    out = np.arange(len(points))
    # A point beyond a corner is outside three faces.
    for _ in range(3):
        excess = distance(points[out])
        out, excess = out[excess > 1e-6], excess[excess > 1e-6, None]
        nudged = (points[out, None] + 1e-7 * np.eye(3)).reshape(-1, 3)
        slope = distance(nudged).reshape(-1, 3) - excess
        points[out] -= excess * slope / np.linalg.norm(slope, axis=1, keepdims=True)
    return points
