"""The first basis of a problem, found coarse to fine.

Both sides are put in k-d order, so that each aligned run of 2ᵏ points is a compact group. The
groups are matched, then halved, and so on. Halving a node of a spanning tree leaves a spanning
tree that is feasible and nearly optimal, so each level needs few pivots.
"""

from typing import Any

import numpy as np
from numba import carray
from numpy.typing import NDArray

from baryflow.transport.kernel.jit import apart, entry, hot, routine, wide
from baryflow.transport.kernel.pricing import Floats
from baryflow.transport.kernel.stages import STAGE, run_stage
from baryflow.transport.kernel.tree import hang

Indices = NDArray[np.uint32]
Units = NDArray[np.int64]


@hot
def _select(points: Floats, axis: int, order: Indices, low: int, high: int, rank: int) -> None:
    """Partition `order[low:high + 1]` along an axis about the point of the given rank."""
    while low < high:
        value = points[order[rank], axis]
        i, j = low, high
        while i <= j:
            while points[order[i], axis] < value:
                i += 1
            while points[order[j], axis] > value:
                j -= 1
            if i <= j:
                order[i], order[j] = order[j], order[i]
                i, j = i + 1, j - 1
        if j < rank:
            low = i
        if rank < i:
            high = j


@hot
def _depth(count: int) -> int:
    depth = 0
    while 1 << depth < count:
        depth += 1
    return depth


@hot
def kd_order(points: Floats, order: Indices) -> None:
    """Fill `order` so that aligned runs of it are split along their widest axis."""
    count = len(order)
    for v in range(count):
        order[v] = v
    for depth in range(_depth(count), 1, -1):
        half = 1 << (depth - 1)
        for low in range(0, count - half, 2 * half):
            end = min(low + 2 * half, count)
            axis, widest = 0, -1.0
            for k in range(points.shape[1]):
                least, most = np.inf, -np.inf
                for v in range(low, end):
                    least, most = min(least, points[order[v], k]), max(most, points[order[v], k])
                if most - least > widest:
                    axis, widest = k, most - least
            _select(points, wide(axis), order, low, end - 1, low + half)


@entry
def find_kd_order(points: Floats, order: Indices) -> None:
    kd_order(points, order)


@hot
def _pool(points: Floats, units: Units, depth: int, centres: Floats, totals: Units) -> None:
    """The centre and the mass of each run of 2**depth points."""
    for group in range(len(totals)):
        low, end = group << depth, min((group + 1) << depth, len(units))
        total = 0
        for v in range(low, end):
            total += units[v]
        totals[group] = total
        for k in range(points.shape[1]):
            moment = 0.0
            for v in range(low, end):
                moment += units[v] * points[v, k]
            centres[group, k] = moment / total


@routine
def _halve(
    own: Indices, other: Indices, flow: Units, arcs: int, halves: Floats, units: Units, far: Floats
) -> int:
    """Halve the groups at the `own` end of the arcs, and return the new number of arcs.

    A group's first half takes the arcs whose far ends lie most in its direction. One arc is shared.
    """
    groups = (len(units) + 1) // 2
    head, following, lean = np.empty(groups, np.int64), np.empty(arcs, np.int64), np.empty(arcs)
    for group in range(groups):
        head[group] = -1
    for arc in range(arcs):
        group = own[arc]
        following[arc], head[group] = head[group], arc
        second = min(2 * group + 1, len(units) - 1)
        own[arc], lean[arc] = second, 0.0
        for k in range(far.shape[1]):
            lean[arc] += (halves[second, k] - halves[2 * group, k]) * far[other[arc], k]
    for group in range(len(units) // 2):
        wanted = units[2 * group]
        while wanted:
            chosen = arc = head[group]
            while arc >= 0:
                chosen = arc if lean[arc] < lean[chosen] else chosen
                arc = following[arc]
            if flow[chosen] > wanted:
                flow[chosen] -= wanted
                other[arcs], flow[arcs], chosen = other[chosen], wanted, arcs
                arcs += 1
            else:
                lean[chosen] = np.inf
            own[chosen] = 2 * group
            wanted -= flow[chosen]
    return arcs


@apart(STAGE)
def first_basis(
    hubs: int,
    nodes: int,
    dimension: int,
    root: int,
    loop: int,
    _unused: int,
    points_at: Any,
    parent_at: Any,
    flow_at: Any,
    halt_at: Any,
) -> int:
    """Make a feasible tree, with the help of the simplex loop at an address.

    Each side of the points is in k-d order, and `flow` comes in holding each node's mass.
    """
    points, halt = carray(points_at, (nodes, dimension)), carray(halt_at, 1)
    parent, flow = carray(parent_at, nodes), carray(flow_at, nodes)
    units = np.empty(nodes, np.int64)
    for v in range(nodes):
        units[v] = flow[v]
    arc_hub, arc_spoke = np.empty(nodes, np.uint32), np.empty(nodes, np.uint32)
    arc_flow, degree = np.empty(nodes, np.int64), np.empty(nodes, np.uint32)
    centres = np.empty((nodes, dimension))
    hub_depth, spoke_depth = _depth(hubs), _depth(nodes - hubs)
    arcs = wide(1)
    arc_hub[0] = arc_spoke[0] = 0
    _pool(points[:hubs], units[:hubs], hub_depth, centres[:1], arc_flow[:1])
    _pool(points[hubs:], units[hubs:], spoke_depth, centres[1:2], flow[:1])
    coarse = centres[1:2].copy()

    while True:
        split_spokes = spoke_depth > 0
        spoke_depth -= split_spokes
        n = ((nodes - hubs - 1) >> spoke_depth) + 1
        split_hubs = hub_depth > 0
        hub_depth -= split_hubs
        m = ((hubs - 1) >> hub_depth) + 1
        _pool(points[:hubs], units[:hubs], hub_depth, centres[:m], flow[:m])
        _pool(points[hubs:], units[hubs:], spoke_depth, centres[m : m + n], flow[m : m + n])
        if split_hubs:
            arcs = _halve(arc_hub, arc_spoke, arc_flow, arcs, centres[:m], flow[:m], coarse)
        if split_spokes:
            coarse = centres[m : m + n].copy()
            arcs = _halve(arc_spoke, arc_hub, arc_flow, arcs, coarse, flow[m : m + n], centres[:m])

        for v in range(m + n):
            degree[v] = parent[v] = 0
        for arc in range(arcs):
            hub, spoke = arc_hub[arc], m + arc_spoke[arc]
            degree[hub] += 1
            degree[spoke] += 1
            parent[hub] ^= spoke
            parent[spoke] ^= hub
        top = root >> hub_depth
        hang(top, degree[: m + n], parent[: m + n], flow[: m + n])
        if m + n == nodes:
            return 1
        if m > 1:
            run_stage(loop, m, top, (hubs, wide(1)), centres[: m + n], parent, flow, halt)
        arcs = 0
        for v in range(m + n):
            if v != top:
                arc_hub[arcs], arc_spoke[arcs] = min(v, parent[v]), max(v, parent[v]) - m
                arc_flow[arcs] = flow[v]
                arcs += 1
