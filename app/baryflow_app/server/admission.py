"""How many visitors, and how much memory, a server takes before it asks newcomers to wait."""

import logging
import os
import threading

import psutil

from baryflow import InputError
from baryflow_app.server.sockets import allowance

VISITORS_VARIABLE, MEMORY_VARIABLE = "BARYFLOW_MAX_VISITORS", "BARYFLOW_MAX_MEMORY"
_MOST_VISITORS = 150


def _limit(variable: str, default: int) -> int:
    text = os.environ.get(variable, str(default))
    if not text.isdecimal() or not int(text):
        raise InputError(f"{variable} must be a whole number above 0, not {text!r}")
    return int(text)


class Admission:
    """The seats of one server process. A limit that is not given comes from the environment."""

    def __init__(
        self, visitors: int | None = None, megabytes: int | None = None, *, processes: int = 1
    ) -> None:
        half_the_machine = psutil.virtual_memory().total // 2_000_000
        self.visitors = visitors or _limit(VISITORS_VARIABLE, _MOST_VISITORS)
        if self.visitors > (tabs := allowance().tabs):
            logging.getLogger(__name__).warning(
                "This system's limit on open sockets leaves room for %d visitors, not %d.",
                tabs,
                self.visitors,
            )
            self.visitors = tabs
        self.megabytes = megabytes or _limit(MEMORY_VARIABLE, half_the_machine // processes)
        self._seated: set[object] = set()
        self._lock = threading.Lock()

    def enter(self) -> object | None:
        """A seat to give to `leave`, or None if the server is full."""
        used = psutil.Process().memory_info().rss / 1e6
        with self._lock:
            # An empty server has nobody to protect, and its memory would never fall by waiting.
            if len(self._seated) >= self.visitors or (self._seated and used > self.megabytes):
                return None
            self._seated.add(seat := object())
            return seat

    def leave(self, seat: object) -> None:
        with self._lock:
            self._seated.discard(seat)
