"""The simplex loop for large problems in up to three dimensions.

Each round prices all arcs through the sieve, which shortlists a few hubs for every spoke, and then
pivots on the shortlists. Only a round that finds nothing, under fresh prices, ends a solve. Coarse
levels are solved to the end too: an error there would take many more pivots to mend later.
"""

from typing import Any

import numpy as np
from numba import carray

from baryflow.transport.kernel.jit import apart
from baryflow.transport.kernel.lanes import peek
from baryflow.transport.kernel.pricing import judge, new_market, reprice
from baryflow.transport.kernel.shortlist import best_shortlisted, new_shortlists
from baryflow.transport.kernel.sieve import BOX, new_sieve, sift_all
from baryflow.transport.kernel.stages import SIFTED, STAGE, TIED
from baryflow.transport.kernel.tour import new_tour, pivot_on_tour
from baryflow.transport.kernel.tree import new_tree

_REST = 8  # A box that gave no pivot is passed over until the next of every so many sweeps.
_DULL = 12  # A whole sweep is dull if at most one box in this many gives a pivot.
_DULL_SWEEPS, _STALE = 2, 0.3  # A round ends after so many of those, or of pivots for each node.


@apart(STAGE)
def optimise_sifted(
    hubs: int,
    nodes: int,
    dimension: int,
    root: int,
    fine_hubs: int,
    _coarse: int,
    points_at: Any,
    parent_at: Any,
    flow_at: Any,
    halt_at: Any,
) -> int:
    halt = carray(halt_at, 1)
    tree = new_tree(hubs, root, carray(parent_at, nodes), carray(flow_at, nodes))
    market = new_market(hubs, carray(points_at, (nodes, dimension)), halt)
    lists, sieve = new_shortlists(hubs, nodes), new_sieve(market)
    tour = new_tour(hubs, len(tree.node))
    parent, price, spokes = tree.parent, market.price, nodes - hubs
    boxes = (spokes - 1) // BOX + 1
    lively = np.empty(boxes, np.int64)  # The boxes that gave a pivot in the last sweep.
    for j in range(spokes):
        lists.spoke[j] = hubs + j

    while True:
        reprice(market, tree)
        hub, spoke, tied = sift_all(sieve, market, parent, lists, halt)
        if spoke == 0:
            return TIED if tied else SIFTED
        drift, pivots, sweeps, dull, found = 0.0, 0, 0, 0, 0
        while dull < _DULL_SWEEPS and pivots < _STALE * nodes and not peek(halt):
            whole = sweeps % _REST == 0
            count, found = boxes if whole else found, 0
            # The sieve's own best arc goes first, so that every round makes progress.
            for k in range(0 if sweeps else -1, count):
                box = k if whole else lively[k]
                if k >= 0:
                    end = min(BOX * (box + 1), spokes)
                    hub, spoke = best_shortlisted(lists, market, parent, BOX * box, end, drift)
                if spoke == 0:
                    continue
                excess, rounding = judge(market, parent, hub, spoke)
                if excess > rounding + drift and not peek(halt):
                    pivot_on_tour(tree, tour, hub, spoke, price, excess, fine_hubs)
                    drift += rounding / 4
                    lively[found] = box
                    found += k >= 0
            pivots, sweeps = pivots + found, sweeps + 1
            if whole and found * _DULL <= boxes:
                dull += 1 if found else _DULL_SWEEPS
