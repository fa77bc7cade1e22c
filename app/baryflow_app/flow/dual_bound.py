"""The search for a dual bound: seconds of work that nobody waits for, so it gives way to all else.

It begins only once the weights have been left alone, and the server runs one at a time, which
bounds its memory and leaves the other cores to the flows. Visitors who want the same search take
turns at it, and its result is cached.
"""

import hashlib
import threading
import time
from collections.abc import Callable, Generator, Hashable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial

import numpy as np

from baryflow import Measure
from baryflow.bounds import rising_bounds, warm_up
from baryflow_app.runtime.cache import CACHE
from baryflow_app.runtime.job import Job, Task
from baryflow_app.runtime.session import Session

MOST_DIMENSIONS = 3
# The work grows with the points, and other visitors' searches wait for it.
_MOST_POINTS = 60_000
_QUIET_SECONDS = 0.4
# How many times as long to wait if the seat is taken. A whole class may be asking for it.
_PATIENCE = 8


def fingerprint(measure: Measure) -> bytes:
    """What two measures share only if they are equal."""
    return (
        f"{measure.points.shape} {measure.geometry}".encode()
        + measure.points.tobytes()
        + measure.masses.tobytes()
    )


def _can_tighten(measures: Sequence[Measure], weights: Sequence[float]) -> bool:
    """For two inputs, and on a line, the pairwise bound is already the optimum."""
    present = [measure for measure, weight in zip(measures, weights, strict=True) if weight]
    return (
        len(present) > 2
        and present[0].space == "flat"
        and 1 < present[0].dimension <= MOST_DIMENSIONS
        and sum(map(len, present)) <= _MOST_POINTS
    )


class _Search:
    """One search, which any number of workers may advance."""

    def __init__(
        self, key: Hashable, measures: Sequence[Measure], weights: Sequence[float]
    ) -> None:
        self.key, self.best, self.finished = key, 0.0, False
        self._steps = self._run(measures, weights)
        self._lock = threading.Lock()

    def advance(self) -> None:
        with self._lock:
            self.best = next(self._steps, self.best)

    def close(self) -> None:
        """Free its memory now, since the collector may be long in coming."""
        self._steps.close()

    def _run(
        self, measures: Sequence[Measure], weights: Sequence[float]
    ) -> Generator[float, None, None]:
        try:
            # Importing and compiling take seconds the first time: here, they hold up no flow.
            warm_up()
            yield from (bound.value for bound in rising_bounds(measures, weights, pairwise=0))
            CACHE.put(self.key, self.best)
        finally:
            self.finished = True


class _Seat:
    """The place of the server's one search. It is dropped when its last visitor leaves."""

    def __init__(self) -> None:
        self._search: _Search | None = None
        self._visitors = 0
        self._lock = threading.Lock()

    def is_open_to(self, key: Hashable) -> bool:
        search = self._search
        return search is None or search.key == key

    @contextmanager
    def join(self, wanted: _Search) -> Iterator[_Search | None]:
        """The search with the key of `wanted`, or None while another one is under way."""
        with self._lock:
            search = self._search = self._search or wanted
            joined = search.key == wanted.key
            self._visitors += joined
        try:
            yield search if joined else None
        finally:
            with self._lock:
                self._visitors -= joined
                if not self._visitors:
                    search.close()
                    self._search = None


_SEAT = _Seat()


def _key_of(measures: Sequence[Measure], weights: Sequence[float]) -> Hashable:
    digest = hashlib.sha256(b"".join(map(fingerprint, measures))).digest()
    return "dual bound", digest, np.divide(weights, sum(weights)).tobytes()


def _rise(
    key: Hashable, measures: Sequence[Measure], weights: Sequence[float], _: Task
) -> Iterator[tuple[float, bool]]:
    """Yield the best bound and whether it is final; or nothing, if the seat is taken."""
    if (known := CACHE.get(key)) is not None:
        yield known, True
        return
    with _SEAT.join(_Search(key, measures, weights)) as search:
        finished = False
        while search and not finished:
            search.advance()
            finished = search.finished
            yield search.best, finished


class DualBound:
    """A visitor's side of the search. `on_change` hears of a new `value`, or that it is final."""

    def __init__(self, session: Session, on_change: Callable[[], object]) -> None:
        self.value, self.rising = 0.0, False
        self._session, self._on_change = session, on_change
        self._job = Job(session)
        self._problem: tuple[tuple[Measure, ...], tuple[float, ...]] = (), ()
        self._key: Hashable = None
        self._due = 0.0
        self._waiting = False

    def seek(self, measures: tuple[Measure, ...], weights: tuple[float, ...]) -> None:
        """Give up any other problem's search for this one's. With no measures, just give up."""
        if (measures, weights) != self._problem:
            self._problem, self._key = (measures, weights), None
            self._job.cancel()
            self.value, self.rising = 0.0, _can_tighten(measures, weights)
            self._postpone()

    def _postpone(self, patience: int = 1) -> None:
        self._due = time.monotonic() + patience * _QUIET_SECONDS
        if not self._waiting:
            self._start_when_due()

    def _start_when_due(self) -> None:
        delay = self._due - time.monotonic()
        self._waiting = self.rising and delay > 0
        if self._waiting:
            self._session.call_later(delay, self._start_when_due)
        elif self.rising:
            self._start()

    def _start(self) -> None:
        self._key = self._key or _key_of(*self._problem)
        # A class that queued for the seat on the pool would leave a study few turns.
        if _SEAT.is_open_to(self._key) or CACHE.get(self._key) is not None:
            work = partial(_rise, self._key, *self._problem)
            self._job.start(work, self._receive, on_done=self._postpone, on_error=self._fail)
        else:
            self._postpone(_PATIENCE)

    def _receive(self, step: tuple[float, bool]) -> None:
        self.value, self.rising = step[0], not step[1]
        self._on_change()

    def _fail(self, message: str) -> None:
        self._session.notify(message)
        self._receive((self.value, True))
