"""Each spoke's best hubs, with a bound on the score of all the others."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from baryflow.transport.kernel.jit import hot, unsigned, wide
from baryflow.transport.kernel.lanes import (
    WIDTH,
    bits_set,
    count_up,
    lanes_above,
    larger,
    load,
    lowest_bit,
    minus,
    peek,
    splat,
    store,
)
from baryflow.transport.kernel.listed.gains import GROUPS, TABLE, Gains, fill_rows, gain
from baryflow.transport.kernel.listed.jit import entry
from baryflow.transport.kernel.multiscale import Indices
from baryflow.transport.kernel.pricing import UNAFFORDABLE, Floats

ROOM = 32  # in a list


class Lists(NamedTuple):
    hubs: Indices  # (spokes, ROOM)
    gains: Floats  # likewise
    length: Indices  # by spoke
    bound: Floats  # by spoke: no hub off its list scores more


@hot
def _floor(row: Floats, price: Floats, rank: int, tops: Floats) -> float:
    """A score that `rank` hubs reach, and few more: that rank among the bests of GROUPS groups."""
    top0 = top1 = top2 = top3 = splat(-np.inf)
    for i in range(0, len(price), GROUPS):
        top0 = larger(minus(load(row, i), load(price, i)), top0)
        top1 = larger(minus(load(row, i + WIDTH), load(price, i + WIDTH)), top1)
        top2 = larger(minus(load(row, i + 2 * WIDTH), load(price, i + 2 * WIDTH)), top2)
        top3 = larger(minus(load(row, i + 3 * WIDTH), load(price, i + 3 * WIDTH)), top3)
    store(tops, 0, top0)
    store(tops, WIDTH, top1)
    store(tops, 2 * WIDTH, top2)
    store(tops, 3 * WIDTH, top3)
    floor = -UNAFFORDABLE / 2
    for k in range(GROUPS):
        top = tops[k]
        ahead = bits_set(lanes_above(top0, top)) + bits_set(lanes_above(top1, top))
        ahead += bits_set(lanes_above(top2, top)) + bits_set(lanes_above(top3, top))
        floor = max(floor, top if ahead >= rank else floor)
    return floor


@hot
def _choose(
    row: Floats,
    price: Floats,
    rank: int,
    lists: Lists,
    j: int,
    scores: Floats,
    old_hubs: Indices,
    old_gains: Floats,
) -> None:
    hubs, gains, count, worst = lists.hubs[j], lists.gains[j], wide(0), wide(0)
    floor = _floor(row, price, rank, scores)
    # Hubs that have fallen behind stay, while there is room: the next round may want them again.
    kept = 0
    for k in range(lists.length[j]):
        old_hubs[kept], old_gains[kept] = hubs[k], gains[k]
        kept += gains[k] - price[hubs[k]] < floor
    for first in range(0, len(price), GROUPS):
        lanes = 0
        for k in range(0, GROUPS, WIDTH):
            lanes |= lanes_above(minus(load(row, first + k), load(price, first + k)), floor) << k
        while lanes:
            hub = unsigned(first + lowest_bit(lanes))
            lanes &= lanes - 1
            score, place = row[hub] - price[hub], unsigned(count if count < ROOM else worst)
            if count == ROOM and score <= floor:
                continue
            hubs[place], gains[place], scores[place] = hub, row[hub], score
            count = min(count + 1, ROOM)
            if count == ROOM:
                floor = np.inf
                for k in range(ROOM):
                    worst = k if scores[k] < floor else worst
                    floor = min(floor, scores[k])
    kept = min(kept, ROOM - count)
    for k in range(kept):
        hubs[count + k], gains[count + k] = old_hubs[k], old_gains[k]
    lists.length[j], lists.bound[j] = count + kept, floor


@entry
def renew(
    gains: Gains,
    price: Floats,
    lists: Lists,
    spokes: Indices,
    rank: int,
    rows: Floats,
    tally: NDArray[np.int64],
    halt: NDArray[np.int64],
) -> None:
    """List the best `rank` hubs or so of some spokes. Threads that share `tally` share the work."""
    scores, old = np.empty(max(ROOM, GROUPS)), (np.empty(ROOM, np.uint32), np.empty(ROOM))
    while not peek(halt):
        first = count_up(tally) * len(rows)
        if first >= len(spokes):
            return
        block = spokes[first : first + len(rows)]
        if gains.kind != TABLE:
            fill_rows(gains, block, rows)
        for k in range(len(block)):
            j = block[k] - gains.hubs
            _choose(
                gains.table[j] if gains.kind == TABLE else rows[k],
                price,
                rank,
                lists,
                j,
                scores,
                *old,
            )


@entry
def revalue(gains: Gains, lists: Lists) -> None:
    """Compute the gains of lists that were made for other points."""
    for j in range(len(lists.length)):
        for k in range(lists.length[j]):
            lists.gains[j, k] = gain(gains, lists.hubs[j, k], unsigned(gains.hubs + j))
