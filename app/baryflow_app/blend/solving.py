"""Large barycenters, solved in short turns and once for all the visitors who want the same."""

import hashlib
import threading
import time
from collections.abc import Callable, Generator, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from weakref import WeakValueDictionary

import numpy as np

import baryflow as bf
from baryflow_app.blend.geometry import Floats
from baryflow_app.runtime.cache import CACHE

_TURN_SECONDS = 0.08


@dataclass(frozen=True, eq=False)
class Estimate:
    """m particles of equal mass on their way to the barycenter of N inputs at `shares`.

    `targets`, of shape (N, m, d), is where each input's plan sends each particle on average, and
    `squared_distances` is what those plans cost. Once `exact`, the flow has ended and the plans
    are the optimal ones of these very points. Until then the costs are upper bounds.
    """

    points: Floats
    targets: Floats
    shares: Floats
    squared_distances: Floats
    iteration: int
    exact: bool

    @property
    def objective(self) -> float:
        return float(self.shares @ self.squared_distances)

    def preview(self, shares: Floats) -> "Estimate":
        """The best places for other weights, if the plans stay as they are."""
        points = np.einsum("n,nik->ik", shares, self.targets)
        change = np.square(self.targets - points) - np.square(self.targets - self.points)
        costs = self.squared_distances + change.sum(axis=2).mean(axis=1)
        return replace(
            self, points=points, shares=shares, squared_distances=costs, iteration=0, exact=False
        )


class _Solve:
    """A flow that any of its followers may advance, so none waits for longer than a turn."""

    def __init__(self, key: Hashable, start: Callable[[], Iterator[bf.State]]) -> None:
        self._key, self._start = key, start
        self._states: Iterator[bf.State] | None = None
        self._latest: Estimate | None = None
        self._lock = threading.Lock()

    def after(self, seen: Estimate | None) -> Estimate | None:
        """An estimate later than `seen`, or None if another follower is long in making it."""
        if not self._lock.acquire(timeout=_TURN_SECONDS):
            return None if self._latest is seen else self._latest
        try:
            if self._latest is seen:
                self._latest = self._take_turn()
                if self._latest.exact:
                    CACHE.put(self._key, self._latest)
            return self._latest
        finally:
            self._lock.release()

    def _take_turn(self) -> Estimate:
        due = time.monotonic() + _TURN_SECONDS
        self._states = self._states or self._start()
        state = next(self._states)
        while not state.stop_reason and time.monotonic() < due:
            state = next(self._states)
        return Estimate(
            state.points,
            state.targets,
            state.weights,
            state.squared_distances,
            state.iteration,
            exact=state.stop_reason is not None,
        )


# A solve that has lost its last follower is dropped.
_UNDER_WAY: WeakValueDictionary[Hashable, _Solve] = WeakValueDictionary()
_JOINING = threading.Lock()


@dataclass(frozen=True, eq=False)
class Problem:
    """Some measures, and the number of particles of their barycenters.

    Every barycenter starts from the plans of the one at equal weights. So a result does not depend
    on who asked for what before, and a particle keeps its part of the shape at all weights.
    """

    measures: Sequence[bf.Measure]
    support_size: int

    @cached_property
    def equal_shares(self) -> Floats:
        return np.full(len(self.measures), 1 / len(self.measures))

    def solved(self, shares: Floats) -> Estimate | None:
        """The exact result, if someone has had it already."""
        return CACHE.get(self._key(shares))

    def approach(self, shares: Floats) -> Generator[Estimate | None, None, Estimate]:
        """Yield an estimate or None each turn, up to the exact one, and return that.

        Those at equal weights may come first.
        """
        if (known := self.solved(shares)) is not None:
            yield known
            return known
        centre = yield from self._follow(self.equal_shares, "sample")
        if self._key(shares) == self._key(self.equal_shares):
            return centre
        return (yield from self._follow(shares, centre.preview(shares).points))

    def solve(self, shares: Floats | None = None) -> Estimate:
        """The exact result in one go, by default at equal weights."""
        estimates = self.approach(self.equal_shares if shares is None else shares)
        return [estimate for estimate in estimates if estimate and estimate.exact][-1]

    @cached_property
    def _digest(self) -> bytes:
        digest = hashlib.sha256()
        for measure in self.measures:
            digest.update(repr(measure.points.shape).encode())
            digest.update(measure.points.tobytes() + measure.masses.tobytes())
        return digest.digest()

    def _key(self, shares: Floats) -> Hashable:
        return "blend", self._digest, self.support_size, tuple(shares.round(9).tolist())

    def _follow(
        self, shares: Floats, init: str | Floats
    ) -> Generator[Estimate | None, None, Estimate]:
        key = self._key(shares)
        with _JOINING:
            solve = _UNDER_WAY.setdefault(key, _Solve(key, partial(self._flow, shares, init)))
        if (estimate := CACHE.get(key)) is not None:
            yield estimate
        while estimate is None or not estimate.exact:
            yield (later := solve.after(estimate))
            estimate = later or estimate
        return estimate

    def _flow(self, shares: Floats, init: str | Floats) -> Iterator[bf.State]:
        return bf.flow(
            self.measures, self.support_size, weights=shares, init=init, accelerate=True, n_jobs=1
        )
