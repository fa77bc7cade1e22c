"""Passes over all pairs that list each spoke's best hubs, and the prices that they suggest."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from baryflow.checks import Floats
from baryflow.transport.kernel.lanes import WIDTH
from baryflow.transport.kernel.listed import start
from baryflow.transport.kernel.listed.gains import GROUPS, TABLE, TILE, Gains
from baryflow.transport.kernel.listed.lists import ROOM, Lists, renew
from baryflow.transport.kernel.multiscale import Indices
from baryflow.transport.kernel.pricing import UNAFFORDABLE
from baryflow.transport.threads import Halt, share

# The gains between some hubs and some spokes, by their numbers. If the flag is set, the spokes
# take the part of hubs, and the hubs that of spokes.
Source = Callable[[Indices, Indices, bool], Gains]

SHORT, LONG = 8, 14  # About how many hubs a pass lists.
_ROWS_AT_ONCE = 4 * TILE
_SMALLEST_SAMPLE, _THINNING = 50, 3
_MOST_LISTINGS = 12


def numbers(count: int) -> Indices:
    return np.arange(count, dtype=np.uint32)


def padded(price: Floats) -> Floats:
    return np.append(price, np.full(-len(price) % GROUPS, UNAFFORDABLE))


def empty_lists(spokes: int) -> Lists:
    hubs, gains = np.empty((spokes, ROOM), np.uint32), np.empty((spokes, ROOM))
    return Lists(hubs, gains, np.zeros(spokes, np.uint32), np.full(spokes, np.inf))


@dataclass(frozen=True)
class Lister:
    """Threads share a pass, and never change its result."""

    source: Source
    threads: int
    halt: Halt

    def renew(self, gains: Gains, price: Floats, lists: Lists, spokes: Indices, rank: int) -> None:
        tally = np.zeros(1, np.int64)

        def drain(_leading: bool) -> None:
            # Rows a power of two apart would compete for the same few lines of the cache.
            rows = np.empty((_ROWS_AT_ONCE, 0 if gains.kind == TABLE else len(price) + WIDTH))
            renew(gains, price, lists, spokes, rank, rows, tally, self.halt.flag)

        work = len(spokes) * gains.hubs * max(1, gains.points.shape[1] / 16) / 4
        share(drain, self.threads, work, self.halt)

    def lists(self, gains: Gains, price: Floats, rank: int) -> Lists:
        spokes = numbers(len(gains.size))[gains.hubs :]
        self.renew(gains, price, lists := empty_lists(len(spokes)), spokes, rank)
        return lists

    def balanced(
        self, gains: Gains, price: Floats, supply: Floats, masses: Floats
    ) -> tuple[Lists, Floats, Floats]:
        """Improve `price` on lists, and list again if it has outrun them.

        Returns the last lists, the prices for which they were made, and how soft each spoke is.
        """
        for _ in range(_MOST_LISTINGS):
            lists, listed_at = self.lists(gains, price, LONG), price[: len(supply)].copy()
            reach = _worth_and_reach(lists, price)[1]
            usual = float(np.median(reach) or reach.max() or 1.0)
            softness = np.maximum(reach, max(usual / 4, 1e-290)) / 6
            start.balance(lists, price, supply, masses, softness)
            changes = np.sort(price[: len(supply)] - listed_at)
            if not changes[3 * len(changes) // 4] - changes[len(changes) // 4] > usual / 2:
                break
        return lists, listed_at, softness

    def guess(self, hubs: Indices, supply: Floats, spokes: Indices, masses: Floats) -> Floats:
        """Prices for these hubs, from what a sample of both sides is worth to its spokes."""
        size = min(len(hubs), len(spokes)) // _THINNING
        if size < _SMALLEST_SAMPLE:
            few, price = spokes[:: len(spokes) // 200 + 1], padded(np.zeros(len(hubs)))
            lists = self.lists(self.source(hubs, few, False), price, SHORT)
        else:
            (some, supply), (few, masses) = (
                _sample(hubs, supply, size),
                _sample(spokes, masses, size),
            )
            price, gains = self.guess(some, supply, few, masses), self.source(some, few, False)
            lists, *_ = self.balanced(gains, price, supply, masses)
        worth = padded(_worth_and_reach(lists, price)[0])
        lists = self.lists(self.source(hubs, few, True), worth, SHORT)
        return padded(_worth_and_reach(lists, worth)[0])


def _worth_and_reach(lists: Lists, price: Floats) -> Floats:
    result = np.empty((2, len(lists.length)))
    start.soft_best(lists, price, *result)
    return result


def _sample(nodes: Indices, masses: Floats, count: int) -> tuple[Indices, Floats]:
    """About `count` nodes, drawn by mass so that no heavy one is missed, and their new masses."""
    shuffled = np.argsort(np.arange(len(masses)) * 0.6180339887498949 % 1)
    drawn = np.diff(np.floor(masses[shuffled].cumsum() * count + 0.5), prepend=0)
    return nodes[shuffled[drawn > 0]], drawn[drawn > 0] / drawn.sum()
