"""The worker threads that every visitor shares."""

import logging
import math
import threading
import time
from collections import Counter, deque
from collections.abc import Callable
from enum import Enum, auto

from baryflow.transport import CORES

logger = logging.getLogger(__name__)

Call = Callable[[], None]


class Priority(Enum):
    """Who waits for the work.

    Someone who has just moved a control, someone whose page is empty without it, an animation, or
    nobody.
    """

    CONTROL = auto()
    FIRST_PICTURE = auto()
    PLAYBACK = auto()
    BACKGROUND = auto()


# How long a report of a crowd holds, and how often work that can wait still starts meanwhile.
_CROWD_SECONDS = 0.05
# An arriving class is reported again and again, with gaps. A step of a study that began in each
# would make the class wait half as long again, so reports this close keep the loop's core clear.
_GAP_SECONDS, _LASTING_SECONDS = 0.25, 5.0
_TRICKLE_SECONDS = {Priority.PLAYBACK: 0.1, Priority.BACKGROUND: 3.0}


class Pool:
    """Threads for `cores` cores that take the work of controls first.

    All other work together always leaves a thread free, so a control is answered however many
    flows and sweeps are under way. In a crowd, playback and background work slow to a trickle.
    """

    def __init__(self, cores: int) -> None:
        self.size = cores + 2
        self._long_work_limit = max(cores // 2, 2)
        self._queues: dict[Priority, deque[Call]] = {priority: deque() for priority in Priority}
        self._running: Counter[Priority] = Counter()
        self._changed = threading.Condition()
        self._started = False
        self._cores = cores
        self._crowded_until = self._lasting_until = -math.inf
        self._last_start = dict.fromkeys(Priority, -math.inf)

    @property
    def crowded(self) -> bool:
        """Whether visitors are queueing, for the event loop or for the answer to a control."""
        controls = self._running[Priority.CONTROL] + len(self._queues[Priority.CONTROL])
        return controls > self._cores or time.monotonic() < self._crowded_until

    def give_way(self, *, arrival: bool = False) -> None:
        """Report a crowd: work that can wait competes with the event loop for the GIL."""
        now = time.monotonic()
        if arrival and now < self._crowded_until + _GAP_SECONDS:
            self._lasting_until = now + _LASTING_SECONDS
        self._crowded_until = now + _CROWD_SECONDS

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
        opening, sweeping = (
            self._running[Priority.FIRST_PICTURE],
            self._running[Priority.BACKGROUND],
        )
        spare = opening + self._running[Priority.PLAYBACK] + sweeping < self.size - 1
        # Long work leaves playback a thread too.
        room = spare and opening + sweeping < self._long_work_limit
        turns = (
            (Priority.CONTROL, True),
            (Priority.FIRST_PICTURE, room or (spare and not opening)),
            # A full class always has more to play, which must not stop a sweep altogether.
            (Priority.BACKGROUND, room and not sweeping),
            (Priority.PLAYBACK, spare),
            (Priority.BACKGROUND, room),
        )
        ready = (priority for priority, may in turns if may and self._queues[priority])
        return next(filter(self._is_due, ready), None)

    def _is_due(self, priority: Priority) -> bool:
        now = time.monotonic()
        if now < self._lasting_until and priority in (Priority.CONTROL, Priority.BACKGROUND):
            return priority is Priority.CONTROL and self._running[priority] < self._cores - 1
        pause = _TRICKLE_SECONDS.get(priority, 0) if self.crowded else 0
        return now >= self._last_start[priority] + pause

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
            call()
        except Exception:
            logger.exception("A worker's call failed")
        finally:
            with self._changed:
                self._running[priority] -= 1
                self._changed.notify()


POOL = Pool(cores=min(max(CORES, 2), 16))
