"""The pivot of a large tree, at a cost that grows with the part that moves and not with the whole.

The Euler tour is kept as a ring of *pieces*, each a run of the tour as it was last written out. A
node has three *stops* on it: the way down its arc, a place of its own, and the way back up. Cutting
an arc parts the ring at two stops, and the new arc joins the rings at two others, whatever the
root. The pieces grow shorter with every pivot, so now and then the tour is written out afresh.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from baryflow.transport.kernel.jit import hot, routine, unsigned, wide
from baryflow.transport.kernel.lanes import copy_sixteen
from baryflow.transport.kernel.tree import NO_SLOT, Tree, enter_at, leave_at, retour
from baryflow.transport.kernel.units import crumb_bits, whole_units

_DOWN, _OWN, _UP = range(3)
_NEXT, _PREVIOUS, _FIRST, _END = range(4)
_SLOTS, _PIECES, _WEAR, _STAMP = range(4)
_RUN = 64  # Stops in a fresh piece. It has 16 hubs at most.
_PIECES_A_PIVOT = 10
_MOST_WEAR = 4  # Needless visits to pieces, for each hub, that cost as much as a fresh tour.


class Tour(NamedTuple):
    stops: NDArray[np.uint32]  # (slots, 3)
    piece_at: NDArray[np.uint32]  # by stop; the last are those of new arcs, one for each piece
    pieces: NDArray[np.uint32]  # (pieces, 4): its neighbours in the ring, and its range of `hubs`
    hubs: NDArray[np.uint32]  # in the order of the written tour
    hubs_before: NDArray[np.uint32]  # by tick, which is half a stop
    seen: NDArray[np.uint32]  # by hub: the stamp of the last walk that passed it
    moved: NDArray[np.uint32]  # scratch
    counts: NDArray[np.int64]  # slots and pieces in use, needless visits, and the last stamp


@routine
def new_tour(hubs: int, slots: int) -> Tour:
    pieces, stops = 2 * slots + 2 * _PIECES_A_PIVOT, 4 * slots + 2 * _RUN
    counts = np.empty(4, np.int64)
    counts[_SLOTS] = 0  # Many solves never need a tour.
    return Tour(
        np.empty((slots, 3), np.uint32),
        np.empty(stops + pieces, np.uint32),
        np.empty((pieces, 4), np.uint32),
        np.empty(hubs + 16, np.uint32),
        np.empty(stops // 2, np.uint32),
        np.empty(hubs, np.uint32),
        np.empty(hubs + 16, np.uint32),
        counts,
    )


@hot
def _join(tour: Tour, piece: int, following: int) -> None:
    tour.pieces[piece, _NEXT], tour.pieces[following, _PREVIOUS] = following, piece


@hot
def _write_out(tree: Tree, tour: Tour) -> None:
    stops, piece_at, pieces, hubs, before, seen, _, counts = tour
    used = retour(tree, counts[_SLOTS])
    count = (4 * used + _RUN - 1) // _RUN
    for tick in range(count * _RUN // 2 + 1):
        before[tick] = 0
    for s in range(used):
        enter, leave = (
            tree.ticks[enter_at(tree, unsigned(s))],
            tree.ticks[leave_at(tree, unsigned(s))],
        )
        stops[s, _DOWN], stops[s, _OWN], stops[s, _UP] = 2 * enter, 2 * enter + 1, 2 * leave
        before[unsigned(enter + 1)] = s < tree.hubs
    total = 0
    for tick in range(count * _RUN // 2 + 1):
        total += before[tick]
        before[tick] = total
    for hub in range(tree.hubs):
        hubs[before[unsigned(tree.ticks[hub])]], seen[hub] = hub, 0
    for stop in range(count * _RUN):
        piece_at[stop] = unsigned(stop) // unsigned(_RUN)
    for piece in range(count):
        _join(tour, unsigned(piece), unsigned(piece + 1 if piece + 1 < count else 0))
        pieces[piece, _FIRST] = before[piece * _RUN // 2]
        pieces[piece, _END] = before[(piece + 1) * _RUN // 2]
    counts[_SLOTS], counts[_PIECES], counts[_WEAR], counts[_STAMP] = used, count, 0, 0


@hot
def _piece_from(tour: Tour, stop: int) -> int:
    """The piece that begins at a stop, split off if need be."""
    piece_at, pieces = tour.piece_at, tour.pieces
    old = piece_at[stop]
    if piece_at[unsigned(stop - 1)] != old:
        return old
    new = unsigned(tour.counts[_PIECES])
    tour.counts[_PIECES] += 1
    rest = piece_at[stop & -_RUN :]
    for k in range(_RUN):
        rest[k] = new if (rest[k] == old) & (k >= stop % _RUN) else rest[k]
    _join(tour, new, pieces[old, _NEXT])
    _join(tour, old, new)
    pieces[new, _END] = pieces[old, _END]
    pieces[new, _FIRST] = pieces[old, _END] = tour.hubs_before[stop >> 1]
    return new


@hot
def _new_stop(tour: Tour, previous: int, following: int) -> int:
    """Put a piece with no hubs between two others, and return its stop."""
    new = unsigned(tour.counts[_PIECES])
    tour.counts[_PIECES] += 1
    stop = unsigned(len(tour.piece_at) - 1 - new)
    tour.piece_at[stop], tour.piece_at[unsigned(stop - 1)] = new, NO_SLOT
    tour.pieces[new, _FIRST] = tour.pieces[new, _END] = 0
    _join(tour, previous, new)
    _join(tour, new, following)
    return stop


@hot
def _reprice_ring(tour: Tour, start: int, price: NDArray[np.float64], change: float) -> None:
    # Listing the hubs first spares a mispredicted branch for each piece.
    pieces, moved, piece, count, visited = tour.pieces, tour.moved, start, 0, 0
    while True:
        copy_sixteen(tour.hubs, pieces[piece, _FIRST], moved, count)
        count += wide(pieces[piece, _END]) - wide(pieces[piece, _FIRST])
        visited += 1
        piece = pieces[piece, _NEXT]
        if piece == start:
            break
    for k in range(count):
        price[moved[k]] += change
    tour.counts[_WEAR] += visited - count // 8


@hot
def _find_cycle(tree: Tree, tour: Tour, hub: int, spoke: int) -> int:
    """List the ways up from `spoke` and from `hub` in the halves of `path`; return where they meet.

    Both are walked at once, as each step waits for memory.
    """
    parent, seen, path, half = tree.parent, tour.seen, tree.path, len(tree.node)
    stamp = tour.counts[_STAMP] = tour.counts[_STAMP] + 2
    left, right, k = unsigned(spoke), unsigned(hub), 0
    while True:
        above = parent[left]
        path[unsigned(k)], path[unsigned(k + 1)], path[unsigned(half + k)] = left, above, right
        if seen[above] == stamp + 1:
            return above
        seen[above] = stamp
        if seen[right] == stamp:
            return right
        seen[right] = stamp + 1
        left, right = parent[above], parent[right]
        path[unsigned(half + k + 1)] = right
        right = parent[right]
        k += 2


@hot
def pivot_on_tour(
    tree: Tree,
    tour: Tour,
    hub: int,
    spoke: int,
    price: NDArray[np.float64],
    excess: float,
    crumbs: int,
) -> None:
    """Bring in an arc whose gain exceeds the tree's by `excess`. The hubs hold `crumbs` in all."""
    parent, flow, slot, path, half = tree.parent, tree.flow, tree.slot, tree.path, len(tree.node)
    stops, pieces, counts = tour.stops, tour.pieces, tour.counts
    if (
        counts[_SLOTS] == 0
        or counts[_SLOTS] == half
        or counts[_PIECES] + _PIECES_A_PIVOT > len(pieces)
        or counts[_WEAR] > _MOST_WEAR * tree.hubs
    ):
        _write_out(tree, tour)

    # On each side every other arc loses flow. The sides may meet at a spoke, just below a hub.
    join = _find_cycle(tree, tour, hub, spoke)
    least, cut, left, right = wide(2**63 - 1), 0, 1, half
    while path[unsigned(left)] != join:
        left += 2
    while path[unsigned(right)] != join:
        right += 2
    if right > half and path[left - 1] == path[right - 1]:
        left, right = left - 1, right - 1
    for first, end in ((0, left), (half, right)):
        for k in range(first, end, 2):
            units = flow[path[unsigned(k)]]
            cut = k if units < least else cut
            least = min(least, units)
    for first, end in ((0, left), (half, right)):
        change = -least
        for k in range(first, end):
            flow[path[unsigned(k)]] += change
            change = -change

    if slot[spoke] == NO_SLOT:
        if cut == 0:
            parent[spoke], flow[spoke] = hub, least
            return
        s = slot[spoke] = counts[_SLOTS]
        tree.node[s] = spoke
        counts[_SLOTS] += 1
        owner = _piece_from(tour, stops[parent[spoke], _OWN])
        for kind in range(3):
            stops[s, kind] = _new_stop(tour, pieces[owner, _PREVIOUS], owner)

    first, host = (0, unsigned(hub)) if cut < half else (half, unsigned(spoke))
    top = slot[path[cut]]
    inner, outer = _piece_from(tour, stops[top, _DOWN]), _piece_from(tour, stops[top, _UP])
    before_inner, before_outer = pieces[inner, _PREVIOUS], pieces[outer, _PREVIOUS]
    _join(tour, before_outer, inner)
    _join(tour, before_inner, outer)

    # Only differences of prices matter, so the smaller part takes the change. Each hub sends a
    # crumb to the sink, so the crumbs on the arc that leaves count the hubs at its hub's end.
    bits = crumb_bits(crumbs)
    odd = least - (whole_units(least, bits) << bits)
    hub_end_is_smaller = 2 * (odd if odd > 0 else crumbs + odd) < crumbs
    ring = inner if hub_end_is_smaller == (cut >= half) else outer
    rise = excess if (ring == inner) == (cut >= half) else -excess
    _reprice_ring(tour, ring, price, rise)

    inner = _piece_from(tour, stops[slot[path[first]], _OWN])
    outer = _piece_from(tour, stops[slot[host], _OWN])
    before_inner, before_outer = pieces[inner, _PREVIOUS], pieces[outer, _PREVIOUS]
    down, up = _new_stop(tour, before_outer, inner), _new_stop(tour, before_inner, outer)
    # Along the stem each arc now belongs to its other end, and is toured the other way round.
    for k in range(first, cut + 1):
        v = path[unsigned(k)]
        s = slot[v]
        parent[v], host = host, v
        flow[v], least = least, flow[v]
        stops[s, _DOWN], stops[s, _UP], down, up = down, up, stops[s, _UP], stops[s, _DOWN]
