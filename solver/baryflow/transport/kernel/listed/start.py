"""A good first tree: prices under which demand nearly meets supply, and then a greedy plan.

Nothing here needs to be exact. It only spares the simplex pivots, and passes over all pairs.
"""

import numpy as np

from baryflow.transport.kernel.jit import hot, unsigned
from baryflow.transport.kernel.listed.jit import entry
from baryflow.transport.kernel.listed.lists import ROOM, Lists
from baryflow.transport.kernel.multiscale import Indices, Units
from baryflow.transport.kernel.pricing import Floats
from baryflow.transport.kernel.tree import hang
from baryflow.transport.kernel.units import to_crumbs

_ROUNDS, _MOMENTUM = 20, 0.6
# Lists that allow no plan would drive prices apart for ever. So many softnesses are their reach.
_TRUST = 6


@entry
def soft_best(lists: Lists, price: Floats, best: Floats, reach: Floats) -> None:
    """Each spoke's mean score on its list, and how far its best lies above its worst."""
    for j in range(len(best)):
        total, top, low = 0.0, -np.inf, np.inf
        for k in range(lists.length[j]):
            score = lists.gains[j, k] - price[lists.hubs[j, k]]
            total, top, low = total + score, max(top, score), min(low, score)
        best[j], reach[j] = total / lists.length[j], top - low


@hot
def _wishes(lists: Lists, price: Floats, j: int, sharpness: float, shares: Floats) -> float:
    """Fill `shares` with a soft choice among a spoke's hubs, and return their sum."""
    count, top, total = lists.length[j], -np.inf, 0.0
    for k in range(count):
        shares[k] = lists.gains[j, k] - price[lists.hubs[j, k]]
        top = max(top, shares[k])
    for k in range(count):
        share = max(0.0, 1 + (shares[k] - top) * sharpness / 8)  # Its eighth power is like exp.
        share *= share
        share *= share
        shares[k] = share * share
        total += shares[k]
    return total


@entry
def balance(lists: Lists, price: Floats, supply: Floats, masses: Floats, softness: Floats) -> None:
    """Move each price by its hub's excess demand, as Sinkhorn's algorithm does, but on the lists.

    A spoke spreads its mass over the hubs that score within a few `softness` of its best.
    """
    hubs, shares = len(supply), np.empty(ROOM)
    demand, stiffness, usual = np.empty(hubs), np.empty(hubs), np.mean(softness)
    speed, moved = np.zeros(hubs), np.zeros(hubs)
    for _ in range(_ROUNDS):
        for i in range(hubs):
            demand[i] = supply[i] / 64
            stiffness[i] = demand[i] / usual
        for j in range(len(masses)):
            sharpness = 1 / softness[j]
            scale = masses[j] * (63 / 64) / _wishes(lists, price, j, sharpness, shares)
            for k in range(lists.length[j]):
                hub, asked = lists.hubs[j, k], shares[k] * scale
                demand[hub] += asked
                stiffness[hub] += asked * sharpness
        for i in range(hubs):
            excess = 2 * (demand[i] - supply[i]) / (demand[i] + supply[i])
            soft = demand[i] / stiffness[i]
            goal = moved[i] + _MOMENTUM * speed[i] + excess * soft
            speed[i] = min(max(goal, -_TRUST * soft), _TRUST * soft) - moved[i]
            price[i], moved[i] = price[i] + speed[i], moved[i] + speed[i]


@entry
def appeal(lists: Lists, price: Floats, softness: Floats, result: Floats) -> None:
    """For each listed arc, the share of its spoke that would take it; -1 for the rest."""
    for j in range(len(softness)):
        row = result[j]
        total = _wishes(lists, price, j, 1 / softness[j], row)
        for k in range(ROOM):
            row[k] = row[k] / total if k < lists.length[j] else -1.0


@entry
def node_crumbs(hub_masses: Floats, spoke_masses: Floats, order: Indices, sink: int) -> Units:
    crumbs = np.empty(len(order), np.int64)
    to_crumbs(hub_masses, spoke_masses, order, sink, crumbs)
    return crumbs


@hot
def _send(hub: int, spoke: int, left: Units, degree: Indices, neighbours: Indices) -> None:
    """As much as both have left. That uses up one of them, so the arcs form a tree."""
    units = min(left[hub], left[spoke])
    if units > 0:
        left[hub], left[spoke] = left[hub] - units, left[spoke] - units
        degree[hub], degree[spoke] = degree[hub] + 1, degree[spoke] + 1
        neighbours[hub], neighbours[spoke] = neighbours[hub] ^ spoke, neighbours[spoke] ^ hub


@entry
def fill(hubs: Indices, spokes: Indices, left: Units, degree: Indices, neighbours: Indices) -> None:
    """Send mass along these arcs in turn. `neighbours` is as for `hang`."""
    for k in range(len(hubs)):
        _send(hubs[k], spokes[k], left, degree, neighbours)


@entry
def finish(
    hubs: int, root: int, left: Units, degree: Indices, parent: Indices, flow: Units
) -> None:
    """Send what is left in any way, and make a basis of the arcs."""
    spoke = hubs
    for hub in range(hubs):
        while left[hub]:
            _send(unsigned(hub), unsigned(spoke), left, degree, parent)
            spoke += not left[spoke]
    hang(root, degree, parent, flow)
