"""Finding arcs worth bringing into the tree.

Each hub has a price, and a spoke scores a hub by gain minus price. The prices are set so that a
spoke scores all its neighbours in the tree alike. The plan is optimal when no spoke scores any
hub above those.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from baryflow.transport.kernel.jit import hot, routine, unsigned
from baryflow.transport.kernel.lanes import (
    WIDTH,
    bytes_to_line,
    lane_sum,
    larger,
    load,
    minus,
    peek,
    plus,
    splat,
    store,
    tagged,
    times,
)
from baryflow.transport.kernel.tree import Tree

Floats = NDArray[np.float64]

UNAFFORDABLE = 1e305  # The price of the padding that fills the last vector of hubs.
SCREENED = 2 * WIDTH  # Spokes that `screen` takes at once.
_EPSILON = 2.0**-52

# Gains are tabulated above this dimension, if the table fits. The more a gain costs to compute
# again, the more room the table gets: 4 MB an axis, up to 256 MB.
_LOW_DIMENSION = 3
_TABLE_ENTRIES_PER_AXIS, _MOST_TABLE_ENTRIES = 2**19, 2**25


class Market(NamedTuple):
    hubs: int
    points: Floats  # (nodes, d)
    columns: Floats  # (d, padded hubs): the hubs again, laid out for vectors
    table: Floats  # (spokes, padded hubs) of gains, or no rows if gains are computed on the fly
    plane: Floats  # (2, spokes): the spokes again, or no rows if they are not screened
    size: Floats  # by node: its norm, scaled so that a product of two bounds a gain's rounding
    price: Floats  # by padded hub
    doubt: Floats  # by hub: a bound on the rounding error of its price


@routine
def new_market(hubs: int, points: Floats, halt: NDArray[np.int64]) -> Market:
    nodes, dimension = points.shape
    spokes, padded = nodes - hubs, (hubs + WIDTH - 1) // WIDTH * WIDTH
    room = min(_TABLE_ENTRIES_PER_AXIS * dimension, _MOST_TABLE_ENTRIES)
    table_rows = spokes if dimension > _LOW_DIMENSION and padded * spokes <= room else 0
    block = np.empty((1 + dimension + table_rows) * padded + WIDTH)
    start = bytes_to_line(block) // 8
    rows = block[start : start + len(block) - WIDTH].reshape((-1, padded))
    price, columns, table = rows[0], rows[1 : 1 + dimension], rows[1 + dimension :]
    plane = np.empty((2 if dimension == 2 and spokes >= SCREENED else 0, spokes))
    size = np.empty(nodes)

    for i in range(padded):
        price[i] = UNAFFORDABLE
    for k in range(dimension):
        for i in range(padded):
            columns[k, i] = points[i, k] if i < hubs else 0.0
    for k in range(len(plane)):
        for j in range(spokes):
            plane[k, j] = points[unsigned(hubs + j), k]
    _tabulate(points[hubs:], columns, table, halt)
    for v in range(nodes):
        size[v] = dot(points, unsigned(v), unsigned(v))
    rounding = (3 + np.sqrt(dimension)) * _EPSILON
    for v in range(nodes):
        size[v] = np.sqrt(rounding * size[v])
    return Market(hubs, points, columns, table, plane, size, price, np.empty(hubs))


@hot
def widest_rounding(market: Market) -> float:
    """A generous bound on the rounding error of any score, at given prices."""
    longest_hub = longest_spoke = 0.0
    for v in range(market.hubs):
        longest_hub = max(longest_hub, market.size[v])
    for v in range(market.hubs, len(market.size)):
        longest_spoke = max(longest_spoke, market.size[unsigned(v)])
    return 64 * longest_hub * longest_spoke


@hot
def _tabulate(spokes: Floats, columns: Floats, table: Floats, halt: NDArray[np.int64]) -> None:
    """`spokes @ columns`, four rows at a time.

    BLAS would start threads of its own, which fight ours for the cores, and could not be halted.
    """
    count, padded = table.shape
    for first in range(0, count, 4):
        if peek(halt):
            return
        j0, j1 = first, min(first + 1, count - 1)
        j2, j3 = min(first + 2, count - 1), min(first + 3, count - 1)
        x0, x1, x2, x3 = spokes[j0], spokes[j1], spokes[j2], spokes[j3]
        for i in range(0, padded, WIDTH):
            sum0 = sum1 = sum2 = sum3 = splat(0.0)
            for k in range(len(columns)):
                hubs = load(columns, k * padded + i)
                sum0 = plus(sum0, times(splat(x0[k]), hubs))
                sum1 = plus(sum1, times(splat(x1[k]), hubs))
                sum2 = plus(sum2, times(splat(x2[k]), hubs))
                sum3 = plus(sum3, times(splat(x3[k]), hubs))
            store(table, j0 * padded + i, sum0)
            store(table, j1 * padded + i, sum1)
            store(table, j2 * padded + i, sum2)
            store(table, j3 * padded + i, sum3)


@hot
def dot(points: Floats, u: int, v: int) -> float:
    dimension = points.shape[1]
    if dimension == 2:
        return points[u, 0] * points[v, 0] + points[u, 1] * points[v, 1]
    total, whole = splat(0.0), dimension - dimension % WIDTH
    for k in range(0, whole, WIDTH):
        total = plus(total, times(load(points, u * dimension + k), load(points, v * dimension + k)))
    rest = lane_sum(total) if whole else 0.0
    for k in range(whole, dimension):
        rest += points[u, k] * points[v, k]
    return rest


@hot
def gain(market: Market, hub: int, spoke: int) -> float:
    if len(market.table):
        return market.table[unsigned(spoke - market.hubs), hub]
    return dot(market.points, hub, spoke)


@hot
def score(market: Market, hub: int, spoke: int) -> float:
    return gain(market, hub, spoke) - market.price[hub]


@hot
def reprice(market: Market, tree: Tree) -> None:
    """Set the prices afresh from the tree, which clears the drift that pivots add."""
    hubs, root, parent, descent = tree.hubs, tree.root, tree.parent, tree.descent
    price, doubt, size = market.price, market.doubt, market.size
    waiting, above = tree.path[:hubs], tree.path[hubs:]
    for hub in range(hubs):
        waiting[hub] = 0
    for hub in range(hubs):
        if hub != root:
            spoke = parent[hub]
            owner = above[hub] = parent[spoke]
            waiting[owner] += 1
            price[hub] = gain(market, unsigned(hub), spoke) - gain(market, owner, spoke)
            doubt[hub] = size[spoke] * (size[hub] + size[owner])
    queued = 0
    for hub in range(hubs):
        descent[queued] = hub
        queued += waiting[hub] == 0
    for k in range(hubs - 1):
        owner = descent[queued] = above[descent[k]]
        waiting[owner] -= 1
        queued += waiting[owner] == 0
    price[root] = doubt[root] = 0.0
    for k in range(hubs - 2, -1, -1):
        hub = descent[unsigned(k)]
        price[hub] += price[above[hub]]
        doubt[hub] += doubt[above[hub]] + _EPSILON * abs(price[hub])


@hot
def tolerance(market: Market, hub: int, owner: int, spoke: int) -> float:
    """How far rounding can set two hubs' scores apart. It is local, so an outlier spoils none."""
    size, doubt = market.size, market.doubt
    return doubt[hub] + doubt[owner] + size[spoke] * (size[hub] + size[owner])


@hot
def judge(market: Market, parent: NDArray[np.uint32], hub: int, spoke: int) -> tuple[float, float]:
    """By how much an arc beats the tree, without the blur of a tag, and what may be rounding."""
    hub_end, spoke_end, owner = unsigned(hub), unsigned(spoke), parent[unsigned(spoke)]
    if parent[hub_end] == spoke_end:
        return 0.0, 0.0
    excess = score(market, hub_end, spoke_end) - score(market, owner, spoke_end)
    return excess, tolerance(market, hub_end, owner, spoke_end)


@hot
def planar_score(x: Any, y: Any, hub_x: Any, hub_y: Any, price: Any) -> Any:
    return plus(times(y, hub_y), minus(times(x, hub_x), price))


@hot
def price_all(market: Market, spoke: int, held: float) -> Any:
    """In each lane, the most by which its hubs beat the score `held`, tagged with the winner."""
    points, columns, table, price = market.points, market.columns, market.table, market.price
    padded, row = len(price), spoke - market.hubs
    best, base = splat(-np.inf), splat(held)
    if len(table):
        for i in range(0, padded, WIDTH):
            excess = minus(minus(load(table, row * padded + i), base), load(price, i))
            best = larger(tagged(excess, i), best)
    elif len(columns) == 2:
        x, y = splat(points[spoke, 0]), splat(points[spoke, 1])
        for i in range(0, padded, WIDTH):
            excess = planar_score(x, y, load(columns, i), load(columns, padded + i), base)
            best = larger(tagged(minus(excess, load(price, i)), i), best)
    else:
        for i in range(0, padded, WIDTH):
            excess = minus(splat(-held), load(price, i))
            for k in range(len(columns)):
                excess = plus(times(splat(points[spoke, k]), load(columns, k * padded + i)), excess)
            best = larger(tagged(excess, i), best)
    return best
