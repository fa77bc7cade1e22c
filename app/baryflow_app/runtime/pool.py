"""The worker threads that every visitor shares."""

import logging
import math
import os
import sys
import threading
import time
from collections import Counter, deque
from collections.abc import Callable
from contextlib import suppress
from enum import Enum, auto

from baryflow.transport.threads import CORES

logger = logging.getLogger(__name__)

Call = Callable[[], None]


class Priority(Enum):
    """Who waits for the work: someone who has just moved a control, an animation, or nobody."""

    CONTROL = auto()
    PLAYBACK = auto()
    BACKGROUND = auto()


# How long a report of a crowd holds, and how often work that can wait still starts meanwhile.
_CROWD_SECONDS = 0.05
_TRICKLE_SECONDS = {Priority.PLAYBACK: 0.1, Priority.BACKGROUND: 3.0}
# So many arrivals within so many seconds are a rush, which holds for as long again.
_RUSH_ARRIVALS, _RUSH_SECONDS = 5, 2.0
_BACKGROUND_NICENESS = 12


def _run(call: Call) -> None:
    try:
        call()
    except Exception:
        logger.exception("A worker's call failed")


def _run_on_spare_time(call: Call) -> None:
    """Let a browser on the same machine go first. Only Linux has a priority for each thread."""
    if sys.platform != "linux":
        return _run(call)

    def run() -> None:
        with suppress(OSError):
            os.nice(_BACKGROUND_NICENESS)
        _run(call)

    # A thread of its own, since one that has given up its priority cannot take it back.
    thread = threading.Thread(target=run, name="baryflow-background", daemon=True)
    thread.start()
    thread.join()


class Pool:
    """Threads for `cores` cores that take the work of controls first.

    Playback and background work together always leave a thread free, so a control is answered
    however many flows and sweeps are under way. In a crowd they slow to a trickle.
    """

    def __init__(self, cores: int) -> None:
        self.size = cores + 2
        self._background_limit = max(cores // 2, 2)
        self._queues: dict[Priority, deque[Call]] = {priority: deque() for priority in Priority}
        self._running: Counter[Priority] = Counter()
        self._changed = threading.Condition()
        self._started = False
        self._cores = cores
        self._crowded_until = self._rush_until = -math.inf
        self._arrivals: deque[float] = deque(maxlen=_RUSH_ARRIVALS)
        self._last_start = dict.fromkeys(Priority, -math.inf)

    @property
    def crowded(self) -> bool:
        """Whether visitors are queueing, for the event loop or for the answer to a control."""
        controls = self._running[Priority.CONTROL] + len(self._queues[Priority.CONTROL])
        return controls > self._cores or time.monotonic() < self._crowded_until

    def give_way(self) -> None:
        """Hold back work that can wait, since it competes with the event loop for the GIL."""
        self._crowded_until = time.monotonic() + _CROWD_SECONDS

    def note_arrival(self) -> None:
        """Give way to a new visitor. While a class pours in, background work stays at a trickle."""
        self.give_way()
        self._arrivals.append(now := time.monotonic())
        if len(self._arrivals) == _RUSH_ARRIVALS and now - self._arrivals[0] < _RUSH_SECONDS:
            self._rush_until = now + _RUSH_SECONDS

    def submit(self, call: Call, priority: Priority) -> None:
        """Queue `call` behind the others of its priority."""
        with self._changed:
            if not self._started:
                self._started = True
                for number in range(self.size):
                    # Daemons, so that Ctrl-C stops the server without waiting for a solve.
                    name = f"baryflow-worker-{number}"
                    threading.Thread(target=self._work, name=name, daemon=True).start()
            self._queues[priority].append(call)
            self._changed.notify()

    def withdraw(self, call: Call, priority: Priority) -> bool:
        """Take `call` out of its queue, and say whether it was still there."""
        with self._changed:
            queued = call in self._queues[priority]
            if queued:
                self._queues[priority].remove(call)
            return queued

    def _next_priority(self) -> Priority | None:
        playing, sweeping = self._running[Priority.PLAYBACK], self._running[Priority.BACKGROUND]
        spare = playing + sweeping < self.size - 1
        turns = (
            (Priority.CONTROL, True),
            # A full class always has more to play, which must not stop a sweep altogether.
            (Priority.BACKGROUND, spare and not sweeping),
            (Priority.PLAYBACK, spare),
            (Priority.BACKGROUND, spare and sweeping < self._background_limit),
        )
        ready = (priority for priority, may in turns if may and self._queues[priority])
        return next(filter(self._is_due, ready), None)

    def _is_due(self, priority: Priority) -> bool:
        now = time.monotonic()
        held = self.crowded or (priority is Priority.BACKGROUND and now < self._rush_until)
        return not held or now >= self._last_start[priority] + _TRICKLE_SECONDS.get(priority, 0)

    def _work(self) -> None:
        while True:
            self._run_next()

    def _run_next(self) -> None:
        with self._changed:
            while (priority := self._next_priority()) is None:
                # Nothing announces the end of a crowd.
                self._changed.wait(_CROWD_SECONDS if any(self._queues.values()) else None)
            self._last_start[priority] = time.monotonic()
            call = self._queues[priority].popleft()
            self._running[priority] += 1
        try:
            # In a crowd, a thread of low priority could be stopped while it holds the GIL.
            quiet = priority is Priority.BACKGROUND and not self.crowded
            (_run_on_spare_time if quiet else _run)(call)
        finally:
            with self._changed:
                self._running[priority] -= 1
                self._changed.notify()


POOL = Pool(cores=min(max(CORES, 2), 16))
