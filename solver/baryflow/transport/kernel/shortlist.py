"""The few hubs worth pricing again for each spoke that has been found wanting.

Neighbouring hubs lie in different lanes, so the lanes' winners are a good choice, and free.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from baryflow.transport.kernel.jit import hot, routine, wide
from baryflow.transport.kernel.lanes import (
    WIDTH,
    gather,
    larger,
    largest,
    load,
    minus,
    plus,
    splat,
    store,
    store_tags,
    tag_of,
    tagged,
)
from baryflow.transport.kernel.pricing import Floats, Market, score
from baryflow.transport.kernel.tree import NO_SLOT


class Shortlists(NamedTuple):
    place: NDArray[np.uint32]  # by node: the number of its shortlist
    spoke: NDArray[np.uint32]  # by shortlist
    hubs: NDArray[np.uint32]  # WIDTH for each shortlist
    gains: Floats  # likewise; good to eight digits


@routine
def new_shortlists(hubs: int, nodes: int) -> Shortlists:
    place, count = np.empty(nodes, np.uint32), nodes - hubs
    for v in range(nodes):
        place[v] = NO_SLOT
    entries = count * WIDTH
    return Shortlists(
        place, np.empty(count, np.uint32), np.empty(entries, np.uint32), np.empty(entries)
    )


@hot
def remember(
    lists: Shortlists, count: int, market: Market, spoke: int, held: float, winners: Any
) -> int:
    """Keep what `price_all` found. Takes and returns the number of shortlists."""
    if lists.place[spoke] == NO_SLOT:
        lists.place[spoke], lists.spoke[count] = count, spoke
        count += 1
    start = lists.place[spoke] * WIDTH
    store_tags(lists.hubs, start, winners)
    store(
        lists.gains,
        start,
        plus(plus(winners, splat(held)), gather(market.price, lists.hubs, start)),
    )
    return count


@hot
def best_shortlisted(
    lists: Shortlists,
    market: Market,
    parent: NDArray[np.uint32],
    first: int,
    end: int,
    drift: float,
) -> tuple[int, int]:
    """The best arc (hub, spoke) of a block of shortlists; the spoke is 0 if none is any good."""
    best = splat(-np.inf)
    for k in range(end - first):
        spoke, start = lists.spoke[first + k], (first + k) * WIDTH
        held = splat(score(market, parent[spoke], spoke))
        prices = gather(market.price, lists.hubs, start)
        best = larger(tagged(minus(minus(load(lists.gains, start), held), prices), k * WIDTH), best)
    excess = largest(best)
    if excess <= drift:
        return 0, 0
    entry = first * WIDTH + tag_of(excess)
    return wide(lists.hubs[entry]), wide(lists.spoke[entry // WIDTH])
