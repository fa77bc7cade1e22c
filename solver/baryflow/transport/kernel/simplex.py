"""The dense simplex loop: pivot until no arc beats the tree.

A *full sweep* considers every hub for every spoke, and shortlists a few. Cheap sweeps over the
shortlists follow while they pay. Only a full sweep that finds nothing, under freshly computed
prices, ends a solve.
"""

from typing import Any

import numpy as np
from numba import carray

from baryflow.transport.kernel.jit import apart, hot, unsigned, wide
from baryflow.transport.kernel.lanes import WIDTH, largest, peek, tag_of
from baryflow.transport.kernel.pricing import (
    SCREENED,
    Floats,
    Market,
    judge,
    new_market,
    price_all,
    reprice,
    score,
    tolerance,
)
from baryflow.transport.kernel.screen import screen, skipping_margin
from baryflow.transport.kernel.shortlist import (
    Shortlists,
    best_shortlisted,
    new_shortlists,
    remember,
)
from baryflow.transport.kernel.stages import DENSE, STAGE
from baryflow.transport.kernel.tree import Tree, new_tree, pivot

_SHORTLIST_PAYS = 3  # Go on while more than one block in this many gives a pivot.
_COARSE_SWEEPS = 2  # A coarse level need only be nearly optimal.


@hot
def _best_of_all(
    tree: Tree,
    market: Market,
    lists: Shortlists,
    listed: int,
    margin: float,
    surplus: Floats,
    first: int,
    drift: float,
) -> tuple[int, int, int]:
    """The best arc (hub, spoke) of a block of spokes, and the new number of shortlists.

    The spoke is 0 if no arc is any good.
    """
    nodes, screened = len(tree.parent), len(market.plane) > 0
    if screened:
        first = min(first, nodes - SCREENED)
        if screen(market, tree, first, margin, surplus) <= drift:
            return 0, 0, listed
    most, best_hub, best_spoke = 0.0, 0, 0
    for k in range(min(SCREENED, nodes - first)):
        if screened and surplus[k] <= drift:
            continue
        spoke = unsigned(first + k)
        owner = tree.parent[spoke]
        held = score(market, owner, spoke)
        winners = price_all(market, spoke, held)
        if tree.hubs >= WIDTH:
            listed = remember(lists, listed, market, spoke, held, winners)
        excess = largest(winners)
        hub = tag_of(excess)
        if excess > max(most, tolerance(market, unsigned(hub), owner, spoke) + drift):
            most, best_hub, best_spoke = excess, hub, first + k
    return best_hub, best_spoke, listed


@apart(STAGE)
def optimise_densely(
    hubs: int,
    nodes: int,
    dimension: int,
    root: int,
    _fine_hubs: int,
    coarse: int,
    points_at: Any,
    parent_at: Any,
    flow_at: Any,
    halt_at: Any,
) -> int:
    halt = carray(halt_at, 1)
    tree = new_tree(hubs, root, carray(parent_at, nodes), carray(flow_at, nodes))
    market = new_market(hubs, carray(points_at, (nodes, dimension)), halt)
    lists, margin, surplus = (
        new_shortlists(hubs, nodes),
        skipping_margin(market),
        np.empty(SCREENED),
    )
    parent, price, full_sweeps = tree.parent, market.price[:hubs], _COARSE_SWEEPS if coarse else -1
    used, listed, full, drift = wide(0), wide(0), True, 0.0
    while True:
        if full:
            reprice(market, tree)
            full_sweeps, drift = full_sweeps - 1, 0.0
        start, end = (hubs, nodes) if full else (0, listed)
        block = SCREENED if full else min(max(8, hubs // 32), 128)
        pivots = 0
        for first in range(start, end, block):
            if peek(halt):
                return DENSE
            if full:
                hub, spoke, listed = _best_of_all(
                    tree, market, lists, listed, margin, surplus, first, drift
                )
            else:
                last = min(first + block, end)
                hub, spoke = best_shortlisted(lists, market, parent, first, last, drift)
            if spoke == 0:
                continue
            excess, rounding = judge(market, parent, wide(hub), wide(spoke))
            if excess > rounding + drift:
                used = pivot(tree, used, hub, spoke, price, excess)
                drift += rounding / 4
                pivots += 1
        if full and pivots == 0:
            return DENSE
        full = listed == 0 or (not full and pivots * block * _SHORTLIST_PAYS <= listed)
        if full and full_sweeps == 0:
            return DENSE
