"""Compiled searches of g(z) = Σₙ πₙ minⱼ(|z − xₙⱼ|² − ψₙⱼ), by halving a cube again and again.

On a cube with centre c, g(z) − |z − c|² is a minimum of affine functions, so it is least at a
corner. That gives a floor under g on the whole cube, which is short by at most d·r² for a half
width r. Each cube also hands its halves only the points that can be nearest somewhere inside it.
Nothing here is compiled until a tight bound is first asked for.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from baryflow.checks import Floats
from baryflow.transport.kernel.jit import entry, hot, unsigned

DEEPEST = 48  # Halvings. The centres of a cube whose width is a power of two stay exact.
_VISIT = 10  # what a cube costs before any point is looked at, in looks

Indices = NDArray[np.uint32]


class Landscape(NamedTuple):
    """All that defines g. Input n is rows `starts[n]:starts[n + 1]`."""

    points: Floats  # (total, 3); the last column is zero in the plane
    potentials: Floats
    starts: Indices
    weights: Floats
    dimension: int


@hot
def _narrow(
    land: Landscape,
    centre: Floats,
    radius: float,
    slack: float,
    rows: Indices,
    starts: Indices,
    kept: Indices,
    kept_starts: Indices,
    values: Floats,
) -> tuple[float, float]:
    """g at a cube's centre, and a floor under g on the cube.

    Of `rows`, `kept` receives those that may come within `slack` of their input's minimum there.
    """
    points, potentials, reach = land.points, land.potentials, 2 * radius
    x, y, z = centre[0], centre[1], centre[2]
    # The corners' sums, and below one input's share in them, are scalars to stay in registers.
    middle = a0 = a1 = a2 = a3 = b0 = b1 = b2 = b3 = 0.0
    count, solid = 0, land.dimension == 3
    for n in range(len(land.weights)):
        least, best = np.inf, rows[starts[n]]
        for k in range(starts[n], starts[n + 1]):
            j = rows[unsigned(k)]
            dx, dy, dz = points[j, 0] - x, points[j, 1] - y, points[j, 2] - z
            value = values[unsigned(k)] = dx * dx + dy * dy + dz * dz - potentials[j]
            best = j if value < least else best
            least = value if value < least else least
        bx, by, bz = points[best, 0], points[best, 1], points[best, 2]
        p0 = p1 = p2 = p3 = q0 = q1 = q2 = q3 = np.inf
        for k in range(starts[n], starts[n + 1]):
            j, value = rows[unsigned(k)], values[unsigned(k)]
            px, py, pz = points[j, 0], points[j, 1], points[j, 2]
            kept[unsigned(count)] = j
            count += value - least <= slack + reach * (abs(px - bx) + abs(py - by) + abs(pz - bz))
            if radius:
                along, across = reach * ((px - x) + (py - y)), reach * ((px - x) - (py - y))
                low = value - reach * (pz - z)
                p0, p1 = min(p0, low + along), min(p1, low - along)
                p2, p3 = min(p2, low + across), min(p3, low - across)
                if solid:
                    high = value + reach * (pz - z)
                    q0, q1 = min(q0, high + along), min(q1, high - along)
                    q2, q3 = min(q2, high + across), min(q3, high - across)
        kept_starts[n + 1], weight = count, land.weights[n]
        middle += weight * least
        a0, a1, a2, a3 = a0 + weight * p0, a1 + weight * p1, a2 + weight * p2, a3 + weight * p3
        b0, b1, b2, b3 = b0 + weight * q0, b1 + weight * q1, b2 + weight * q2, b3 + weight * q3
    return middle, min(a0, a1, a2, a3, b0, b1, b2, b3) if radius else middle


class Path(NamedTuple):
    """The nested cubes from the whole to the one in hand. A search resumes from it."""

    depth: NDArray[np.int64]  # (1,): of the cube to visit next; -1 once all are done
    centres: Floats  # (depths, 3)
    radii: Floats
    halves: NDArray[np.int64]  # which half of its parent each cube is
    rows: Indices  # (depths + 1, total): the points that each cube is handed
    starts: Indices  # (depths + 1, N + 1)
    values: Floats  # scratch


def new_path(land: Landscape, radius: float, halvings: int) -> Path:
    """The start of a search of the cube around the origin."""
    depths, total = halvings + 1, len(land.points)
    rows = np.empty((depths + 1, total), np.uint32)
    starts = np.zeros((depths + 1, len(land.starts)), np.uint32)
    rows[0], starts[0] = np.arange(total), land.starts
    centres, radii = np.zeros((depths, 3)), radius / 2.0 ** np.arange(depths)
    depth, halves = np.zeros(1, np.int64), np.zeros(depths, np.int64)
    return Path(depth, centres, radii, halves, rows, starts, np.empty(total))


@hot
def _visit(land: Landscape, path: Path, radius: float, slack: float) -> tuple[float, float]:
    depth, rows, starts = path.depth[0], path.rows, path.starts
    given, kept = (rows[depth], starts[depth]), (rows[depth + 1], starts[depth + 1])
    return _narrow(land, path.centres[depth], radius, slack, *given, *kept, path.values)


@hot
def _advance(path: Path, dimension: int, descend: bool) -> None:
    """Go to the first half of the cube in hand, or else to the next cube that is not inside it."""
    depth = path.depth[0]
    if descend:
        depth += 1
        path.halves[depth] = 0
    else:
        while depth and path.halves[depth] == 2**dimension - 1:
            depth -= 1
        if not depth:
            path.depth[0] = -1
            return
        path.halves[depth] += 1
    for axis in range(dimension):
        side = 2 * (path.halves[depth] >> axis & 1) - 1
        path.centres[depth, axis] = path.centres[depth - 1, axis] + side * path.radii[depth]
    path.depth[0] = depth


@entry
def bracket_minimum(
    land: Landscape, path: Path, below: float, above: float, tolerance: float, effort: int
) -> tuple[float, float, int]:
    """Go on with a search for the least g, for about `effort` looks at a point.

    Returns a floor under all the cubes that are done, the least value seen, and the effort spent.
    """
    spent = 0
    while path.depth[0] >= 0 and spent < effort:
        depth = path.depth[0]
        radius = path.radii[depth]
        middle, floor = _visit(land, path, radius, 0.0)
        spent += _VISIT + path.starts[depth, -1]
        above = min(above, middle, floor + land.dimension * radius**2)
        descend = floor < above - tolerance and depth + 1 < len(path.radii)
        if not descend:
            below = min(below, floor)
        _advance(path, land.dimension, descend)
    return below, above, spent


class Arcs(NamedTuple):
    """A sparse matrix by rows, with a row for each site and input and a column for each point."""

    gaps: Floats  # above that input's minimum at that site
    columns: NDArray[np.int32]
    starts: NDArray[np.int32]
    heights: Floats  # g at each site


def new_arcs(room: int, inputs: int) -> Arcs:
    columns, starts = np.empty(room, np.int32), np.zeros(room + 1, np.int32)
    return Arcs(np.empty(room), columns, starts, np.empty(room // inputs))


@entry
def list_sites(
    land: Landscape, path: Path, level: float, slack: float, arcs: Arcs, sites: int, effort: int
) -> tuple[int, int]:
    """Go on listing the smallest cubes' centres where g is under `level`, after `sites` of them.

    Each gets an arc to the points within `slack` of their input's minimum. Returns the number of
    sites, or -1 if `arcs` is full, and the effort spent.
    """
    spent, inputs, points = 0, len(land.weights), land.points
    while path.depth[0] >= 0 and spent < effort:
        depth = path.depth[0]
        smallest = depth + 1 == len(path.radii)
        middle, floor = _visit(land, path, 0.0 if smallest else path.radii[depth], slack)
        spent += _VISIT + path.starts[depth, -1]
        if smallest and middle <= level:
            first, ends = arcs.starts[sites * inputs], path.starts[depth + 1]
            if sites == len(arcs.heights) or first + ends[inputs] > len(arcs.gaps):
                return -1, spent
            x, y, z = path.centres[depth, 0], path.centres[depth, 1], path.centres[depth, 2]
            for n in range(inputs):
                least = np.inf
                for arc in range(first + ends[n], first + ends[n + 1]):
                    j = arcs.columns[arc] = path.rows[depth + 1, arc - first]
                    dx, dy, dz = points[j, 0] - x, points[j, 1] - y, points[j, 2] - z
                    arcs.gaps[arc] = dx * dx + dy * dy + dz * dz - land.potentials[j]
                    least = min(least, arcs.gaps[arc])
                for arc in range(first + ends[n], first + ends[n + 1]):
                    arcs.gaps[arc] -= least
                arcs.starts[sites * inputs + n + 1] = first + ends[n + 1]
            arcs.heights[sites] = middle
            sites += 1
        _advance(path, land.dimension, not smallest and floor <= level)
    return sites, spent
