"""A quick test, in the plane, of whether any hub can improve on a block of spokes."""

from typing import Any

import numpy as np

from baryflow.transport.kernel.jit import hot, unsigned
from baryflow.transport.kernel.lanes import (
    WIDTH,
    gather,
    lanes_above,
    larger,
    largest,
    load,
    lowest_bit,
    magnitude,
    minus,
    plus,
    splat,
    store,
    times,
)
from baryflow.transport.kernel.pricing import Floats, Market, planar_score, widest_rounding
from baryflow.transport.kernel.tree import Tree

_BOXED_HUBS, _BOXED_SPOKES = 96, 400  # From these sizes on, it pays to skip distant hubs.


@hot
def skipping_margin(market: Market) -> float:
    """How far a hub must fall short for `screen` to skip it."""
    worthwhile = market.hubs >= _BOXED_HUBS and len(market.points) >= market.hubs + _BOXED_SPOKES
    return widest_rounding(market) if worthwhile else np.inf


@hot
def _held(market: Market, tree: Tree, first: int, x: Any, y: Any) -> Any:
    """The scores that eight spokes give their owners."""
    parent, columns = tree.parent, market.columns
    owner_x, owner_y = gather(columns[0], parent, first), gather(columns[1], parent, first)
    return planar_score(x, y, owner_x, owner_y, gather(market.price, parent, first))


@hot
def _middle_and_reach(left: Any, right: Any) -> tuple[Any, Any]:
    most = largest(larger(left, right))
    least = -largest(larger(minus(splat(0.0), left), minus(splat(0.0), right)))
    return splat((most + least) / 2), splat((most - least) / 2)


@hot
def screen(market: Market, tree: Tree, first: int, margin: float, surplus: Floats) -> float:
    """Fill `surplus` for the spokes from `first`, and return its maximum.

    No hub can improve on a spoke whose surplus is not positive. With a spoke in each lane and no
    need to know which hub won, this is several times as quick as `price_all`.
    """
    columns, price, plane, row = market.columns, market.price, market.plane, first - market.hubs
    x0, y0 = load(plane[0], row), load(plane[1], row)
    x1, y1 = load(plane[0], row + WIDTH), load(plane[1], row + WIDTH)
    held0, held1 = _held(market, tree, first, x0, y0), _held(market, tree, first + WIDTH, x1, y1)
    best0 = best1 = splat(-np.inf)
    if margin == np.inf:
        for i in range(market.hubs):
            hub_x, hub_y, cost = splat(columns[0, i]), splat(columns[1, i]), splat(price[i])
            best0 = larger(planar_score(x0, y0, hub_x, hub_y, cost), best0)
            best1 = larger(planar_score(x1, y1, hub_x, hub_y, cost), best1)
    else:
        # Skip the hubs that stay below the held scores all over the spokes' bounding box. Scores
        # are taken less the gain of one owner, which leaves the held ones nearly level.
        (x, reach_x), (y, reach_y) = _middle_and_reach(x0, x1), _middle_and_reach(y0, y1)
        owner = tree.parent[unsigned(first + WIDTH)]
        owner_x, owner_y = splat(columns[0, owner]), splat(columns[1, owner])
        depth0 = planar_score(x0, y0, owner_x, owner_y, held0)
        depth1 = planar_score(x1, y1, owner_x, owner_y, held1)
        floor = -largest(larger(depth0, depth1)) - margin
        for start in range(0, len(price), WIDTH):
            away_x = minus(load(columns, start), owner_x)
            away_y = minus(load(columns, len(price) + start), owner_y)
            most = planar_score(x, y, away_x, away_y, load(price, start))
            most = plus(times(reach_x, magnitude(away_x)), most)
            lanes = lanes_above(plus(times(reach_y, magnitude(away_y)), most), floor)
            while lanes:
                i = unsigned(start + lowest_bit(lanes))
                lanes &= lanes - 1
                hub_x, hub_y, cost = splat(columns[0, i]), splat(columns[1, i]), splat(price[i])
                best0 = larger(planar_score(x0, y0, hub_x, hub_y, cost), best0)
                best1 = larger(planar_score(x1, y1, hub_x, hub_y, cost), best1)
    best0 = minus(minus(best0, held0), gather(market.doubt, tree.parent, first))
    best1 = minus(minus(best1, held1), gather(market.doubt, tree.parent, first + WIDTH))
    store(surplus, 0, best0)
    store(surplus, WIDTH, best1)
    return largest(larger(best0, best1))
