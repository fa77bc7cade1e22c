"""Where gains come from: one at a time, or whole rows of them."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from baryflow.transport.kernel.jit import hot, routine, unsigned
from baryflow.transport.kernel.lanes import WIDTH, load, minus, peek, plus, splat, store, times
from baryflow.transport.kernel.listed.jit import entry
from baryflow.transport.kernel.multiscale import Indices
from baryflow.transport.kernel.pricing import Floats, dot

# Minus a table's entry; a product of points; minus their distance; or minus the arc between unit
# vectors in space, or its square.
TABLE, PRODUCT, DISTANCE, ARC, SQUARED_ARC = range(5)
GROUPS = 4 * WIDTH  # The hubs are padded to a multiple of this.
TILE = 6  # Rows computed at once. Their sums fill twelve of AVX2's sixteen registers.


class Gains(NamedTuple):
    kind: int
    hubs: int
    points: Floats  # (nodes, d)
    panels: Floats  # (padded hubs / WIDTH, d, WIDTH): the hubs again, in the order they are read
    table: Floats  # (spokes, padded hubs) for that kind, and for arcs the hubs: (3, padded hubs)
    size: Floats  # by node: a product of two bounds a gain's rounding,
    blur: float  # together with this share of the gain itself


# asin²(√t) / t for t up to ½, as a polynomial in t − ¼ with the highest power first.
_ARC_SERIES = (
    np.polynomial.Chebyshev.interpolate(
        lambda u: np.arcsin(np.sqrt(u + 0.25)) ** 2 / (u + 0.25), 18, (-0.25, 0.25)
    )
    .convert(kind=np.polynomial.Polynomial)
    .coef[::-1]
    .copy()
)


@hot
def _squared_arc(x: float, y: float, z: float, u: float, v: float, w: float) -> float:
    """By way of a quarter of the angle. Unlike `np.arccos`, it can be computed in vectors.

    The difference keeps the digits of near points, and the sum those of opposite ones.
    """
    apart = (x - u) * (x - u) + (y - v) * (y - v) + (z - w) * (z - w)
    t = apart / (8 + 4 * np.sqrt((x + u) * (x + u) + (y + v) * (y + v) + (z + w) * (z + w)))
    total = 0.0
    for k in range(19):
        total = total * (t - 0.25) + _ARC_SERIES[k]
    return 16 * t * total


@hot
def gain(gains: Gains, hub: int, spoke: int) -> float:
    if gains.kind == TABLE:
        return gains.table[unsigned(spoke - gains.hubs), hub]
    points = gains.points
    if gains.kind == PRODUCT:
        return dot(points, hub, spoke)
    if gains.kind >= ARC:
        x, y, z = points[spoke, 0], points[spoke, 1], points[spoke, 2]
        squared = _squared_arc(x, y, z, points[hub, 0], points[hub, 1], points[hub, 2])
        return -np.sqrt(squared) if gains.kind == ARC else -squared
    squared = 0.0
    for k in range(points.shape[1]):
        squared += (points[hub, k] - points[spoke, k]) ** 2
    return -np.sqrt(squared)


@hot
def rounding(gains: Gains, hub: int, spoke: int, value: float) -> float:
    return gains.size[hub] * gains.size[spoke] + gains.blur * abs(value)


@hot
def _add(total: Any, coordinate: float, hubs: Any, apart: np.bool_) -> Any:
    if apart:
        gap = minus(splat(coordinate), hubs)
        return plus(total, times(gap, gap))
    return plus(total, times(splat(coordinate), hubs))


@hot
def _multiply(gains: Gains, spokes: Indices, rows: Floats, apart: np.bool_) -> None:
    """Products or squared distances. A panel stays in the nearest cache for all the spokes."""
    points, panels, last, stride = gains.points, gains.panels, len(spokes) - 1, rows.shape[1]
    dimension = points.shape[1]
    for panel in range(len(panels)):
        for j in range(0, len(spokes), TILE):
            x0, x1 = points[spokes[j]], points[spokes[min(j + 1, last)]]
            x2, x3 = points[spokes[min(j + 2, last)]], points[spokes[min(j + 3, last)]]
            x4, x5 = points[spokes[min(j + 4, last)]], points[spokes[min(j + 5, last)]]
            s0 = s1 = s2 = s3 = s4 = s5 = splat(0.0)
            for k in range(dimension):
                hubs = load(panels, (panel * dimension + k) * WIDTH)
                s0, s1 = _add(s0, x0[k], hubs, apart), _add(s1, x1[k], hubs, apart)
                s2, s3 = _add(s2, x2[k], hubs, apart), _add(s3, x3[k], hubs, apart)
                s4, s5 = _add(s4, x4[k], hubs, apart), _add(s5, x5[k], hubs, apart)
            at = j * stride + panel * WIDTH
            store(rows, at, s0)
            store(rows, at + stride, s1)
            store(rows, at + 2 * stride, s2)
            store(rows, at + 3 * stride, s3)
            store(rows, at + 4 * stride, s4)
            store(rows, at + 5 * stride, s5)


@routine
def fill_rows(gains: Gains, spokes: Indices, rows: Floats) -> None:
    """Compute some spokes' gains with every hub. `rows` has room for whole tiles."""
    if gains.kind == PRODUCT:
        _multiply(gains, spokes, rows, np.bool_(False))
        return
    if gains.kind == DISTANCE:
        _multiply(gains, spokes, rows, np.bool_(True))
    for j in range(len(spokes)):
        row, spoke = rows[j], gains.points[spokes[j]]
        if gains.kind >= ARC:
            us, vs, ws = gains.table[0], gains.table[1], gains.table[2]
            x, y, z = spoke[0], spoke[1], spoke[2]
            for i in range(len(us)):
                row[i] = -_squared_arc(x, y, z, us[i], vs[i], ws[i])
        if gains.kind != SQUARED_ARC:
            for i in range(len(gains.panels) * WIDTH):
                row[i] = -np.sqrt(abs(row[i]))


@entry
def copy_costs(
    costs: Floats,
    hubs: Indices,
    spokes: Indices,
    transposed: bool,
    cap: float,
    factor: float,
    table: Floats,
    halt: NDArray[np.int64],
) -> None:
    """Fill a table from costs that have a row for each spoke or, if `transposed`, for each hub."""
    if not transposed:
        for j in range(len(spokes)):
            if peek(halt):
                return
            source, target = costs[spokes[j]], table[j]
            for i in range(len(hubs)):
                target[i] = factor * min(source[hubs[i]], cap)
        return
    for first in range(0, len(hubs), WIDTH):
        if peek(halt):
            return
        for j in range(len(spokes)):
            for i in range(first, min(first + WIDTH, len(hubs))):
                table[j, unsigned(i)] = factor * min(costs[hubs[unsigned(i)], spokes[j]], cap)
