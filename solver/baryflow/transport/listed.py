"""Driving the simplex on shortlists: a greedy first tree, and rounds that end in a proof."""

import sys
from typing import NamedTuple

import numpy as np

from baryflow.checks import Floats
from baryflow.transport.kernel.listed import start
from baryflow.transport.kernel.listed.lists import ROOM, Lists, revalue
from baryflow.transport.kernel.listed.simplex import Prices, has_ties, pivot_on_lists, reprice
from baryflow.transport.kernel.multiscale import Indices, Units
from baryflow.transport.kernel.tree import NO_SLOT
from baryflow.transport.shortlists import LONG, SHORT, Lister, Source, empty_lists, numbers, padded
from baryflow.transport.threads import Halt

Memory = tuple[Indices, Indices]

_GREEDY_PASSES = 4
_PIVOTS_A_NODE = 0.6  # After so many, new lists are worth more than further pivots on the old.


class Basis(NamedTuple):
    """A feasible tree of one problem. Its arrays are by node, and are changed in place."""

    hubs: int
    root: int
    parent: Indices
    flow: Units


class ListedSimplex:
    """Makes a basis optimal for the gains of a `source`. Threads never change the result."""

    def __init__(self, source: Source, basis: Basis, threads: int, halt: Halt) -> None:
        self._lister, self._basis = Lister(source, threads, halt), basis
        hubs, spokes = basis.hubs, len(basis.parent) - basis.hubs
        self._gains, self._lists = (
            source(numbers(hubs), numbers(spokes), False),
            empty_lists(spokes),
        )
        owners = np.full(spokes, NO_SLOT, np.uint32)
        self._prices = Prices(padded(np.zeros(hubs)), np.empty(hubs), owners, np.empty(spokes))
        self._listed_at: Floats | None = None  # The prices for which the lists' bounds hold.

    def plant(self, supply: Floats, masses: Floats) -> None:
        """Make the first tree of a basis whose `flow` holds its nodes' crumbs."""
        basis, lister, hubs, spokes = (
            self._basis,
            self._lister,
            *map(numbers, map(len, (supply, masses))),
        )
        price = lister.guess(hubs, supply, spokes, masses)
        self._lists, self._listed_at, softness = lister.balanced(self._gains, price, supply, masses)
        softness /= 2
        start.balance(self._lists, price, supply, masses, softness)
        if not np.abs(self._listed_at).max() < 1e300:  # Wild costs may upset the guess, no more.
            self._listed_at, self._lists.bound[:] = np.zeros(basis.hubs), np.inf

        left, degree = basis.flow.copy(), np.zeros(len(basis.flow), np.uint32)
        basis.parent[:], lists, offered = 0, self._lists, price
        for _ in range(_GREEDY_PASSES):
            arcs = _by_appeal(lists, offered, softness[spokes], 0.01 * (lists is self._lists))
            ends = hubs[lists.hubs.ravel()[arcs]], spokes[arcs // ROOM] + np.uint32(basis.hubs)
            start.fill(*ends, left, degree, basis.parent)
            hubs, spokes = hubs[left[hubs] > 0], spokes[left[basis.hubs + spokes] > 0]
            if len(hubs) < 2:
                break
            offered = padded(price[hubs])
            lists = lister.lists(lister.source(hubs, spokes, False), offered, SHORT)
        start.finish(basis.hubs, basis.root, left, degree, basis.parent, basis.flow)

    def recall(self, memory: Memory) -> None:
        """Begin with the lists of an earlier solve, whose gains were not much different."""
        self._lists.hubs[:], self._lists.length[:] = memory
        revalue(self._gains, self._lists)
        self._listed_at = np.zeros(self._basis.hubs)  # Any will do, as their bounds are infinite.

    def memory(self) -> Memory:
        return self._lists.hubs, self._lists.length

    def optimise(self) -> None:
        """Only a round that makes no pivot, under fresh prices and bounds, ends it."""
        (hubs, root, parent, flow), halt = self._basis, self._lister.halt
        market, price = (self._gains, self._prices, self._lists), self._prices.price
        stale = np.empty(len(parent) - hubs, np.uint32)
        # A tree that came without lists is from other costs, and has far to go.
        rank = LONG if self._listed_at is None else SHORT
        if (listed_at := self._listed_at) is not None:
            # A tree far from the best has wild prices, which would make poor lists.
            reprice(*market, root, parent, price[:0], stale)
            pivot_on_lists(*market, root, parent, flow, sys.maxsize, halt.flag)
        enough = int(_PIVOTS_A_NODE * len(parent)) + 100
        while True:
            old = np.zeros(hubs) if listed_at is None else listed_at
            count, listed_at = reprice(*market, root, parent, old, stale), price[:hubs].copy()
            self._lister.renew(self._gains, price, self._lists, stale[:count], rank)
            pivots = pivot_on_lists(*market, root, parent, flow, enough, halt.flag)
            halt.check()
            if not pivots:
                return

    def has_ties(self) -> bool:
        return has_ties(self._gains, self._prices, self._lists, self._basis.parent)


def _by_appeal(lists: Lists, price: Floats, softness: Floats, least: float) -> np.ndarray:
    """The places in `lists` that `least` of their spoke would choose, the likeliest first."""
    shares = np.empty(lists.hubs.shape)
    start.appeal(lists, price, softness, shares)
    arcs = np.flatnonzero(shares.ravel() >= least)
    return arcs[(-shares.ravel()[arcs]).argsort(kind="stable")]
