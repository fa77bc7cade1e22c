"""Which particle should carry which of some given, unequal masses.

The flow cannot carry a heavy particle past a light one, so it keeps whatever order it began with.
"""

from collections.abc import Iterator
from itertools import combinations, islice, permutations

import numpy as np

from baryflow.checks import Floats, check_shares
from baryflow.flow.free_masses import free_masses
from baryflow.flow.search import Search, is_better
from baryflow.flow.state import State

_FREE_STATES = 20
_EVERY_ORDER_UP_TO = 5  # particles
# Each order or exchange costs a flow, and matters less the more particles there are.
_TRIES_TIMES_PARTICLES = 500


def place(start: Floats, masses: Floats, search: Search) -> State | None:
    """A converged state for ascending `masses`, or None if no flow converges."""
    tries = _TRIES_TIMES_PARTICLES // len(masses)
    settled = (search.settle(points, masses) for points in _starts(start, tries, search))
    best = min(filter(None, settled), key=lambda state: state.objective, default=None)
    return best and _exchanged(best, tries, search)


def _starts(start: Floats, tries: int, search: Search) -> Iterator[Floats]:
    """The places that free masses find, from lightest to heaviest; then `start` in many orders."""
    size = len(start)
    even = search.evaluate(start, check_shares(None, size, "masses", of="particles"))
    even = search.settle(even.points, even.masses) or even
    free = [even, *islice(free_masses(even, size, search), _FREE_STATES)][-1]
    # With too few places, the light particles that are left over begin at the heavy ones.
    heaviest = np.argsort(-free.masses, kind="stable")
    yield free.points[np.resize(heaviest, size)[::-1]]
    if size <= _EVERY_ORDER_UP_TO:
        yield from (start[list(order)] for order in permutations(range(size)))
    else:
        yield from (search.rng.permutation(start) for _ in range(tries + 1))


def _exchanged(best: State, tries: int, search: Search) -> State:
    """Let pairs of unequal particles change places, and keep each exchange that helps."""
    if not tries:
        return best
    masses = best.masses
    pairs = [(i, j) for i, j in combinations(range(len(masses)), 2) if masses[i] != masses[j]]
    # Twice, since an exchange that failed may help after another has been made.
    for index in np.tile(search.rng.permutation(len(pairs)), 2)[:tries]:
        (first, second), points = pairs[index], best.points.copy()
        points[[first, second]] = points[[second, first]]
        found = search.settle(points, masses)
        if found and is_better(found, best):
            best = found
    return best
