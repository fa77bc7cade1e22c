"""Pricing every arc without looking at most of them, in up to three dimensions.

Spokes are in k-d order, so each aligned run of them fills a small box. Take the hub that scores
best at a box's centre: the lead of any other hub over it is linear in the spoke, so its greatest
value in the box is known, and a hub that leads nowhere is of no use to any spoke there. Nested
boxes sift the hubs in turn, and the few that are left are priced for each spoke.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from baryflow.transport.kernel.jit import hot, routine, unsigned, wide
from baryflow.transport.kernel.lanes import (
    WIDTH,
    bits_set,
    gather,
    lanes_above,
    larger,
    largest,
    load,
    lowest_bit,
    magnitude,
    minus,
    peek,
    plus,
    splat,
    store,
    store_tags,
    tag_of,
    tagged,
    times,
)
from baryflow.transport.kernel.pricing import (
    UNAFFORDABLE,
    Floats,
    Market,
    judge,
    score,
    widest_rounding,
)
from baryflow.transport.kernel.shortlist import Shortlists

AXES = 3
_PRICE = AXES
BOX = 16  # Spokes in the smallest box.
_LEVELS, _NESTING = 4, 3  # A box holds 2**_NESTING of the next level's.


class Sieve(NamedTuple):
    boxes: Floats  # (smallest boxes + 1, WIDTH): the most of x, y, z, -x, -y, -z; then scratch
    columns: Floats  # (levels + 1, 4 × padded hubs): x, y, z and price of the hubs that are left
    hubs: NDArray[np.uint32]  # (levels + 1, padded hubs): which those are
    counts: NDArray[np.int64]  # by level: how many, padded


@hot
def _position(points: Floats, v: int) -> tuple[float, float, float]:
    dimension = points.shape[1]
    y = points[v, 1] if dimension > 1 else 0.0
    return points[v, 0], y, points[v, 2] if dimension > 2 else 0.0


@routine
def new_sieve(market: Market) -> Sieve:
    points, hubs, padded = market.points, market.hubs, len(market.price) + WIDTH
    boxes = np.empty(((len(points) - hubs - 1) // BOX + 2, WIDTH))
    columns, numbers = (
        np.empty((_LEVELS + 1, 4 * padded)),
        np.empty((_LEVELS + 1, padded), np.uint32),
    )
    for box in range(len(boxes)):
        store(boxes, box * WIDTH, splat(-np.inf))
    for j in range(len(points) - hubs):
        box = j // BOX
        for k, value in enumerate(_position(points, hubs + j)):
            boxes[box, k] = max(boxes[box, k], value)
            boxes[box, AXES + k] = max(boxes[box, AXES + k], -value)
    for i in range(padded):
        numbers[0, i], columns[0, _PRICE * padded + i] = min(i, hubs - 1), UNAFFORDABLE
        for k, value in enumerate(_position(points, min(i, hubs - 1))):
            columns[0, k * padded + i] = value
    counts = np.empty(_LEVELS + 1, np.int64)
    counts[0] = len(market.price)
    return Sieve(boxes, columns, numbers, counts)


@hot
def _lead(columns: Floats, i: int, x: float, y: float, z: float, held: float) -> Any:
    """By how much eight hubs' scores at a point beat `held`."""
    stride = len(columns) >> 2
    lead = minus(times(splat(x), load(columns, i)), splat(held))
    lead = plus(times(splat(y), load(columns, stride + i)), lead)
    lead = plus(times(splat(z), load(columns, 2 * stride + i)), lead)
    return minus(lead, load(columns, _PRICE * stride + i))


@hot
def _sift(sieve: Sieve, level: int, first_box: int, boxes: int, margin: float) -> None:
    """Pass on the hubs of a level that come within `margin` of the best, somewhere in the boxes."""
    scratch, corners = len(sieve.boxes) - 1, splat(-np.inf)
    for k in range(first_box, min(first_box + boxes, scratch)):
        corners = larger(load(sieve.boxes, k * WIDTH), corners)
    box = sieve.boxes[scratch]
    store(box, 0, corners)
    x, y, z = (box[0] - box[3]) / 2, (box[1] - box[4]) / 2, (box[2] - box[5]) / 2
    given, kept, stride = sieve.columns[level], sieve.columns[level + 1], sieve.hubs.shape[1]
    given_hubs, kept_hubs = sieve.hubs[level], sieve.hubs[level + 1]

    best = splat(-np.inf)
    held = x * given[0] + y * given[stride] + z * given[2 * stride] - given[_PRICE * stride]
    for i in range(0, sieve.counts[level], WIDTH):
        best = larger(tagged(_lead(given, i, x, y, z, held), i), best)
    r = tag_of(largest(best))
    rx, ry, rz = given[r], given[stride + r], given[2 * stride + r]
    held = x * rx + y * ry + z * rz - given[_PRICE * stride + r]

    count = 0
    reach_x, reach_y, reach_z = splat(box[0] - x), splat(box[1] - y), splat(box[2] - z)
    for i in range(0, sieve.counts[level], WIDTH):
        lead = _lead(given, i, x, y, z, held)
        lead = plus(times(reach_x, magnitude(minus(load(given, i), splat(rx)))), lead)
        lead = plus(times(reach_y, magnitude(minus(load(given, stride + i), splat(ry)))), lead)
        lead = plus(times(reach_z, magnitude(minus(load(given, 2 * stride + i), splat(rz)))), lead)
        lanes = lanes_above(lead, -margin)
        while lanes:
            place = unsigned(i + lowest_bit(lanes))
            lanes &= lanes - 1
            kept_hubs[unsigned(count)] = given_hubs[place]
            for k in range(4):
                kept[unsigned(k * stride + count)] = given[unsigned(k * stride + place)]
            count += 1
    for k in range(4):
        store(kept, k * stride + count, splat(UNAFFORDABLE if k == _PRICE else 0.0))
    for k in range(WIDTH):
        kept_hubs[unsigned(count + k)] = 0
    sieve.counts[level + 1] = (count + WIDTH - 1) & -WIDTH


@hot
def sift_all(
    sieve: Sieve,
    market: Market,
    parent: NDArray[np.uint32],
    lists: Shortlists,
    halt: NDArray[np.int64],
) -> tuple[int, int, bool]:
    """Shortlist the best hubs for every spoke, in their order.

    Returns the best arc (hub, spoke), with a spoke of 0 if none is any good; and whether an arc
    outside the tree is as good as the tree, up to rounding.
    """
    hubs, points, stride = market.hubs, market.points, sieve.hubs.shape[1]
    doubt = hub_size = 0.0
    for i in range(hubs):
        doubt, hub_size = max(doubt, market.doubt[i]), max(hub_size, market.size[i])
        sieve.columns[0, _PRICE * stride + i] = market.price[i]

    margin = widest_rounding(market) + 4 * doubt
    columns, numbers = sieve.columns[_LEVELS], sieve.hubs[_LEVELS]
    most, best_hub, best_spoke, as_good = 0.0, 0, 0, 0
    for box in range(len(sieve.boxes) - 1):
        if peek(halt):
            return 0, 0, False
        # Sift anew for each box, large or small, that begins here.
        for level in range(max(0, _LEVELS - 1 - lowest_bit(box | 1 << 32) // _NESTING), _LEVELS):
            boxes = 1 << (_NESTING * (_LEVELS - 1 - level))
            _sift(sieve, level, box, boxes, margin)
        for j in range(box * BOX, min((box + 1) * BOX, len(points) - hubs)):
            spoke = unsigned(hubs + j)
            owner, (x, y, z) = parent[spoke], _position(points, hubs + j)
            held, winners = score(market, owner, spoke), splat(-np.inf)
            rounding = 2 * (market.doubt[owner] + market.size[spoke] * hub_size)
            for i in range(0, sieve.counts[_LEVELS], WIDTH):
                lead = _lead(columns, i, x, y, z, held)
                winners = larger(tagged(lead, i), winners)
                as_good += bits_set(lanes_above(lead, -rounding))
            start = j * WIDTH
            store_tags(lists.hubs, start, winners)
            for k in range(WIDTH):
                lists.hubs[unsigned(start + k)] = numbers[lists.hubs[unsigned(start + k)]]
            prices = gather(market.price, lists.hubs, start)
            store(lists.gains, start, plus(plus(winners, splat(held)), prices))
            if largest(winners) > max(most, market.doubt[owner]):
                hub = wide(numbers[tag_of(largest(winners))])
                excess, rounding = judge(market, parent, hub, hubs + j)
                if excess > rounding:
                    most, best_hub, best_spoke = excess, hub, hubs + j
    return best_hub, best_spoke, as_good >= len(points)
