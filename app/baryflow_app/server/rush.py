"""How the server's threads share the interpreter, in calm and while a class pours in."""

import sys
import threading
import time
from collections import deque

from baryflow_app.runtime.pool import Pool, Priority
from baryflow_app.runtime.timer import call_after

# A solve takes the interpreter's lock back after each kernel call. At Python's 5 ms, waiting for it
# behind a sweep would cost more than the calls themselves. But while visitors queue for the event
# loop, such short turns make each visit a fifth dearer.
CALM_SWITCH_SECONDS, _RUSH_SWITCH_SECONDS = 0.0005, 0.005
# So many arrivals within so many seconds are a rush, which holds for as long again.
_ARRIVALS, _SECONDS = 5, 2.0


class Rush:
    """Notices a class arriving, and gives the event loop the machine until it is in."""

    def __init__(self, pool: Pool) -> None:
        self._pool = pool
        self._arrivals: deque[float] = deque(maxlen=_ARRIVALS)
        self._until: float | None = None
        self._lock = threading.Lock()

    def note_arrival(self) -> None:
        self._pool.give_way()
        with self._lock:
            self._arrivals.append(now := time.monotonic())
            if len(self._arrivals) < _ARRIVALS or now - self._arrivals[0] > _SECONDS:
                return
            for priority in (Priority.CONTROL, Priority.BACKGROUND):
                self._pool.hold(priority, _SECONDS)
            if self._until is None:
                sys.setswitchinterval(_RUSH_SWITCH_SECONDS)
                call_after(_SECONDS, self._end_if_over)
            self._until = now + _SECONDS

    def _end_if_over(self) -> None:
        with self._lock:
            if self._until is not None and (left := self._until - time.monotonic()) > 0:
                call_after(left, self._end_if_over)
            else:
                self._until = None
                sys.setswitchinterval(CALM_SWITCH_SECONDS)
