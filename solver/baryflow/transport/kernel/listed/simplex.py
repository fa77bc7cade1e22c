"""One round of the simplex: fresh prices, and then pivots on the lists."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from baryflow.transport.kernel.jit import hot, unsigned, wide
from baryflow.transport.kernel.lanes import peek
from baryflow.transport.kernel.listed.gains import Gains, gain, rounding
from baryflow.transport.kernel.listed.jit import entry
from baryflow.transport.kernel.listed.lists import ROOM, Lists
from baryflow.transport.kernel.multiscale import Indices, Units
from baryflow.transport.kernel.pricing import Floats
from baryflow.transport.kernel.tour import new_tour, pivot_on_tour
from baryflow.transport.kernel.tree import new_tree

_EPSILON = 2.0**-52
_BOX = 16  # spokes, whose lists give one pivot
_REST = 8  # A box that gives none is passed over in the next sweeps, until so many are done.


class Prices(NamedTuple):
    price: Floats  # by padded hub
    doubt: Floats  # by hub: a bound on the rounding error of its price
    owner: Indices  # by spoke: its parent when last seen,
    owned: Floats  # and the gain of that arc


@hot
def _owned(gains: Gains, prices: Prices, parent: Indices, spoke: int) -> float:
    j, owner = unsigned(spoke - gains.hubs), parent[spoke]
    if prices.owner[j] != owner:
        prices.owner[j], prices.owned[j] = owner, gain(gains, owner, spoke)
    return prices.owned[j]


@entry
def reprice(
    gains: Gains,
    prices: Prices,
    lists: Lists,
    root: int,
    parent: Indices,
    old: Floats,
    stale: Indices,
) -> int:
    """Set the prices afresh from the tree.

    Lists in `stale`, and counts, the spokes to which a hub off their list may now be of use.
    The lists' bounds are for the `old` prices, and are left alone if there are none.
    """
    hubs, price, doubt = gains.hubs, prices.price, prices.doubt
    path = np.empty(hubs, np.uint32)
    for hub in range(hubs):
        doubt[hub] = -1.0
    price[root] = doubt[root] = 0.0
    for start in range(hubs):
        hub, length = unsigned(start), 0
        while doubt[hub] < 0:
            path[length], hub = hub, parent[parent[hub]]
            length += 1
        for k in range(length - 1, -1, -1):
            hub = path[k]
            spoke = parent[hub]
            owner, own, other = (
                parent[spoke],
                gain(gains, hub, spoke),
                _owned(gains, prices, parent, spoke),
            )
            price[hub] = price[owner] + (own - other)
            doubt[hub] = doubt[owner] + _EPSILON * abs(price[hub])
            doubt[hub] += rounding(gains, hub, spoke, own) + rounding(gains, owner, spoke, other)

    if not len(old):
        return 0
    fall, blur = -np.inf, 0.0
    for hub in range(hubs):
        fall = max(fall, old[hub] - price[hub])
        blur = max(blur, 4 * doubt[hub] + 4 * _EPSILON * abs(old[hub]))
    count = 0
    for j in range(len(stale)):
        spoke = unsigned(hubs + j)
        owned = _owned(gains, prices, parent, spoke)
        lists.bound[j] += fall + blur + 4 * rounding(gains, parent[spoke], spoke, owned)
        stale[count] = spoke
        count += lists.bound[j] >= owned - price[parent[spoke]]
    return count


@hot
def _tolerance(gains: Gains, prices: Prices, j: int, k: int, lists: Lists) -> float:
    """How far rounding can set the scores of a spoke's owner and of a listed hub apart."""
    hub, owner, spoke = lists.hubs[j, k], prices.owner[j], unsigned(gains.hubs + j)
    own = rounding(gains, hub, spoke, lists.gains[j, k])
    return (
        own
        + rounding(gains, owner, spoke, prices.owned[j])
        + prices.doubt[hub]
        + prices.doubt[owner]
    )


@hot
def _best_listed(
    gains: Gains, prices: Prices, lists: Lists, parent: Indices, first: int, end: int, drift: float
) -> tuple[int, int, float, float]:
    """The best arc of some lists: hub, spoke or else 0, excess, and how much may be rounding."""
    price, most, best_hub, best_spoke, blur = prices.price, drift, wide(0), wide(0), 0.0
    for row in range(first, end):
        j, spoke = unsigned(row), unsigned(gains.hubs + row)
        held = _owned(gains, prices, parent, spoke) - price[parent[spoke]]
        for k in range(lists.length[j]):
            hub = lists.hubs[j, k]
            excess = lists.gains[j, k] - price[hub] - held
            if excess > most and parent[hub] != spoke and parent[spoke] != hub:
                tolerance = _tolerance(gains, prices, j, wide(k), lists)
                if excess > tolerance + drift:
                    most, best_hub, best_spoke, blur = excess, wide(hub), wide(spoke), tolerance
    return best_hub, best_spoke, most, blur


@entry
def pivot_on_lists(
    gains: Gains,
    prices: Prices,
    lists: Lists,
    root: int,
    parent: Indices,
    flow: Units,
    enough: int,
    halt: NDArray[np.int64],
) -> int:
    """Pivot until no listed arc beats the tree, or about `enough` times. Returns how often."""
    hubs, spokes = gains.hubs, len(lists.length)
    tree = new_tree(hubs, root, parent, flow)
    tour, boxes = new_tour(hubs, len(tree.node)), (spokes - 1) // _BOX + 1
    lively = np.empty(boxes, np.int64)  # The boxes that gave a pivot in the last sweep.
    drift, pivots, sweeps, found = 0.0, 0, 0, 0
    while True:
        whole = sweeps % _REST == 0 or not found
        count, found = boxes if whole else found, 0
        for k in range(count):
            if peek(halt):
                return pivots
            box = k if whole else lively[k]
            end = min(_BOX * (box + 1), spokes)
            hub, spoke, excess, blur = _best_listed(
                gains, prices, lists, parent, _BOX * box, end, drift
            )
            if spoke:
                pivot_on_tour(tree, tour, hub, spoke, prices.price, excess, hubs)
                drift += blur / 4
                lively[found] = box
                found += 1
        pivots, sweeps = pivots + found, sweeps + 1
        if (whole and not found) or pivots >= enough:
            return pivots


@entry
def has_ties(gains: Gains, prices: Prices, lists: Lists, parent: Indices) -> bool:
    """Whether an arc outside an optimal tree may be as good as those in it."""
    for row in range(len(lists.length)):
        j, spoke = unsigned(row), unsigned(gains.hubs + row)
        held, others = prices.owned[j] - prices.price[parent[spoke]], 0
        for k in range(lists.length[j]):
            hub = lists.hubs[j, k]
            if parent[hub] != spoke and parent[spoke] != hub:
                shortfall = held - (lists.gains[j, k] - prices.price[hub])
                if shortfall <= 2 * _tolerance(gains, prices, j, wide(k), lists):
                    return True
                others += 1
        if lists.length[j] == ROOM and not others:
            return True
    return False
