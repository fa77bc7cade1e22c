"""The worker threads that every visitor shares."""

import logging
import threading
from collections import Counter, deque
from collections.abc import Callable
from enum import Enum, auto

from baryflow.transport.threads import CORES

logger = logging.getLogger(__name__)

Call = Callable[[], None]


class Priority(Enum):
    """Who waits for the work: someone who has just moved a control, an animation, or nobody."""

    CONTROL = auto()
    PLAYBACK = auto()
    BACKGROUND = auto()


class Pool:
    """Threads for `cores` cores that take the work of controls first.

    Playback and background work together always leave a thread free, so a control is answered
    however many flows and sweeps are under way.
    """

    def __init__(self, cores: int) -> None:
        self.size = cores + 2
        self._background_limit = max(cores // 2, 2)
        self._queues: dict[Priority, deque[Call]] = {priority: deque() for priority in Priority}
        self._running: Counter[Priority] = Counter()
        self._changed = threading.Condition()
        self._started = False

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
        return next((priority for priority, may in turns if may and self._queues[priority]), None)

    def _work(self) -> None:
        while True:
            self._run_next()

    def _run_next(self) -> None:
        with self._changed:
            while (priority := self._next_priority()) is None:
                self._changed.wait()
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
