"""The spanning tree of a basis, and the pivot that exchanges one of its arcs.

The tree is indexed by an Euler tour: a node's subtree is whatever lies between its `enter` and
`leave` ticks. Cutting a subtree, re-rooting it and hanging it elsewhere then shifts three ranges
of ticks, which is one vectorised pass with no pointer chasing. Spokes that are leaves stay out of
the tour until a pivot needs them, so that pass grows with the smaller side alone.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from baryflow.transport.kernel.jit import hot, narrow, routine, unsigned, wide
from baryflow.transport.kernel.lanes import bytes_to_line

NO_SLOT = 0xFFFFFFFF


class Tree(NamedTuple):
    hubs: int
    root: int
    parent: NDArray[np.uint32]  # by node; the root is its own parent
    flow: NDArray[np.int64]  # by node: units on the arc to its parent, never zero
    slot: NDArray[np.uint32]  # by node: its place in the arrays below; a hub's is its number
    node: NDArray[np.uint32]  # by slot
    ticks: NDArray[np.int32]  # hubs' enter ticks, hubs' leave ticks, then spokes' in pairs
    descent: NDArray[np.uint32]  # scratch: nodes, children before parents
    path: NDArray[np.uint32]  # scratch


@routine
def new_tree(hubs: int, root: int, parent: NDArray[np.uint32], flow: NDArray[np.int64]) -> Tree:
    # At most hubs - 1 spokes have children. The rest is room for leaves between two tours.
    slots = 2 * hubs + hubs // 4 + 8
    slot = np.empty(len(parent), np.uint32)
    node = np.empty(slots, np.uint32)
    for v in range(len(parent)):
        slot[v] = v if v < hubs else NO_SLOT
    for v in range(hubs):
        node[v] = v
    ticks = np.empty(2 * slots + 48, np.int32)
    ticks = ticks[bytes_to_line(ticks) // 4 :]
    descent, path = np.empty(slots, np.uint32), np.empty(2 * slots, np.uint32)
    return Tree(hubs, root, parent, flow, slot, node, ticks, descent, path)


@hot
def hang(
    root: int,
    degree: NDArray[np.uint32],
    neighbours: NDArray[np.uint32],
    units: NDArray[np.int64],
) -> None:
    """Root a tree by peeling its leaves.

    `neighbours` holds the XOR of each node's neighbours and becomes its parent; `units` holds each
    node's mass and becomes the flow to that parent.
    """
    degree[root] += 1
    for leaf in range(len(degree)):
        v = unsigned(leaf)
        while degree[v] == 1 and v != root:
            above = neighbours[v]
            degree[v] = 0
            degree[above] -= 1
            neighbours[above] ^= v
            units[above] -= units[v]
            v = above
    neighbours[root] = root


@hot
def enter_at(tree: Tree, slot: int) -> int:
    return unsigned(slot if slot < tree.hubs else 2 * slot)


@hot
def leave_at(tree: Tree, slot: int) -> int:
    return unsigned(slot + tree.hubs if slot < tree.hubs else 2 * slot + 1)


@hot
def retour(tree: Tree, used: int) -> int:
    """Index the hubs and the spokes that have children. Takes and returns the slots in use."""
    hubs, root, parent, _, slot, node, ticks, descent, scratch = tree
    for s in range(hubs, used):
        slot[node[s]] = NO_SLOT
    used = hubs
    waiting, span = scratch[: len(node)], scratch[len(node) :]
    for s in range(len(node)):
        waiting[s], span[s] = 0, 2
    for hub in range(hubs):
        if hub != root:
            spoke = parent[hub]
            if slot[spoke] == NO_SLOT:
                slot[spoke], node[used] = used, spoke
                waiting[parent[spoke]] += 1
                used += 1
            waiting[slot[spoke]] += 1

    queued = 0
    for hub in range(hubs):
        descent[queued] = hub
        queued += waiting[hub] == 0
    for k in range(used - 1):
        s = descent[k]
        above = slot[parent[node[s]]]
        ticks[enter_at(tree, s)] = span[above] - 1  # For now, relative to the parent's.
        span[above] += span[s]
        waiting[above] -= 1
        descent[queued] = above
        queued += waiting[above] == 0

    ticks[root], ticks[root + hubs] = 0, span[root] - 1
    for k in range(used - 2, -1, -1):
        s = descent[k]
        start = ticks[enter_at(tree, s)] + ticks[enter_at(tree, slot[parent[node[s]]])]
        ticks[enter_at(tree, s)], ticks[leave_at(tree, s)] = start, start + span[s] - 1
    return used


@hot
def _within(tick: int, first: int, count: int) -> bool:
    return unsigned(narrow(tick) - narrow(first)) < unsigned(count)


@hot
def _padded(used: int) -> int:
    """The ticks in use, rounded up so that a pass over them has no scalar tail."""
    return (2 * used + 31) & ~31


@hot
def _add_to_tour(tree: Tree, spoke: int, used: int) -> None:
    ticks = tree.ticks
    after = ticks[tree.parent[spoke]]
    for k in range(_padded(used)):
        ticks[k] += 2 if ticks[k] > after else 0
    tree.slot[spoke], tree.node[used] = used, spoke
    ticks[2 * used], ticks[2 * used + 1] = after + 1, after + 2


@hot
def pivot(
    tree: Tree, used: int, hub: int, spoke: int, price: NDArray[np.float64], excess: float
) -> int:
    """Bring in an arc whose gain exceeds the tree's by `excess`.

    Takes and returns the slots in use. Pass 0 at first: many solves never need a tour.
    """
    hubs, _, parent, flow, slot, node, ticks, _, path = tree
    if used == 0 or (used == len(node) and slot[spoke] == NO_SLOT):
        used = retour(tree, used)
    if slot[spoke] == NO_SLOT:
        _add_to_tour(tree, spoke, used)
        used += 1

    # Walk up from both ends to where they join. On each side every other arc loses flow.
    goal = ticks[hub]
    least, cut, length = wide(2**63 - 1), 0, 0
    v = unsigned(spoke)
    while True:
        s = slot[v]
        if _within(goal, ticks[2 * s], ticks[2 * s + 1] - ticks[2 * s]):
            break
        if flow[v] < least:
            least, cut = flow[v], length
        path[length] = v
        v = parent[v]
        length += 1
        if _within(goal, ticks[v], ticks[v + hubs] - ticks[v] + 1):
            break
        path[length] = v
        v = parent[v]
        length += 1
    join, spoke_side = v, length
    v = unsigned(hub)
    while v != join:
        if flow[v] < least:
            least, cut = flow[v], length
        path[length] = v
        v = parent[v]
        length += 1
        if v == join:
            break
        path[length] = v
        v = parent[v]
        length += 1

    change = -least
    for k in range(spoke_side):
        flow[path[k]] += change
        change = -change
    change = -least
    for k in range(spoke_side, length):
        flow[path[k]] += change
        change = -change

    if cut < spoke_side:
        _regraft(tree, used, path[: cut + 1], hub, least, price, -excess)
    else:
        _regraft(tree, used, path[spoke_side : cut + 1], spoke, least, price, excess)
    return used


@hot
def _regraft(
    tree: Tree,
    used: int,
    stem: NDArray[np.uint32],
    host: int,
    units: int,
    price: NDArray[np.float64],
    price_change: float,
) -> None:
    """Cut off the subtree of `stem[-1]`, re-root it at `stem[0]` and hang it from `host`."""
    parent, flow, slot, ticks = tree.parent, tree.flow, tree.slot, tree.ticks
    top = slot[stem[len(stem) - 1]]
    first, last = ticks[enter_at(tree, top)], ticks[leave_at(tree, top)]
    size = last - first + 1
    for i in range(len(price)):
        price[i] += price_change if _within(ticks[i], first, size) else 0.0

    # The subtree's ticks rotate about its new root; those between it and its host make way.
    turn, anchor = ticks[enter_at(tree, slot[stem[0]])], ticks[enter_at(tree, slot[host])]
    if anchor < first:
        start, gap, gap_size, gap_shift = anchor + 1, anchor + 1, first - anchor - 1, size
    else:
        start, gap, gap_size, gap_shift = anchor + 1 - size, last + 1, anchor - last, -size
    early, late = narrow(start + last - turn - 1 - first), narrow(start - turn)
    aside = narrow(gap_shift)
    for k in range(_padded(used)):
        tick = ticks[k]
        shift = early if tick <= turn else late
        shift = shift if _within(tick, first, size) else narrow(0)
        ticks[k] = tick + (aside if _within(tick, gap, gap_size) else shift)

    # Along the stem each arc now belongs to its other end, and is toured the other way round.
    above, enter, leave = unsigned(host), narrow(start), narrow(start + size - 1)
    for v in stem:
        at_enter, at_leave = enter_at(tree, slot[v]), leave_at(tree, slot[v])
        parent[v], above = above, v
        flow[v], units = units, flow[v]
        ticks[at_enter], ticks[at_leave], enter, leave = (
            enter,
            leave,
            ticks[at_leave],
            ticks[at_enter],
        )
